import type { Board, BoardState, Checkpoint, FatalError, Input, Stop } from '../../contract/types.js';
import type { ArtifactChange, FatalReport, Notice } from '../../sim/types.js';
import { KiB } from '../../sim/units.js';
import type { BoardRecord } from '../../store/boards.js';
import type { StoredEvent } from '../../store/history.js';
import type { Draft } from '../checkpoints/checkpoints.js';
import { type Context, newId, now } from '../context.js';
import type { Progress } from '../driver/board-driver.js';
import { logBytes } from '../inputs.js';

const CONSOLE_TAIL_BYTES = 4 * KiB;
/** A silent board's counts are stored this often. They matter only after a kill. */
export const PROGRESS_SAVE_MS = { fast: 1000, realtime: 10_000 };

type Announcement = Pick<StoredEvent, 'event' | 'data'>;

/** Keeps one board's record and history in step, in memory and in the store. */
export class Journal {
  private savedAt = 0;

  constructor(
    private readonly context: Context,
    public record: BoardRecord,
  ) {}

  get view(): Board {
    return this.record.view;
  }

  /** Makes a change as one transaction, and then tells the board's readers. May be nested. */
  change(work: () => void): void {
    const { store, changes } = this.context;
    const before = this.record;
    this.record = { ...before, view: { ...before.view } };
    try {
      store.transaction(() => {
        work();
        store.boards.put(this.record);
      });
    } catch (error) {
      this.record = before;
      throw error;
    }
    this.savedAt = performance.now();
    changes.notify(this.view.id);
  }

  /** The console's length is left alone: it follows what has been stored. */
  advance({ instructions, cycle, simulatedNs, wallMs }: Progress): void {
    this.record = { ...this.record, wallMs, view: { ...this.view, instructions, cycle, simulatedNs } };
  }

  saveIfStale(): void {
    if (performance.now() - this.savedAt < PROGRESS_SAVE_MS[this.view.pace]) return;
    this.savedAt = performance.now();
    this.context.store.boards.put(this.record);
  }

  addConsole(bytes: Uint8Array): void {
    this.change(() => {
      this.context.store.history.appendConsole(this.view.id, this.view.consoleBytes, bytes);
      this.view.consoleBytes += bytes.length;
    });
  }

  addNotices(notices: Notice[]): void {
    this.change(() => {
      for (const notice of notices) {
        this.announce({ event: notice.source === 'm5' ? 'm5' : 'device', data: notice });
      }
      this.record.noticeBytes = (this.record.noticeBytes ?? 0) + JSON.stringify(notices).length;
    });
  }

  changeArtifacts(changes: ArtifactChange[]): void {
    const { artifacts } = this.context.store;
    this.change(() => {
      for (const change of changes) artifacts.change(this.view.id, change);
      this.record.artifactBytes = artifacts.list(this.view.id).reduce((sum, { size }) => sum + size, 0);
    });
  }

  addInputs(inputs: Input[]): void {
    this.change(() => {
      for (const input of inputs) {
        this.context.store.history.putInput(this.view.id, this.record.inputCount++, input);
        this.record.inputBytes += logBytes(input);
      }
      this.record.savedAs = null;
    });
  }

  /** Stores inputs that the board is still to take. */
  planInputs(inputs: Input[]): void {
    const { id } = this.view;
    inputs.forEach((input, index) =>
      this.context.store.history.putInput(id, this.record.inputCount + index, input),
    );
  }

  setState(state: BoardState, stop: Stop | null = null): void {
    this.change(() => {
      Object.assign(this.view, { state, stop });
      if (state === 'running') this.record.savedAs = null;
      const { instructions, simulatedNs } = this.view;
      this.announce({ event: 'state', data: { state, instructions, simulatedNs, stop } });
    });
  }

  addCheckpoint({ view, manifest }: Draft, listed = true): void {
    this.change(() => {
      this.context.store.checkpoints.add({ view, listed }, manifest);
      if (listed) this.noteCheckpoint(view);
    });
  }

  noteCheckpoint(data: Checkpoint): void {
    if (this.view.state !== 'stopped') this.change(() => this.announce({ event: 'checkpoint', data }));
  }

  /** The checkpoint, the record and the final state appear together or not at all. */
  finish(stop: Stop, report: FatalReport | null, draft?: Draft): void {
    this.change(() => {
      if (draft) this.addCheckpoint(draft, report !== null || stop.reason === 'lease');
      this.finishAt(draft?.view.id ?? null, stop, report);
    });
  }

  /** The same, with a checkpoint that has been stored. */
  finishAt(checkpoint: string | null, stop: Stop, report: FatalReport | null): void {
    this.change(() => {
      const fatalError = report && this.addFatalError(stop, report, checkpoint);
      this.record.savedAs = checkpoint;
      if (checkpoint !== null && stop.reason === 'lease') stop = { ...stop, checkpoint };
      this.setState('stopped', fatalError ? { ...stop, fatalError } : stop);
    });
  }

  /** Forgets the history. Event ids go on rising, so that a reader's place still has a meaning. */
  restart(progress: Progress, timingModel: number): void {
    this.change(() => {
      const { store } = this.context;
      store.history.clear(this.view.id);
      store.artifacts.clear(this.view.id);
      store.checkpoints.deleteUnlisted(this.view.id);
      this.advance(progress);
      this.record = {
        view: { ...this.view, consoleBytes: 0, checkpoint: null },
        timingModel,
        origin: { instructions: 0, simulatedNs: 0 },
        wallMs: 0,
        inputCount: 0,
        inputBytes: 0,
        eventBase: this.record.eventBase + this.view.consoleBytes,
        savedAs: null,
        resets: this.record.resets + 1,
      };
    });
  }

  private addFatalError({ reason }: Stop, report: FatalReport, checkpoint: string | null): string {
    const { store } = this.context;
    const { id: board, run, image, instructions, simulatedNs, consoleBytes } = this.view;
    const tail = store.history.readConsole(
      board,
      Math.max(0, consoleBytes - CONSOLE_TAIL_BYTES),
      consoleBytes,
    );
    const record: FatalError = {
      id: newId('err'),
      board,
      run,
      image,
      reason,
      ...report,
      consoleTail: tail.toString(),
      checkpoint,
      instructions,
      simulatedNs,
      createdAt: now(),
    };
    store.fatalErrors.put(record);
    this.announce({ event: 'fatal', data: record });
    return record.id;
  }

  private announce(announcement: Announcement): void {
    const { id: board, consoleBytes } = this.view;
    const id = ++this.record.eventBase + consoleBytes;
    this.context.store.history.appendEvent(board, { ...announcement, id, consoleBytes } as StoredEvent);
  }
}
