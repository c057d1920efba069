import type { Database } from './database.js';

export interface StoredLease {
  resource: string;
  seconds: number;
}

/** Only a lease's term is stored: nobody can renew while the service is down, so a restart begins a new one. */
export class LeaseTable {
  constructor(private readonly database: Database) {}

  all(): StoredLease[] {
    return this.database.sql<StoredLease>('SELECT resource, seconds FROM leases').all();
  }

  put({ resource, seconds }: StoredLease): void {
    this.database.sql('INSERT OR REPLACE INTO leases VALUES (?, ?)').run(resource, seconds);
  }

  delete(resource: string): void {
    this.database.sql('DELETE FROM leases WHERE resource = ?').run(resource);
  }
}
