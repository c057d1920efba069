import type { Pace, Run, Stop } from '../../contract/types.js';
import { actAs } from '../../store/actor.js';
import { ownerOf, type RunRecord } from '../../store/runs.js';
import type { Assignment, Boards } from '../boards/boards.js';
import type { Subject } from '../boards/hosted-board.js';
import { clusterRequestOf } from '../clusters/admission.js';
import type { Clusters } from '../clusters/clusters.js';
import { type Context, now } from '../context.js';
import { messageOf } from '../errors.js';
import { isFailure, type Judgement } from '../judge/verdict.js';
import { MAX_LOST_ATTEMPTS, MAX_REALTIME_RUNS } from '../limits.js';
import type { WorkerPool } from '../workers/pool.js';
import { Attendance } from './attendance.js';
import { Fairness, type Holder } from './fairness.js';
import { reusableResult, reuseKeyOf } from './reuse.js';

const CANCELLED = 'The run was cancelled.';
export const PACES: Pace[] = ['fast', 'realtime'];
/** After the store has refused a change, as a full disk does. */
const RETRY_MS = 1000;

/** Another host's threads. */
export interface Site {
  readonly pool: WorkerPool;
  /** The host has gone, which says nothing about its runs. */
  readonly lost: boolean;
  /** The run has left its place. */
  vacate(run: string): void;
}

interface Attempt extends Holder {
  pace: Pace;
  site: Site | undefined;
  cancelled: boolean;
  /** Settles when the run has its board, or has failed to get one. */
  started?: Promise<void>;
}

/** Moves runs from queued through running to finished. The store is the truth, so a kill loses nothing. */
export class RunQueue {
  readonly attendance = new Attendance();
  /** With a farm, no run starts here: the farm calls `next` and `start`. */
  farm: { dispatch(): void } | undefined;
  onFinished: (run: Run) => void = () => {};
  private readonly attempts = new Map<string, Attempt>();
  private readonly losses = new Map<string, number>();
  private readonly fairness: Fairness;
  private redispatch: NodeJS.Timeout | undefined;
  private closing = false;

  constructor(
    private readonly context: Context,
    private readonly boards: Boards,
    private readonly clusters: Clusters,
  ) {
    this.fairness = new Fairness(context.store.runs);
  }

  /** Queues again what the last service left running. */
  requeue(record: RunRecord): void {
    const { view } = record;
    if (view.state !== 'running') return;
    const queued: Run = { ...view, state: 'queued', board: null, cluster: undefined, startedAt: null };
    this.context.store.runs.put({ ...record, view: queued, earlierBoard: view.board ?? record.earlierBoard });
  }

  /** Starts runs while there are places. */
  dispatch(): void {
    if (this.closing) return;
    try {
      if (this.farm) return this.farm.dispatch();
      for (const pace of PACES) {
        const places = pace === 'fast' ? this.context.pool.size : MAX_REALTIME_RUNS;
        for (let free = places - this.running(pace).length; free > 0; free--) {
          const run = this.next(pace);
          if (!run) break;
          this.start(run.id);
        }
      }
    } catch (err) {
      this.context.logger.error({ err }, 'no run could be started');
      clearTimeout(this.redispatch);
      this.redispatch = setTimeout(() => this.dispatch(), RETRY_MS).unref();
    }
  }

  /** The run whose turn it is, leaving out those that have been offered a place. */
  next(pace: Pace, offered: Holder[] = []): Holder | undefined {
    const record = this.fairness.next(pace, this.running(pace), offered);
    return record && { id: record.view.id, owner: ownerOf(record) };
  }

  /** Stores new runs. One that may reuse a result, and finds one, is finished at once. */
  add(records: RunRecord[]): void {
    this.context.quotas.requireQueueRoom(records.length);
    for (const record of records) {
      this.context.store.runs.put(record);
      const result = reusableResult(this.context, record);
      if (result)
        this.finish(record.view.id, result, { verdict: result.verdict!, cause: result.cause ?? null });
    }
  }

