import type { Database } from './database.js';

/** Packed bytes. `hash` (SHA-256, in hex) and `size` are those of the unpacked bytes. */
export interface Blob {
  hash: string;
  codec: string;
  size: number;
  data: Uint8Array;
}

export class Blobs {
  constructor(private readonly database: Database) {}

  has(hash: string): boolean {
    return this.database.sql('SELECT 1 FROM blobs WHERE hash = ?').get(hash) !== undefined;
  }

  get(hash: string): Blob {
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
        added += insert.run(hash, codec, size, data).changes * data.length;
      }
      return added;
    });
  }
}
