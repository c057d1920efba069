import type { Database } from './database.js';

export interface KeyUse {
  requestHash: string;
  resource: string;
}

export class IdempotencyKeys {
  constructor(private readonly database: Database) {}

  get(scope: string, key: string): KeyUse | undefined {
    return this.database
      .sql<KeyUse>(
        'SELECT request_hash AS requestHash, resource FROM idempotency_keys WHERE scope = ? AND key = ?',
      )
      .get(scope, key);
  }

  add(scope: string, key: string, { requestHash, resource }: KeyUse): void {
    this.database
      .sql('INSERT INTO idempotency_keys VALUES (?, ?, ?, ?, ?)')
      .run(scope, key, requestHash, resource, new Date().toISOString());
  }
}
