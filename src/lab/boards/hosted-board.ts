import { setTimeout as sleep } from 'node:timers/promises';
import type { Board, Checkpoint, ResumeRequest, Stop } from '../../contract/types.js';
import type { FatalReport } from '../../sim/types.js';
import type { BoardRecord } from '../../store/boards.js';
import type { Draft, Label } from '../checkpoints/checkpoints.js';
import { pageHashes } from '../checkpoints/pages.js';
import type { Context } from '../context.js';
import type { Stopped } from '../driver/board-driver.js';
import { messageOf } from '../errors.js';
import { toLogged } from '../inputs.js';
import type { Judgement } from '../judge/verdict.js';
import { Turns } from '../turns.js';
import type { BoardMessage } from '../workers/protocol.js';
import { Hosted } from './hosted.js';
import { Journal } from './journal.js';
import type { Loader } from './loader.js';
import type { Seat } from './seat.js';
import { lastReadfile } from './starting-inputs.js';

/** A request for a board's status waits no longer than this for the worker. */
const REFRESH_PATIENCE_MS = 20;

/** What a run reads of its board's record, or its cluster's. */
export interface Subject {
  view: Pick<Board, 'stop' | 'instructions' | 'simulatedNs' | 'consoleBytes'>;
  wallMs: number;
}

/** The run that a board belongs to. Both calls are part of the board's own transaction. */
export interface Owner {
  started(board: BoardRecord): void;
  stopped(subject: Subject, judgement: Judgement | null): void;
}

export interface Surroundings {
  context: Context;
  loader: Loader;
  /** Nothing is going on and no worker has the board, so the store knows all about it. */
  dormant(board: HostedBoard): void;
}

/** The lab's side of one board. It stores what the worker reports, and takes commands in turn. */
export class HostedBoard extends Hosted<Seat> {
  readonly journal: Journal;
  /** Keeps the pieces of one write to the console together, without holding up other commands. */
  readonly typing = new Turns();
  /** The worker has stopped the board, and that is still to be recorded. */
  private ending: Stopped | undefined;
  /** The board waits in this seat for the checkpoint that its guest asked for. */
  private waiting: Seat | undefined;
  private parking: NodeJS.Timeout | undefined;

  constructor(
    private readonly surroundings: Surroundings,
    record: BoardRecord,
    private readonly owner?: Owner,
  ) {
    super(surroundings.context, 'board');
    this.journal = new Journal(this.context, record);
  }

  get view(): Board {
    return this.journal.view;
  }

  /** Takes over a freshly loaded board. `prepare` stores its beginning. */
  start(seat: Seat, paused: boolean, prepare: () => Promise<void>): Promise<void> {
    return this.inTurn(async () => {
      this.sit(seat);
      try {
        await prepare();
        await this.begin(seat, paused);
      } catch (error) {
        this.lose(`The board could not start: ${messageOf(error)}`);
        throw error;
      }
    });
  }

  /** A real-time board reports seldom by itself. */
  async refresh(): Promise<void> {
    const { seat, view } = this;
    if (!seat || view.state !== 'running' || view.pace !== 'realtime') return;
    const ask = async (): Promise<void> => {
      const progress = await seat.call('progress');
      if (seat === this.seat && !this.ending) this.journal.advance(progress);
    };
    // A board that has just stopped says so by itself.
    await Promise.race([ask().catch(() => {}), sleep(REFRESH_PATIENCE_MS)]);
  }

  resume({ until, pace }: ResumeRequest): Promise<void> {
    return this.control(async (seat) => {
      await seat.call('resume', until, pace);
      if (pace) this.journal.change(() => (this.view.pace = pace));
      this.weigh();
    });
  }

  reset(paused: boolean | undefined): Promise<void> {
    return this.inTurn(async () => {
      paused ??= this.view.state === 'paused';
      const readfile = lastReadfile(
        this.context.store.history.inputs(this.view.id, 0, this.journal.record.inputCount),
      );
      const seat = await this.surroundings.loader.reboot(this.view);
      this.sit(seat);
      try {
        this.journal.change(() => {
          this.journal.restart(seat.loaded.progress, seat.loaded.timingModel);
          this.journal.setState(paused ? 'paused' : 'running');
        });
      } catch (error) {
        this.lose(`The board could not be reset: ${messageOf(error)}`);
        throw error;
      }
      if (readfile) await seat.call('apply', readfile);
      if (!paused) await seat.call('resume');
    });
  }

  /** `stop` replaces the reason `cancelled`. */
  cancel(stop?: Stop): Promise<void> {
    return this.inTurn(async () => {
      if (this.view.stop) return;
      await (stop ? await this.load() : this.seat)?.call('cancel');
      if (stop && this.ending?.stop.reason === 'cancelled') this.ending = { ...this.ending, stop };
    });
  }

  checkpoint(name: string | undefined): Promise<Checkpoint> {
    return this.inspect(async (seat) => {
      const draft = await this.draft(seat, { reason: 'request', name });
      this.journal.addCheckpoint(draft);
      return draft.view;
    });
  }

  delete(): Promise<void> {
    return this.inTurn(async () => {
      const { store, changes } = this.context;
      store.transaction(() => {
        store.checkpoints.deleteUnlisted(this.view.id);
        store.boards.delete(this.view.id);
      });
      this.unseat();
      this.gone = true;
      this.surroundings.dormant(this);
      changes.notify(this.view.id);
    });
  }

  /** Deletes it, and whatever cannot be without it. */
  discard(): Promise<void> {
    return this.delete();
  }

