import type {
  Comparison,
  Page,
  Run,
  Suite,
  SuiteEvent,
  SuiteRequest,
  SuiteSummary,
} from '../../contract/types.js';
import type { RunRecord, SuiteFilter, SuiteRecord } from '../../store/runs.js';
import type { EventQuery } from '../boards/streams.js';
import { type Context, type Created, newId, now } from '../context.js';
import { found, LabError } from '../errors.js';
import { compareSuites, type Scored } from '../judge/compare.js';
import { JUNIT_CONSOLE_BYTES, type JunitCase, junitChunks } from '../judge/junit.js';
import { formatTasks } from '../judge/tasks.js';
import { definedOf } from '../options.js';
import type { Admission } from './admission.js';
import { insertOnce } from './idempotency.js';
import type { RunQueue } from './queue.js';
import type { Runs } from './runs.js';

/** Runs are checked this many at a time: enough to keep the workers busy, too few to starve their boards. */
const ADMISSION_BATCH = 32;

export class Suites {
  constructor(
    private readonly context: Context,
    private readonly admission: Admission,
    private readonly queue: RunQueue,
    private readonly runs: Runs,
  ) {}

  recover(): void {
    for (const record of this.context.store.suites.unfinished()) this.watch(record);
  }

  async create(request: SuiteRequest, key?: string): Promise<Created<Suite>> {
    const { store } = this.context;
    // A repeat queues nothing, so only without a key can the refusal come before the work.
    if (key === undefined) this.context.quotas.requireQueueRoom(request.runs.length);
    const suite = newRecord(request);
    const runs: RunRecord[] = [];
    while (runs.length < request.runs.length) {
      const batch = request.runs.slice(runs.length, runs.length + ADMISSION_BATCH);
      runs.push(
        ...(await Promise.all(batch.map((_, index) => this.admit(request, runs.length + index, suite)))),
      );
    }
    const { value: id, isNew } = insertOnce(store, { scope: 'suite', key, request }, () => {
      store.suites.put(suite);
      this.queue.add(runs);
      return suite.view.id;
    });
    if (isNew) {
      this.watch(suite);
      for (const run of runs) this.runs.watch(run);
    }
    this.queue.dispatch();
    return { value: this.get(id), isNew };
  }

  get(id: string): Suite {
    const runs = this.context.store.runs.ofSuite(id).map((record) => this.runs.show(record));
    return { ...this.summary(id), runs };
  }

  async wait(id: string, seconds = 0, signal?: AbortSignal): Promise<Suite> {
    if (seconds > 0) this.queue.attendance.attend(id, signal);
    await this.context.changes.until(id, () => this.summary(id).state === 'finished', seconds, signal);
    return this.get(id);
  }

  list(filter: SuiteFilter): Page<SuiteSummary> {
    const { items, next } = this.context.store.suites.list(filter);
    return { items: items.map((record) => record.view), next };
  }

  async cancel(id: string): Promise<Suite> {
    await this.queue.cancel(this.context.store.runs.ofSuite(id));
    return this.get(id);
  }

  events(id: string, query: EventQuery = {}): AsyncGenerator<SuiteEvent> {
    return this.progress(this.summary(id), query);
  }

  junit(id: string): Iterable<string> {
    const { name, createdAt, runs } = this.get(id);
    return junitChunks({
      name: name ?? id,
      timestamp: createdAt,
      cases: runs.map((run) => this.junitCase(run)),
    });
  }

  compare(id: string, base: string): Comparison {
    const scores = (suite: string): Scored[] =>
      this.get(suite).runs.map((run) => ({ name: nameOf(run), verdict: run.verdict }));
    return { suite: id, base, ...compareSuites(scores(base), scores(id)) };
  }

  private summary(id: string): SuiteSummary {
    return found(this.context.store.suites.get(id), 'suite', id).view;
  }

  private async admit(request: SuiteRequest, index: number, suite: SuiteRecord): Promise<RunRecord> {
    const run = request.runs[index]!;
    const limits = { ...definedOf(request.limits), ...definedOf(run.limits) };
    try {
      return await this.admission.admit(
        { ...run, priority: run.priority ?? request.priority, reuse: run.reuse ?? request.reuse, limits },
        suite.view.id,
      );
    } catch (error) {
      if (!(error instanceof LabError)) throw error;
      const name = run.name === undefined ? '' : ` (${JSON.stringify(run.name)})`;
      throw new LabError(error.status, `In runs[${index}]${name}: ${error.message}`);
    }
  }

  private watch({ view: { id }, cancelOnDisconnect }: SuiteRecord): void {
    if (!cancelOnDisconnect || this.summary(id).state === 'finished') return;
    this.queue.attendance.watch(id, () => {
      this.cancel(id).catch((err) =>
        this.context.logger.error({ err, suite: id }, 'a suite was not cancelled'),
      );
    });
  }

  /** A run's event has its place in the order of finishing as its id. */
  private async *progress(
    { id, total }: SuiteSummary,
    { after = 0, signal }: EventQuery,
  ): AsyncGenerator<SuiteEvent> {
    this.queue.attendance.attend(id, signal);
    while (after < total) {
      const run = this.context.store.runs.finishedAs(id, after + 1);
      if (run) yield { id: ++after, event: 'run', data: run.view };
      else if (this.summary(id).state === 'finished') return;
      else await this.context.changes.next(id, signal);
    }
    if (after === total) yield { id: total + 1, event: 'state', data: this.summary(id) };
  }

  private junitCase(run: Run): JunitCase {
    const { history, clusterHistory, fatalErrors } = this.context.store;
    const { id, board, verdict, cause, stop, consoleBytes, machine, instructions, simulatedNs } = run;
    const fatalError = stop?.fatalError === undefined ? undefined : fatalErrors.get(stop.fatalError);
    return {
      name: nameOf(run),
      verdict,
      cause,
      seconds: run.wallSeconds,
      backtrace: fatalError?.backtrace,
      details: fatalError && formatTasks(fatalError, true),
      properties: {
        run: id,
        machine,
        instructions,
        simulatedNs,
        ...(fatalError && { fatalError: fatalError.id }),
      },
      get console() {
        if (board === null) return undefined;
        const start = Math.max(0, consoleBytes - JUNIT_CONSOLE_BYTES);
        if (run.cluster) return clusterHistory.read(run.cluster, 'console', start, consoleBytes);
        return history.readConsole(board, start, consoleBytes);
      },
    };
  }
}

function nameOf(run: Run): string {
  return run.name ?? run.checkpoint ?? run.image;
}

function newRecord({ name, runs, cancelOnDisconnect = false }: SuiteRequest): SuiteRecord {
  const view: SuiteSummary = {
    id: newId('ste'),
    name: name ?? null,
    state: 'queued',
    total: runs.length,
    finished: 0,
    failures: 0,
    counts: {},
    createdAt: now(),
    finishedAt: null,
  };
  return { view, cancelOnDisconnect };
}
