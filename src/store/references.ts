import { setImmediate as breathe } from 'node:timers/promises';
import type { Database } from './database.js';

const HASH = /[0-9a-f]{64}/g;
/** These hold hashes, or text of any length, without naming a blob or an image by it. */
const UNSCANNED = [
  'blobs',
  'images',
  'resources',
  'tokens',
  'idempotency_keys',
  'console_chunks',
  'cluster_logs',
];
const SLICE_MS = 10;
/** A number is far smaller than its text. A chance match only keeps a blob too long. */
const KEY_DIGITS = 13;
const HEX = 16;

interface Scanned {
  table: string;
  hasRowid: boolean;
  columns: string[];
}

/**
 * The hashes that the store's records name. Any hash in any text counts, so that a new kind of record is safe from
 * the collector without telling it.
 */
export class References {
  /** Several, because a set holds at most 2^24 items. */
  private readonly keys = Array.from({ length: HEX }, () => new Set<number>());

  /** Calls `work` once all have been found. What is written meanwhile, and until `work` ends, is found as well. */
  static async during<Result>(
    database: Database,
    work: (references: References) => Promise<Result>,
  ): Promise<Result> {
    const references = new References();
    const tables = scannedTables(database);
    const triggers = tables.flatMap((scanned) =>
      ['INSERT', 'UPDATE'].map((event) => ({ ...scanned, event })),
    );
    database.define('refer', (text) => references.add(String(text)));
    try {
      for (const { table, columns, event } of triggers) {
        const calls = columns.map((column) => `refer(NEW."${column}")`).join(', ');
        database.exec(
          `CREATE TEMP TRIGGER refer_${event}_${table} AFTER ${event} ON main.${table} BEGIN SELECT ${calls}; END`,
        );
      }
      for (const table of tables) await references.scan(database, table);
      return await work(references);
    } finally {
      for (const { table, event } of triggers)
        database.exec(`DROP TRIGGER IF EXISTS refer_${event}_${table}`);
      database.define('refer', () => {});
    }
  }

  add(text: string): void {
    for (const [hash] of text.matchAll(HASH)) this.shard(hash).add(keyOf(hash));
  }

  has(hash: string): boolean {
    return this.shard(hash).has(keyOf(hash));
  }

  private shard(hash: string): Set<number> {
    return this.keys[parseInt(hash.at(-1)!, HEX)]!;
  }

  /** A table without row ids offers no place to go on from, so it is read in one slice. */
  private async scan(database: Database, { table, hasRowid, columns }: Scanned): Promise<void> {
    const text = `concat_ws(' ', ${columns.map((column) => `"${column}"`).join(', ')}) AS text`;
    const rowid = hasRowid ? 'rowid' : '1';
    const rows = database.sql<{ place: number; text: string }>(
      `SELECT ${rowid} AS place, ${text} FROM ${table} WHERE ${rowid} > ? ORDER BY place`,
    );
    for (let after: number | undefined = 0; after !== undefined; await breathe()) {
      const deadline = performance.now() + SLICE_MS;
      const slice: Iterable<{ place: number; text: string }> = rows.iterate(after);
      after = undefined;
      for (const row of slice) {
        this.add(row.text);
        if (!hasRowid || performance.now() < deadline) continue;
        after = row.place;
        break;
      }
    }
  }
}

function keyOf(hash: string): number {
  return parseInt(hash.slice(0, KEY_DIGITS), HEX);
}

function scannedTables(database: Database): Scanned[] {
  const tables = database
    .sql<{ name: string; wr: number }>(
      `SELECT name, wr FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND name NOT LIKE 'sqlite%'`,
    )
    .all();
  const textColumns = database.sql<{ name: string }>(
    `SELECT name FROM pragma_table_info(?) WHERE type = 'TEXT'`,
  );
  return tables
    .filter(({ name }) => !UNSCANNED.includes(name))
    .map(({ name, wr }) => ({
      table: name,
      hasRowid: !wr,
      columns: textColumns.all(name).map((each) => each.name),
    }))
    .filter(({ columns }) => columns.length > 0);
}
