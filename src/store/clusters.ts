import type { BoardState, Cluster, Page, PageQuery } from '../contract/types.js';
import type { Database } from './database.js';
import { Table } from './table.js';

export const LOG_NAMES = ['console', 'capture', 'syslog', 'inputs'] as const;
export type LogName = (typeof LOG_NAMES)[number];
export type LogLengths = Record<LogName, number>;
export const NO_LOGS: Readonly<LogLengths> = { console: 0, capture: 0, syslog: 0, inputs: 0 };

export interface ClusterRecord {
  view: Cluster;
  /** The options that boot it again, as the simulator gave them. */
  config: object;
  /** Where its limit on time counts from. */
  originNs: number;
  wallMs: number;
  /** Stored inputs beyond this length are still to be replayed. */
  logs: LogLengths;
  /** These three are as a board's. */
  eventBase: number;
  savedAs: string | null;
  resets: number;
}

export interface ClusterFilter extends PageQuery {
  state?: BoardState;
}

export class ClusterTable extends Table<ClusterRecord> {
  constructor(database: Database) {
    super(
      database,
      'clusters',
      { id: ({ view }) => view.id, run: ({ view }) => view.run, state: ({ view }) => view.state },
      ({ logs }) => LOG_NAMES.reduce((sum, log) => sum + logs[log], 0),
    );
  }

  list({ state, ...page }: ClusterFilter): Page<ClusterRecord> {
    return this.page({ 'run IS ?': null, 'state = ?': state }, page);
  }

  notStopped(): ClusterRecord[] {
    return this.select(`state IN ('running', 'paused')`);
  }
}
