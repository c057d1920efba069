import type { Database } from './database.js';
import type { InUse } from './in-use.js';

/** Packed bytes. `hash` (SHA-256, in hex) and `size` are those of the unpacked bytes. */
export interface Blob {
  hash: string;
  codec: string;
  size: number;
  data: Uint8Array;
}

export class Blobs {
  constructor(
    private readonly database: Database,
    private readonly inUse: InUse,
  ) {}

  has(hash: string): boolean {
    this.inUse.note(hash);
    return this.database.sql('SELECT 1 FROM blobs WHERE hash = ?').get(hash) !== undefined;
  }

  get(hash: string): Blob {
    this.inUse.note(hash);
    const blob = this.database
      .sql<Blob>('SELECT hash, codec, size, data FROM blobs WHERE hash = ?')
      .get(hash);
    if (!blob) throw new Error(`The data folder has lost blob ${hash}.`);
    return blob;
  }

  /** Returns how many bytes were new. */
  add(blobs: Blob[]): number {
    const insert = this.database.sql('INSERT OR IGNORE INTO blobs VALUES (?, ?, ?, ?)');
    return this.database.transaction(() => {
      let added = 0;
      for (const { hash, codec, size, data } of blobs) {
        this.inUse.note(hash);
        added += insert.run(hash, codec, size, data).changes * data.length;
      }
      return added;
    });
  }

  hashesAfter(hash: string, count: number): string[] {
    return this.database
      .sql<{ hash: string }>('SELECT hash FROM blobs WHERE hash > ? ORDER BY hash LIMIT ?')
      .all(hash, count)
      .map((row) => row.hash);
  }

  /** 0 if it is absent. */
  storedBytes(hash: string): number {
    const row = this.database
      .sql<{ bytes: number }>('SELECT length(data) AS bytes FROM blobs WHERE hash = ?')
      .get(hash);
    return row?.bytes ?? 0;
  }

  delete(hashes: string[]): void {
    this.database
      .sql('DELETE FROM blobs WHERE hash IN (SELECT value FROM json_each(?))')
      .run(JSON.stringify(hashes));
  }
}
