import type { BoardState, Cluster, Stop } from '../../contract/types.js';
import { type ClusterRecord, type LogName, NO_LOGS } from '../../store/clusters.js';
import type { StoredEvent } from '../../store/history.js';
import { type Journal, PROGRESS_SAVE_MS } from '../boards/journal.js';
import type { Draft } from '../checkpoints/checkpoints.js';
import type { Context } from '../context.js';
import { lineOf } from './logs.js';
import type { BoardStop, ClusterProgress, StampedClusterInput } from './protocol.js';

/** Keeps a cluster's record and history in step with its boards', in memory and in the store. */
export class ClusterJournal {
  private savedAt = 0;

  constructor(
    private readonly context: Context,
    public record: ClusterRecord,
    readonly boards: Journal[],
  ) {}

  get view(): Cluster {
    return this.record.view;
  }

  private get live(): Journal[] {
    return this.boards.filter(({ view }) => !view.stop);
  }

  /** Makes a change to the cluster and its boards as one transaction, and then tells its readers. May be nested. */
  change(work: () => void): void {
    const { store, changes } = this.context;
    const before = this.record;
    const boardsBefore = this.boards.map(({ record }) => record);
    this.record = { ...before, view: { ...before.view }, logs: { ...before.logs } };
    try {
      store.transaction(() => {
        work();
        store.clusters.put(this.record);
      });
    } catch (error) {
      this.record = before;
      this.boards.forEach((board, index) => (board.record = boardsBefore[index]!));
      throw error;
    }
    this.savedAt = performance.now();
    changes.notify(this.view.id);
  }

  advance(progress: ClusterProgress): void {
    this.boards.forEach((board, index) => board.view.stop || board.advance(progress.boards[index]!));
    const view = { ...this.view, ...standingOf(progress, this.view.boards) };
    this.record = { ...this.record, wallMs: progress.wallMs, view };
  }

  saveIfStale(): void {
    if (performance.now() - this.savedAt >= PROGRESS_SAVE_MS[this.view.pace]) this.change(() => {});
    for (const board of this.live) board.saveIfStale();
  }

  append(log: LogName, bytes: Uint8Array): void {
    this.change(() => {
      const { record, view } = this;
      this.context.store.clusterHistory.append(view.id, log, record.logs[log], bytes);
      record.logs[log] += bytes.length;
      Object.assign(view, { consoleBytes: record.logs.console, captureBytes: record.logs.capture });
      if (log === 'inputs') record.savedAs = null;
    });
  }

  /** Stores inputs that the cluster is still to take. */
  planInputs(inputs: StampedClusterInput[]): void {
    let start = this.record.logs.inputs;
    for (const line of inputs.map(lineOf)) {
      this.context.store.clusterHistory.append(this.view.id, 'inputs', start, line);
      start += line.length;
    }
  }

  /** It no longer equals its checkpoint. */
  disturb(): void {
    if (this.record.savedAs !== null) this.change(() => (this.record.savedAs = null));
  }

  setState(state: BoardState, stop: Stop | null = null): void {
    this.change(() => {
      for (const board of this.live) board.setState(state);
      Object.assign(this.view, { state, stop }, stop && { forwards: [] });
      if (state === 'running') this.record.savedAs = null;
      const { instructions, simulatedNs } = this.view;
      this.announce({ event: 'state', data: { state, instructions, simulatedNs, stop } });
    });
  }

  addCheckpoint({ view, manifest }: Draft, listed = true): void {
    this.change(() => {
      this.context.store.checkpoints.add({ view, listed }, manifest);
      if (!listed || this.view.stop) return;
      this.announce({ event: 'checkpoint', data: view });
      for (const board of this.live) board.noteCheckpoint(view);
    });
  }

  /** A worker can load the cluster from this checkpoint from now on. */
  saveAs(draft: Draft, listed: boolean): void {
    this.change(() => {
      this.context.store.checkpoints.deleteUnlisted(this.view.id);
      this.addCheckpoint(draft, listed);
      this.record.savedAs = draft.view.id;
    });
  }

  finishBoards(stops: BoardStop[], checkpoint: string | null): void {
    this.change(() => {
      for (const { board, stopped } of stops) {
        const journal = this.boards[board]!;
        if (journal.view.stop) continue;
        journal.finishAt(checkpoint, stopped.stop, stopped.report);
        const data = this.context.store.fatalErrors.get(this.boards[board]!.view.stop?.fatalError ?? '');
        if (data) this.announce({ event: 'fatal', data });
      }
    });
  }

  /** Its boards must have finished. `board` is the one that explains the stop. */
  finish(stop: Stop, board: number | null, checkpoint: string | null): void {
    const culprit = board === null ? undefined : this.boards[board]!.view;
    const fatalError = culprit?.stop?.fatalError;
    this.change(() => {
      this.record.savedAs = checkpoint;
      if (checkpoint !== null && stop.reason === 'lease') stop = { ...stop, checkpoint };
      this.setState('stopped', {
        ...stop,
        ...(culprit && { board: culprit.id }),
        ...(fatalError && { fatalError }),
      });
    });
  }

  /** Forgets the history, as a board's journal does. */
  restart(progress: ClusterProgress, timingModel: number, state: BoardState): void {
    this.change(() => {
      const { store } = this.context;
      const { view, eventBase, resets } = this.record;
      store.clusterHistory.clear(view.id);
      store.checkpoints.deleteUnlisted(view.id);
      this.boards.forEach((board, index) => {
        board.restart(progress.boards[index]!, timingModel);
        board.view.stop = null;
      });
      this.record = {
        ...this.record,
        view: { ...view, consoleBytes: 0, captureBytes: 0, checkpoint: null },
        originNs: 0,
        logs: { ...NO_LOGS },
        eventBase: eventBase + view.consoleBytes,
        savedAs: null,
        resets: resets + 1,
      };
      this.advance(progress);
      this.setState(state);
    });
  }

  private announce(announcement: Pick<StoredEvent, 'event' | 'data'>): void {
    const { id: cluster, consoleBytes } = this.view;
    const id = ++this.record.eventBase + consoleBytes;
    this.context.store.clusterHistory.appendEvent(cluster, {
      ...announcement,
      id,
      consoleBytes,
    } as StoredEvent);
  }
}

export function standingOf(
  { simulatedNs, boards, links, files }: ClusterProgress,
  ids: string[],
): Pick<Cluster, 'simulatedNs' | 'instructions' | 'links' | 'files'> {
  return {
    simulatedNs,
    instructions: boards.reduce((sum, { instructions }) => sum + instructions, 0),
    links: links.map((link, index) => ({ board: ids[index]!, ...link })),
    files,
  };
}
