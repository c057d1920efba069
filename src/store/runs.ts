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
import { ADMINISTRATOR } from './actor.js';
import type { Database } from './database.js';
import { Table } from './table.js';

export interface RunRecord {
  view: Run;
  request: RunRequest;
  /** The id of the token that asked for it; absent for the administrator's. */
  owner?: string;
  /** Equal for identical requests, once the result is one that each would have. A reusing run has its board's id. */
  reuseKey?: string;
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

export function ownerOf({ owner = ADMINISTRATOR }: RunRecord): string {
  return owner;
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
      owner: ownerOf,
      reuse_key: ({ reuseKey }) => reuseKey ?? null,
    });
  }

  list({ state, verdict, suite, image, ...page }: RunFilter): Page<RunRecord> {
    return this.page(
      { 'state = ?': state, 'verdict = ?': verdict, 'suite = ?': suite, 'image = ?': image },
      page,
    );
  }

  /** One step through the index for each owner, however long the queue. */
  ownersInQueue(pace: Pace): string[] {
    const after = this.database.sql<{ owner: string }>(
      `SELECT owner FROM runs WHERE state = 'queued' AND pace = ? AND owner > ? ORDER BY owner LIMIT 1`,
    );
    const owners = [];
    for (let row = after.get(pace, ''); row; row = after.get(pace, row.owner)) owners.push(row.owner);
    return owners;
  }

  nextInQueue(pace: Pace, owner: string, skipped: string[]): RunRecord | undefined {
    const where = `state = 'queued' AND pace = ? AND owner = ? AND id NOT IN (SELECT value FROM json_each(?))`;
    return this.select(
      `${where} ORDER BY priority DESC, seq LIMIT 1`,
      pace,
      owner,
      JSON.stringify(skipped),
    )[0];
  }

  /** Of one owner, or of all. */
  count(state: RunState, owner?: string): number {
    return this.database
      .sql<{ count: number }>(
        'SELECT count(*) AS count FROM runs WHERE state = :state AND (:owner IS NULL OR owner = :owner)',
      )
      .get({ state, owner: owner ?? null })!.count;
  }

  latestWithReuseKey(key: string): RunRecord | undefined {
    return this.select('reuse_key = ? ORDER BY seq DESC LIMIT 1', key)[0];
  }

  /** Their ids, oldest first. */
  withReuseKey(key: string): string[] {
    return this.database
      .sql<{ id: string }>('SELECT id FROM runs WHERE reuse_key = ? ORDER BY seq')
      .all(key)
      .map(({ id }) => id);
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
