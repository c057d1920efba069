import type { LogName } from './clusters.js';
import type { Database } from './database.js';
import { type Chunk, EventLog, joinChunks } from './history.js';

/** What has happened in each cluster since its reset: its events, and logs of bytes. */
export class ClusterHistory extends EventLog {
  constructor(database: Database) {
    super(database, 'cluster_events', 'cluster');
  }

  /** A replay stores its inputs before it takes them, so one may be there already. */
  append(cluster: string, log: LogName, start: number, bytes: Uint8Array): void {
    this.database
      .sql('INSERT OR IGNORE INTO cluster_logs VALUES (?, ?, ?, ?)')
      .run(cluster, log, start, bytes);
  }

  read(cluster: string, log: LogName, start: number, end = Number.MAX_SAFE_INTEGER): Buffer {
    const chunks = this.database
      .sql<Chunk>(
        `SELECT start, bytes FROM cluster_logs WHERE cluster = :cluster AND log = :log AND start < :end
           AND start >= (SELECT max(start) FROM cluster_logs WHERE cluster = :cluster AND log = :log AND start <= :start)
         ORDER BY start`,
      )
      .all({ cluster, log, start, end });
    return joinChunks(chunks, start, end);
  }

  clear(cluster: string): void {
    for (const table of ['cluster_logs', 'cluster_events']) {
      this.database.sql(`DELETE FROM ${table} WHERE cluster = ?`).run(cluster);
    }
  }
}
