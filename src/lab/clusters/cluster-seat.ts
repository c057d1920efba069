import { Seat } from '../boards/seat.js';
import type { Context } from '../context.js';
import type { StartingInputs } from './cluster-loader.js';
import type { ClusterLoadSpec, LoadedCluster } from './protocol.js';

/** A cluster's place in a worker: a seat for itself, and one beside it for each board. */
export class ClusterSeat {
  loaded!: LoadedCluster;

  private constructor(
    readonly own: Seat,
    readonly boards: Seat[],
  ) {}

  /** Loads a cluster, paused. */
  static async take(context: Context, spec: ClusterLoadSpec): Promise<ClusterSeat> {
    const [own, ...boards] = Seat.reserve(context, 1 + spec.boards.length);
    const seat = new ClusterSeat(own!, boards);
    for (const board of boards) board.busy = false;
    try {
      seat.loaded = await seat.own.call(
        'loadCluster',
        boards.map(({ slot }) => slot),
        spec,
      );
    } catch (error) {
      seat.leave();
      throw error;
    }
    boards.forEach((board, index) => (board.loaded = seat.loaded.boards[index]!));
    const pages = [spec, ...spec.boards].flatMap(({ from }) => ('pages' in from ? from.pages : []));
    seat.own.storedPages = pages.map(({ hash }) => hash);
    return seat;
  }

  /** Gives a freshly loaded cluster its first inputs, and lets it go. */
  async begin(paused: boolean, inputs: StartingInputs): Promise<void> {
    const { own, boards } = this;
    for (const input of inputs.cluster) await own.call('applyToCluster', input);
    for (const [index, board] of boards.entries()) {
      for (const input of board.loaded.ended ? [] : inputs.boards[index]!) await board.call('apply', input);
    }
    if (!paused) await own.call('resumeCluster');
    await own.call('proceedCluster');
  }

  leave(): void {
    for (const seat of [this.own, ...this.boards]) seat.leave();
  }
}