  /** For the end of the service. A run's board is dropped, because its run starts again. */
  park(): Promise<void> {
    return this.inTurn(async () => {
      const { seat } = this;
      if (seat && !this.owner && !this.view.stop && !this.journal.record.savedAs) {
        // The pause is refused if the board has just stopped, which is then recorded as usual.
        await seat.call('pause').catch(() => {});
        await this.takeGuestCheckpoint();
        if (this.ending || !this.seat) return;
        const draft = await this.draft(seat, { reason: 'shutdown' });
        this.journal.change(() => {
          this.journal.addCheckpoint(draft);
          this.journal.record.savedAs = draft.view.id;
        });
      }
      this.unseat();
    });
  }

  private async begin(seat: Seat, paused: boolean): Promise<void> {
    this.journal.setState(paused ? 'paused' : 'running');
    // A board that had ended before its checkpoint says so as soon as it is resumed.
    if (!paused || seat.loaded.ended) await seat.call('resume');
    // This has the worker hand over the artifacts that the checkpoint holds.
    else if (this.view.checkpoint !== null) await seat.call('pause');
  }

  protected wake(): Promise<Seat> {
    return this.surroundings.loader.wake(this.journal.record);
  }

  protected dormant(): void {
    this.surroundings.dormant(this);
  }

  protected override sit(seat: Seat): void {
    super.sit(seat);
    seat.receive = (message) => {
      try {
        this.receive(message);
      } catch (error) {
        seat.failure = error;
        this.lose(`The board's history could not be stored: ${messageOf(error)}`);
      }
    };
  }

  protected override unseat(): void {
    super.unseat();
    clearTimeout(this.parking);
    this.ending = undefined;
  }

  protected weigh(): void {
    if (this.seat) this.seat.busy = this.view.state === 'running' && this.view.pace === 'fast';
    clearTimeout(this.parking);
    if (!this.isParkable) return;
    this.parking = setTimeout(
      () => this.inBackground(() => this.parkPaused()),
      this.context.parkAfterMs,
    ).unref();
  }

  private get isParkable(): boolean {
    return this.seat !== undefined && this.view.state === 'paused' && !this.owner;
  }

  /** Frees the worker's memory. The next command brings the board back. */
  private async parkPaused(): Promise<void> {
    const { seat, journal } = this;
    if (!seat || !this.isParkable || (await seat.call('isDebugged'))) return;
    if (!journal.record.savedAs) {
      const draft = await this.draft(seat, { reason: 'parked' });
      journal.change(() => {
        this.context.store.checkpoints.deleteUnlisted(this.view.id);
        journal.addCheckpoint(draft, false);
        journal.record.savedAs = draft.view.id;
      });
    }
    this.unseat();
  }

  protected receive(message: BoardMessage): void {
    const { journal } = this;
    if ('progress' in message) journal.advance(message.progress);
    switch (message.type) {
      case 'console':
        return journal.addConsole(message.bytes);
      case 'notices':
        return journal.addNotices(message.notices);
      case 'artifacts':
        return journal.changeArtifacts(message.changes);
      case 'checkpoint':
        this.waiting = this.seat;
        return this.inBackground(() => this.takeGuestCheckpoint());
      case 'input':
        return journal.addInputs([toLogged(message.input)]);
      case 'progress':
        return journal.saveIfStale();
      case 'state':
        if (message.state !== this.view.state) journal.setState(message.state);
        return this.weigh();
      case 'stopped':
        this.ending = message.stopped;
        return this.inBackground(async () => {});
      case 'lost':
        return this.lose(message.message, message.stack);
    }
  }

  /** The board's state is gone, so its record has no registers and no checkpoint. */
  private lose(message: string, stack?: string): void {
    this.context.logger.error({ board: this.view.id, stack }, message);
    const { ending } = this;
    this.unseat();
    // A board that stands at a checkpoint has lost nothing.
    if (!this.view.stop && !this.journal.record.savedAs) {
      const stop: Stop = { reason: 'error', message };
      this.ending = ending ?? { stop, report: bareReport(message), judgement: null };
    }
    this.inBackground(async () => {});
  }

  private async takeGuestCheckpoint(): Promise<void> {
    const seat = this.waiting;
    this.waiting = undefined;
    if (!seat || seat !== this.seat) return;
    try {
      this.journal.addCheckpoint(await this.draft(seat, { reason: 'guest' }));
    } catch (err) {
      this.context.logger.error({ err, board: this.view.id }, "a guest's checkpoint was not stored");
    }
    // If the worker has ended, the board has been told.
    await seat.call('proceed').catch(() => {});
  }

  protected async recordEnding(): Promise<void> {
    const { ending, seat } = this;
    if (!ending) return;
    // A run that went well needs no checkpoint: replaying it gives the same.
    const wanted = seat && (ending.report || !this.owner);
    const draft = wanted
      ? await this.draft(seat, { reason: ending.stop.reason === 'lease' ? 'lease' : 'stop' }).catch((error) =>
          this.log(error),
        )
      : undefined;
    this.unseat();
    try {
      this.journal.change(() => {
        this.journal.finish(ending.stop, ending.report, draft);
        this.owner?.stopped(this.journal.record, ending.judgement);
      });
    } catch (error) {
      this.ending = ending;
      throw error;
    }
  }

  private async draft(seat: Seat, label: Label): Promise<Draft> {
    const capture = await seat.call('capture', seat.storedPages);
    const draft = await this.surroundings.loader.checkpoints.draft(this.journal.record, capture, label);
    seat.storedPages = pageHashes(capture.state);
    return draft;
  }
}

export function bareReport(message: string): FatalReport {
  const unknown = { source: null, sourceName: null, code: null, codeName: null, trap: null };
  return { ...unknown, message, cpu: 0, registers: {}, backtrace: [] };
}