  /** Returns false unless the run was still queued, so a run that is offered twice starts once. */
  start(id: string, site?: Site): boolean {
    const queued = this.context.store.runs.get(id);
    if (this.closing || queued?.view.state !== 'queued') return false;
    const record = this.claim(queued);
    const owner = ownerOf(record);
    const attempt: Attempt = { id, owner, pace: record.request.pace ?? 'fast', site, cancelled: false };
    this.attempts.set(id, attempt);
    const begin = (): Promise<void> => actAs(owner, () => this.attempt(record));
    attempt.started = (site ? site.pool.host(begin) : begin()).catch((err) => {
      this.context.logger.error({ err, run: id }, 'a run could not start');
      this.failToStart(attempt, err);
    });
    return true;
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
    await Promise.all(running.map(({ view }) => this.interrupt(view.id)));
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

  private running(pace: Pace): Attempt[] {
    return [...this.attempts.values()].filter((attempt) => attempt.pace === pace);
  }

  private async interrupt(id: string): Promise<void> {
    const attempt = this.attempts.get(id);
    if (attempt) attempt.cancelled = true;
    const board = await this.boardOf(id);
    try {
      if (board !== null) await this.boards.cancel(board);
    } catch (error) {
      if (!attempt?.site?.lost) throw error;
    }
  }

  private async attempt(record: RunRecord): Promise<void> {
    const request = { ...record.request, limits: record.view.limits };
    const cluster = clusterRequestOf(this.context, request);
    if (cluster) await this.clusters.create(cluster, this.assignment(record));
    else await this.boards.create(request, this.assignment(record));
  }

  private failToStart(attempt: Attempt, error: unknown): void {
    const { store, logger } = this.context;
    const { id } = attempt;
    try {
      // A board that exists reports its own end.
      if (this.attempts.get(id) !== attempt || store.runs.get(id)!.view.board !== null) return;
      const message = `The run could not start: ${messageOf(error)}`;
      this.finish(id, { stop: { reason: 'error', message } }, { verdict: 'invalid', cause: message });
    } catch (err) {
      logger.error({ err, run: id }, "a run's end could not be stored");
      setTimeout(() => this.closing || this.failToStart(attempt, error), RETRY_MS).unref();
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
        latencyBudget: request.latencyBudget,
        awaitsTyping: view.suite === null && !script,
        unattended: input === undefined && pace !== 'realtime',
      },
      input: Buffer.from(input ?? '', 'base64'),
      replay: (taken) => (replays ? [...store.history.inputs(earlierBoard, taken)] : []),
      owner: {
        started: (board) => {
          if (earlierBoard !== null) store.boards.deleteWithCluster(earlierBoard);
          store.runs.put({
            ...record,
            view: { ...view, board: board.view.id, cluster: board.view.cluster },
            earlierBoard: null,
          });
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
    const { store, logger } = this.context;
    const record = store.runs.get(id)!;
    const attempt = this.attempts.get(id);
    if (attempt?.site?.lost) {
      if (!attempt.cancelled && this.retry(record)) return;
      if (attempt.cancelled) judgement = { verdict: 'cancelled', cause: CANCELLED };
    }
    const view: Run = { ...record.view, ...outcome, ...judgement, state: 'finished', finishedAt: now() };
    store.transaction(() => {
      if (record.earlierBoard !== null) store.boards.deleteWithCluster(record.earlierBoard);
      const finishOrder = view.suite === null ? null : this.count(view.suite, judgement);
      const reuseKey = reuseKeyOf(this.context, { ...record, view });
      store.runs.put({ ...record, view, finishOrder, reuseKey, earlierBoard: null });
    });
    logger.info({ run: id, verdict: view.verdict }, 'run finished');
    this.attendance.forget(id);
    this.losses.delete(id);
    this.onFinished(view);
    this.leave(id);
  }

  /** Queues a run again whose host has gone, unless it seems to be what brings hosts down. */
  private retry(record: RunRecord): boolean {
    const { store, logger } = this.context;
    const { id } = record.view;
    const losses = (this.losses.get(id) ?? 0) + 1;
    if (losses >= MAX_LOST_ATTEMPTS) return false;
    this.losses.set(id, losses);
    store.transaction(() => {
      store.fatalErrors.deleteOfRun(id);
      this.requeue(record);
    });
    logger.info({ run: id }, 'run queued again');
    this.leave(id);
    return true;
  }

  private leave(id: string): void {
    const attempt = this.attempts.get(id);
    this.context.changes.notify(id);
    if (!attempt) return;
    this.attempts.delete(id);
    attempt.site?.vacate(id);
    // The next run must not start inside the transaction of this one's board.
    queueMicrotask(() => this.dispatch());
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

export function usageOf({ view, wallMs }: Subject): Partial<Run> {
  const { instructions, simulatedNs, consoleBytes } = view;
  return { instructions, simulatedNs, consoleBytes, wallSeconds: Math.round(wallMs) / 1000 };
}
