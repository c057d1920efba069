import type { Quotas, Right } from '../contract/types.js';
import type { Database } from './database.js';

export interface TokenRecord {
  id: string;
  name: string;
  right: Right;
  quotas: Required<Quotas>;
  createdAt: string;
  revokedAt: string | null;
}

/** Not a Table, because a token has no owner and never expires. */
export class TokenTable {
  constructor(private readonly database: Database) {}

  /** Oldest first, each with the hash of its secret. */
  all(): [hash: string, token: TokenRecord][] {
    return this.database
      .sql<{ hash: string; record: string }>('SELECT hash, record FROM tokens ORDER BY seq')
      .all()
      .map(({ hash, record }) => [hash, JSON.parse(record) as TokenRecord]);
  }

  add(hash: string, token: TokenRecord): void {
    this.database
      .sql('INSERT INTO tokens (id, hash, record) VALUES (?, ?, ?)')
      .run(token.id, hash, JSON.stringify(token));
  }

  update(token: TokenRecord): void {
    this.database.sql('UPDATE tokens SET record = ? WHERE id = ?').run(JSON.stringify(token), token.id);
  }
}
