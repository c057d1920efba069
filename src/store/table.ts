import type { Page, PageQuery } from '../contract/types.js';
import type { Database } from './database.js';
import type { Columns } from './resources.js';

export const DEFAULT_PAGE_ITEMS = 100;

type Value = string | number | null;

/** SQL conditions, each with one `?`, and their values. Those whose value is undefined are left out. */
export type Conditions = Record<string, Value | undefined>;

/**
 * A table of JSON records by id, with columns copied from each record for filters. Each record is entered in the
 * ledger of resources, which reads the columns `state`, `board`, `cluster`, `run` and `suite`.
 */
export class Table<Item> {
  private readonly upsert: string;

  constructor(
    protected readonly database: Database,
    private readonly name: string,
    private readonly columns: { id: (item: Item) => string } & Record<string, (item: Item) => Value>,
    /** The bytes that a record keeps outside itself, for its owner's quota. */
    private readonly bytesOf: (item: Item) => number = () => 0,
  ) {
    database.resources.follow(name);
    const names = [...Object.keys(columns), 'record'];
    const updates = names.filter((column) => column !== 'id').map((each) => `${each} = excluded.${each}`);
    this.upsert = `INSERT INTO ${name} (${names.join(', ')}) VALUES (${names.map(() => '?').join(', ')})
      ON CONFLICT (id) DO UPDATE SET ${updates.join(', ')}`;
  }

  get(id: string): Item | undefined {
    return this.select('id = ?', id)[0];
  }

  put(item: Item): void {
    const columns: Columns = {};
    for (const [name, column] of Object.entries(this.columns)) columns[name] = column(item);
    const record = JSON.stringify(item);
    this.database.resources.enter(this.name, columns, record.length + this.bytesOf(item), () =>
      this.database.sql(this.upsert).run(...Object.values(columns), record),
    );
  }

  delete(id: string): void {
    this.database.sql(`DELETE FROM ${this.name} WHERE id = ?`).run(id);
  }

  protected select(where: string, ...values: Value[]): Item[] {
    return this.database
      .sql<{ record: string }>(`SELECT record FROM ${this.name} WHERE ${where}`)
      .all(...values)
      .map((row) => JSON.parse(row.record) as Item);
  }

  /** Newest first. */
  protected page(conditions: Conditions, { limit = DEFAULT_PAGE_ITEMS, cursor }: PageQuery): Page<Item> {
    const before = cursor === undefined ? Number.MAX_SAFE_INTEGER : Number(cursor);
    const given = Object.entries({ ...conditions, 'seq < ?': before }).filter(
      ([, value]) => value !== undefined,
    );
    const where = given.map(([condition]) => condition).join(' AND ');
    const rows = this.database
      .sql<{ seq: number; record: string }>(
        `SELECT seq, record FROM ${this.name} WHERE ${where} ORDER BY seq DESC LIMIT ?`,
      )
      .all(...given.map(([, value]) => value), limit + 1);
    return {
      items: rows.slice(0, limit).map((row) => JSON.parse(row.record) as Item),
      next: rows.length > limit ? String(rows[limit - 1]!.seq) : null,
    };
  }
}
