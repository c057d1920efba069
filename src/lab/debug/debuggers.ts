/** Opens GDB sessions: on a live board itself, and on a private copy of anything else that has run. */
import type { Duplex } from 'node:stream';
import type { BoardRecord } from '../../store/boards.js';
import type { Boards } from '../boards/boards.js';
import type { Checkpoints } from '../checkpoints/checkpoints.js';
import type { Context } from '../context.js';
import { conflict, found, tooMany } from '../errors.js';
import type { Images } from '../images.js';
import { fromLogged, type StampedInput } from '../inputs.js';
import { recordedOptions } from '../options.js';
import type { WorkerHandle } from '../workers/worker-handle.js';
import type { PausedBoard, RecordedRun } from './debug-host.js';
import { GdbStream } from './gdb-stream.js';

export const MAX_GDB_SESSIONS = 32;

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
    const { stop, run, engine } = this.boards.get(id);
    if (stop || run !== null) return this.onRecord(this.record(id));
    try {
      return await this.boards.control(id, async (seat) => {
        this.requireRoom();
        await seat.call('pause');
        return this.open(seat.worker, { slot: seat.slot, engine }, this.inputsOf(this.record(id)));
      });
    } catch (error) {
      if (this.boards.find(id)?.view.stop) return this.onRecord(this.record(id));
      throw error;
    }
  }

  onRun(id: string): Promise<Duplex> {
    const { board, state } = found(this.context.store.runs.get(id), 'run', id).view;
    if (board !== null) return this.onBoard(board);
    throw conflict(`The run is ${state}, and has had no board. Debug one that has started.`);
  }

  onFatalError(id: string): Promise<Duplex> {
    const { checkpoint, board } = found(this.context.store.fatalErrors.get(id), 'fatal-error', id);
    return checkpoint === null ? this.onRecord(this.record(board)) : this.onCheckpoint(checkpoint);
  }

  async onCheckpoint(id: string): Promise<Duplex> {
    const manifest = this.checkpoints.manifest(id);
    const [{ image, state }] = manifest.boards;
    const subject: RecordedRun = {
      image: this.images.ref(image),
      options: { plugins: [], ...state.config },
      engine: 'translate',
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
    if (savedAs !== null) return this.onCheckpoint(savedAs);
    const { cycle, instructions, engine } = view;
    const image = this.images.ref(view.image);
    const subject = { image, options: recordedOptions(view), engine, timingModel, end: { moment: { cycle, instructions } } };
    return this.open(this.context.pool.pick(), subject, this.inputsOf(record));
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

  private async open(worker: WorkerHandle, subject: PausedBoard | RecordedRun, inputs: StampedInput[]): Promise<Duplex> {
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
