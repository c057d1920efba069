import { Seat } from '../boards/seat.js';
import type { Context } from '../context.js';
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

  leave(): void {
    for (const seat of [this.own, ...this.boards]) seat.leave();
  }
}
