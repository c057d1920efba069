import { statfsSync } from 'node:fs';
import { setImmediate as breathe } from 'node:timers/promises';
import type { Database } from './database.js';

const PAGES_AT_A_TIME = 1024;

/** How much room the store takes, and has. */
export class Space {
  constructor(
    private readonly database: Database,
    private readonly folder: string | undefined,
  ) {}

  /** Without the pages that are free to be used again. */
  databaseBytes(): number {
    return this.number(
      `SELECT (page_count - freelist_count) * page_size AS value
       FROM pragma_page_count, pragma_freelist_count, pragma_page_size`,
    );
  }

  imageBytes(): number {
    return this.number('SELECT total(bytes) AS value FROM images CROSS JOIN resources USING (id)');
  }

  /** Undefined for a store in memory. */
  disk(): { freeBytes: number; totalBytes: number } | undefined {
    if (this.folder === undefined) return undefined;
    const { bavail, blocks, bsize } = statfsSync(this.folder);
    return { freeBytes: bavail * bsize, totalBytes: blocks * bsize };
  }

  /** Gives the database's free pages back to the file system. */
  async shrink(): Promise<void> {
    const freePages = (): number => this.number('SELECT freelist_count AS value FROM pragma_freelist_count');
    for (let left = freePages(); left > 0; left -= PAGES_AT_A_TIME) {
      this.database.exec(`PRAGMA incremental_vacuum(${PAGES_AT_A_TIME})`);
      await breathe();
    }
    this.database.exec('PRAGMA wal_checkpoint(PASSIVE)');
  }

  private number(query: string): number {
    return this.database.sql<{ value: number }>(query).get()!.value;
  }
}
