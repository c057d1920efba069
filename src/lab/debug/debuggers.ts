/** Opens GDB sessions: on a live board itself, and on a private copy of anything else that has run. */
import type { Duplex } from 'node:stream';
import type { Board } from '../../contract/types.js';
import type { BoardRecord } from '../../store/boards.js';
import type { Boards } from '../boards/boards.js';
import type { Checkpoints } from '../checkpoints/checkpoints.js';
import { type Manifest, manifestOfBoard } from '../checkpoints/manifest.js';
import type { Context } from '../context.js';
import { conflict, found, type LabError, tooMany } from '../errors.js';
import type { Images } from '../images.js';
import { fromLogged, type StampedInput } from '../inputs.js';
import { recordedOptions } from '../options.js';
import type { WorkerHandle } from '../workers/worker-handle.js';
import type { PausedBoard, RecordedRun } from './debug-host.js';
import { GdbStream } from './gdb-stream.js';

export const MAX_GDB_SESSIONS = 32;

type Whose = Pick<Board, 'id' | 'image' | 'instructions'>;

export class Debuggers {
  private readonly sessions = new Set<Duplex>();

  constructor(
    private readonly context: Context,
    private readonly images: Images,
    private readonly boards: Boards,
    private readonly checkpoints: Checkpoints,
  ) {}

  /** A live board is paused. A run's board is never disturbed. */
  async onBoard(id: string): Promise<Duplex> {
    const { stop, run, engine, cluster } = this.boards.get(id);
    if (stop || run !== null) return this.onRecord(this.record(id));
    try {
      return await this.boards.control(id, async (seat) => {
        this.requireRoom();
        await seat.call('pause');
        return this.open(
          seat.worker,
          { slot: seat.slot, engine, isLinked: Boolean(cluster) },
          this.inputsOf(this.record(id)),
        );
      });
    } catch (error) {
      if (this.boards.find(id)?.view.stop) return this.onRecord(this.record(id));
      throw error;
    }
  }

  onRun(id: string): Promise<Duplex> {
    const { board, state } = found(this.context.store.runs.get(id), 'run', id).view;
    if (board !== null) return this.onBoard(board);
    throw conflict(
      `The run is ${state}, and has no board of its own. Debug one that has started, or a board of its cluster.`,
    );
  }

  onFatalError(id: string): Promise<Duplex> {
    const { checkpoint, board, image, instructions } = found(
      this.context.store.fatalErrors.get(id),
      'fatal-error',
      id,
    );
    if (checkpoint === null) return this.onRecord(this.record(board));
    return this.onCheckpoint(checkpoint, { id: board, image, instructions });
  }

  /** @param board Which one, if the checkpoint is a cluster's. */
  async onCheckpoint(id: string, board?: Whose): Promise<Duplex> {
    const whole = this.checkpoints.anyManifest(id);
    const manifest = manifestOfBoard(whole, whole.cluster ? this.indexOf(whole, id, board) : 0);
    const [{ image, state }] = manifest.boards;
    const subject: RecordedRun = {
      image: this.images.ref(image),
      options: { plugins: [], ...state.config },
      engine: 'translate',
      isLinked: whole.cluster !== undefined,
      timingModel: manifest.timingModel,
      end: { state, pages: await this.checkpoints.pages(manifest) },
    };
    const inputs = (await this.checkpoints.inputs(manifest)).map(fromLogged);
    return this.open(this.context.pool.pick(), subject, inputs);
  }

  close(): void {
    for (const session of this.sessions) session.destroy();
  }

  private onRecord(record: BoardRecord): Promise<Duplex> {
    const { view, savedAs, timingModel } = record;
    if (savedAs !== null) return this.onCheckpoint(savedAs, view);
    if (view.cluster) throw onlyTogether(`"replay": "${view.cluster}"`);
    const { cycle, instructions, engine } = view;
    const image = this.images.ref(view.image);
    const subject = {
      image,
      options: recordedOptions(view),
      engine,
      timingModel,
      end: { moment: { cycle, instructions } },
    };
    return this.open(this.context.pool.pick(), subject, this.inputsOf(record));
  }

  /** A record outlives its cluster, and its board is then known by where it stood. */
  private indexOf({ boards }: Manifest, checkpoint: string, board: Whose | undefined): number {
    const cluster = board && this.boards.find(board.id)?.view.cluster;
    const index = cluster
      ? this.context.store.clusters.get(cluster)!.view.boards.indexOf(board.id)
      : boards.findIndex(
          ({ image, state }) => image === board?.image && state.moment.instructions === board.instructions,
        );
    if (index < 0) throw onlyTogether(`"checkpoint": "${checkpoint}"`);
    return index;
  }

  private record(id: string): BoardRecord {
    return found(this.boards.find(id), 'board', id);
  }

  private inputsOf({ view, inputCount }: BoardRecord): StampedInput[] {
    return Array.from(this.context.store.history.inputs(view.id, 0, inputCount), fromLogged);
  }

  private requireRoom(): void {
    if (this.sessions.size < MAX_GDB_SESSIONS) return;
    throw tooMany(`The service has its limit of ${MAX_GDB_SESSIONS} GDB sessions. End one.`);
  }

  private async open(
    worker: WorkerHandle,
    subject: PausedBoard | RecordedRun,
    inputs: StampedInput[],
  ): Promise<Duplex> {
    this.requireRoom();
    const stream = new GdbStream(worker, this.context.logger);
    this.sessions.add(stream.once('close', () => this.sessions.delete(stream)));
    try {
      await stream.send({ type: 'open', subject, inputs });
    } catch (error) {
      stream.destroy();
      throw error;
    }
    return stream;
  }
}

function onlyTogether(source: string): LabError {
  return conflict(
    `A cluster's boards run only together. POST /v1/clusters with {${source}, "paused": true}, and debug one of its boards.`,
  );
}
