import type { Pace, Run, Stop } from '../../contract/types.js';
import type { BoardRecord } from '../../store/boards.js';
import type { RunRecord } from '../../store/runs.js';
import type { Assignment, Boards } from '../boards/boards.js';
import { type Context, now } from '../context.js';
import { messageOf } from '../errors.js';
import { isFailure, type Judgement } from '../judge/verdict.js';
import { MAX_REALTIME_RUNS } from '../limits.js';
import { Attendance } from './attendance.js';

const CANCELLED = 'The run was cancelled.';
const PACES: Pace[] = ['fast', 'realtime'];

interface Attempt {
  pace: Pace;
  /** Settles when the run has its board, or has failed to get one. */
  started: Promise<void>;
}

/** Moves runs from queued through running to finished. The store is the truth, so a kill loses nothing. */
export class RunQueue {
  readonly attendance = new Attendance();
  private readonly attempts = new Map<string, Attempt>();
  private closing = false;

  constructor(
    private readonly context: Context,
    private readonly boards: Boards,
  ) {}

  /** Queues again what the last service left running. */
  requeue(record: RunRecord): void {
    const { view } = record;
    if (view.state !== 'running') return;
    const queued: Run = { ...view, state: 'queued', board: null, startedAt: null };
    this.context.store.runs.put({ ...record, view: queued, earlierBoard: view.board ?? record.earlierBoard });
  }

  /** Starts runs while there are places. */
  dispatch(): void {
    if (this.closing) return;
    try {
      for (const pace of PACES) {
        const places = pace === 'fast' ? this.context.pool.size : MAX_REALTIME_RUNS;
        const taken = [...this.attempts.values()].filter((attempt) => attempt.pace === pace).length;
        for (let free = places - taken; free > 0; free--) {
          const record = this.context.store.runs.nextInQueue(pace);
          if (!record) break;
          this.attempts.set(record.view.id, { pace, started: this.attempt(this.claim(record)) });
        }
      }
    } catch (err) {
      this.context.logger.error({ err }, 'no run could be started');
    }
  }

  /** The board of a run that is running, once it has one. */
  async boardOf(id: string): Promise<string | null> {
    await this.attempts.get(id)?.started;
    return this.context.store.runs.get(id)!.view.board;
  }

  async cancel(records: RunRecord[]): Promise<void> {
    this.context.store.transaction(() => {
      for (const { view } of records.filter((record) => record.view.state === 'queued')) {
        const stop: Stop = { reason: 'cancelled', message: CANCELLED };
        this.finish(view.id, { stop }, { verdict: 'cancelled', cause: CANCELLED });
      }
    });
    const running = records.filter((record) => record.view.state === 'running');
    const boards = await Promise.all(running.map(({ view }) => this.boardOf(view.id)));
    await Promise.all(boards.map((board) => board !== null && this.boards.cancel(board)));
  }

  async close(): Promise<void> {
    this.closing = true;
    this.attendance.close();
    await Promise.all([...this.attempts.values()].map((attempt) => attempt.started));
  }

  private claim(record: RunRecord): RunRecord {
    const { store } = this.context;
    const claimed: RunRecord = { ...record, view: { ...record.view, state: 'running', startedAt: now() } };
    store.transaction(() => {
      store.runs.put(claimed);
      const suite = record.view.suite === null ? undefined : store.suites.get(record.view.suite);
      if (suite?.view.state === 'queued')
        store.suites.put({ ...suite, view: { ...suite.view, state: 'running' } });
    });
    return claimed;
  }

  private async attempt(record: RunRecord): Promise<void> {
    const { id, limits } = record.view;
    try {
      await this.boards.create({ ...record.request, limits }, this.assignment(record));
    } catch (error) {
      this.failToStart(id, error);
    }
  }

  private failToStart(id: string, error: unknown): void {
    const { store, logger } = this.context;
    logger.error({ err: error, run: id }, 'a run could not start');
    try {
      // A board that exists reports its own end.
      if (store.runs.get(id)!.view.board !== null) return;
      const message = `The run could not start: ${messageOf(error)}`;
      this.finish(id, { stop: { reason: 'error', message } }, { verdict: 'invalid', cause: message });
    } catch (err) {
      logger.error({ err, run: id }, "a run's end could not be stored");
    }
  }

  private assignment(record: RunRecord): Assignment {
    const { store, changes } = this.context;
    const { view, request, earlierBoard } = record;
    const { script, input, expectFailure, pace } = request;
    // A second attempt gets what was typed at the first. A script does its own typing again.
    const replays = earlierBoard !== null && !script;
    return {
      run: view.id,
      test: {
        script,
        expectFailure,
        unattended: input === undefined && pace !== 'realtime',
      },
      input: Buffer.from(input ?? '', 'base64'),
      replay: (taken) => (replays ? [...store.history.inputs(earlierBoard, taken)] : []),
      owner: {
        started: (board) => {
          if (earlierBoard !== null) store.boards.delete(earlierBoard);
          store.runs.put({ ...record, view: { ...view, board: board.view.id }, earlierBoard: null });
          changes.notify(view.id);
        },
        stopped: (board, judgement) => {
          const { stop } = board.view;
          const unjudged: Judgement = { verdict: 'invalid', cause: stop?.message ?? null };
          this.finish(view.id, { ...usageOf(board), stop }, judgement ?? unjudged);
        },
      },
    };
  }

  /** The verdict and the suite's count of it are one transaction, so no run counts twice. */
  private finish(id: string, outcome: Partial<Run>, judgement: Judgement): void {
    const { store, changes, logger } = this.context;
    const record = store.runs.get(id)!;
    const view: Run = { ...record.view, ...outcome, ...judgement, state: 'finished', finishedAt: now() };
    store.transaction(() => {
      if (record.earlierBoard !== null) store.boards.delete(record.earlierBoard);
      const finishOrder = view.suite === null ? null : this.count(view.suite, judgement);
      store.runs.put({ ...record, view, finishOrder, earlierBoard: null });
    });
    logger.info({ run: id, verdict: view.verdict }, 'run finished');
    this.attendance.forget(id);
    changes.notify(id);
    // The next run must not start inside the transaction of this one's board.
    if (this.attempts.delete(id)) queueMicrotask(() => this.dispatch());
  }

  private count(id: string, { verdict }: Judgement): number {
    const { store, changes } = this.context;
    const suite = store.suites.get(id)!;
    const { view } = suite;
    view.finished++;
    view.failures += Number(isFailure(verdict));
    view.counts[verdict] = (view.counts[verdict] ?? 0) + 1;
    if (view.finished === view.total) {
      Object.assign(view, { state: 'finished', finishedAt: now() });
      this.attendance.forget(id);
    }
    store.suites.put(suite);
    changes.notify(id);
    return view.finished;
  }
}

export function usageOf({ view, wallMs }: BoardRecord): Partial<Run> {
  const { instructions, simulatedNs, consoleBytes } = view;
  return { instructions, simulatedNs, consoleBytes, wallSeconds: Math.round(wallMs) / 1000 };
}
