import type {
  Pace,
  Page,
  PageQuery,
  Run,
  RunRequest,
  RunState,
  SuiteSummary,
  Verdict,
} from '../contract/types.js';
import type { Database } from './database.js';
import { Table } from './table.js';

export interface RunRecord {
  view: Run;
  request: RunRequest;
  /** Its place among the finished runs of its suite, from 1. */
  finishOrder: number | null;
  /** The board of an attempt that the end of the service cut short. */
  earlierBoard: string | null;
}

export interface RunFilter extends PageQuery {
  state?: RunState;
  verdict?: Verdict;
  suite?: string;
  image?: string;
}

export class RunTable extends Table<RunRecord> {
  constructor(database: Database) {
    super(database, 'runs', {
      id: ({ view }) => view.id,
      suite: ({ view }) => view.suite,
      image: ({ view }) => view.image,
      state: ({ view }) => view.state,
      verdict: ({ view }) => view.verdict,
      priority: ({ view }) => view.priority,
      pace: ({ request }) => request.pace ?? 'fast',
      finish_order: ({ finishOrder }) => finishOrder,
    });
  }

  list({ state, verdict, suite, image, ...page }: RunFilter): Page<RunRecord> {
    return this.page(
      { 'state = ?': state, 'verdict = ?': verdict, 'suite = ?': suite, 'image = ?': image },
      page,
    );
  }

  nextInQueue(pace: Pace): RunRecord | undefined {
    return this.select(`state = 'queued' AND pace = ? ORDER BY priority DESC, seq LIMIT 1`, pace)[0];
  }

  unfinished(): RunRecord[] {
    return this.select(`state IN ('queued', 'running')`);
  }

  ofSuite(suite: string): RunRecord[] {
    return this.select('suite = ? ORDER BY seq', suite);
  }

  finishedAs(suite: string, finishOrder: number): RunRecord | undefined {
    return this.select('suite = ? AND finish_order = ?', suite, finishOrder)[0];
  }
}

export interface SuiteRecord {
  view: SuiteSummary;
  cancelOnDisconnect: boolean;
}

export interface SuiteFilter extends PageQuery {
  name?: string;
}

export class SuiteTable extends Table<SuiteRecord> {
  constructor(database: Database) {
    super(database, 'suites', {
      id: ({ view }) => view.id,
      name: ({ view }) => view.name,
      state: ({ view }) => view.state,
    });
  }

  list({ name, ...page }: SuiteFilter): Page<SuiteRecord> {
    return this.page({ 'name = ?': name }, page);
  }

  unfinished(): SuiteRecord[] {
    return this.select(`state IN ('queued', 'running')`);
  }
}
