import { KiB } from '../sim/units.js';
import { actor } from './actor.js';
import type { Database } from './database.js';

/** The columns that can name a record's parent, nearest first. */
const PARENT_COLUMNS = ['board', 'cluster', 'run', 'suite'];
const ACTIVE_STATES: unknown[] = ['queued', 'running', 'paused'];
const FIELDS = 'id, kind, parent, owner, bytes, active, pinned, disturbed, used_at AS usedAt';

export type Columns = Record<string, string | number | null>;

export interface Resource {
  id: string;
  /** Its table. */
  kind: string;
  parent: string | null;
  owner: string;
  bytes: number;
  active: 0 | 1;
  pinned: 0 | 1;
  /** Of a run: a request has acted on it, or on a part of it, before it finished. */
  disturbed: 0 | 1;
  usedAt: number;
}

/**
 * The ledger of all records: whose each is, what it is part of, and what it costs. Every Table keeps it up to date,
 * so ownership, quotas and retention hold for a new kind of record without knowing of it.
 */
export class Resources {
  /** Called before a record becomes active. It refuses by throwing. */
  beforeActive: (kind: string, owner: string, columns: Columns) => void = () => {};
  /** How many records have been deleted since the database was opened. */
  removals = 0;

  constructor(private readonly database: Database) {}

  /** A trigger, because a cascade deletes records too. */
  follow(kind: string): void {
    this.database.exec(
      `CREATE TEMP TRIGGER IF NOT EXISTS leave_${kind} AFTER DELETE ON main.${kind} BEGIN
         DELETE FROM resources WHERE id = OLD.id AND kind = '${kind}';
         SELECT count_removal(OLD.id);
       END`,
    );
  }

  /** Calls `write`, which stores a record with these columns, and enters the record in the same transaction. */
  enter(kind: string, columns: Columns, size: number, write: () => void): void {
    const { database } = this;
    // Whole units, so that most changes to a record leave the ledger alone.
    const bytes = Math.ceil(size / KiB) * KiB;
    const active = Number(ACTIVE_STATES.includes(columns.state));
    const known = database
      .sql<Resource>('SELECT owner, bytes, active FROM resources WHERE id = ? AND kind = ?')
      .get(columns.id, kind);
    if (known?.bytes === bytes && known.active === active) return write();

    const parent = known ? undefined : this.parentOf(columns);
    const owner = known?.owner ?? parent?.owner ?? actor();
    if (active && !known?.active) this.beforeActive(kind, owner, columns);
    database.transaction(() => {
      write();
      if (!known && typeof columns.image === 'string') this.touch(columns.image);
      database
        .sql(
          `INSERT INTO resources (id, kind, parent, owner, bytes, active, used_at) VALUES (?, ?, ?, ?, ?, ?, ?)
           ON CONFLICT DO UPDATE SET bytes = excluded.bytes, active = excluded.active, used_at = excluded.used_at`,
        )
        .run(columns.id, kind, parent?.id ?? null, owner, bytes, active, Date.now());
    });
  }

  get(id: string): Resource | undefined {
    return this.select('id = ?', id)[0];
  }

  /** The resource and all of its parts, each part before its whole. */
  tree(root: Resource): Resource[] {
    return [...this.select('parent = ?', root.id).flatMap((part) => this.tree(part)), root];
  }

  /** Those that are part of nothing, least recently used first, from just after `after`. */
  roots(after: Pick<Resource, 'usedAt' | 'id'>, count: number): Resource[] {
    const where = 'parent IS NULL AND (used_at, id) > (?, ?) ORDER BY used_at, id LIMIT ?';
    return this.select(where, after.usedAt, after.id, count);
  }

  pinned(offset: number, count: number): Resource[] {
    return this.select('pinned ORDER BY id LIMIT ? OFFSET ?', count, offset);
  }

  pin(id: string, pinned: boolean): void {
    this.database.sql('UPDATE resources SET pinned = ? WHERE id = ?').run(Number(pinned), id);
  }

  /** Makes it young again. */
  touch(id: string): void {
    this.database.sql('UPDATE resources SET used_at = ? WHERE id = ?').run(Date.now(), id);
  }

  /** Marks the unfinished run that this is, or is part of. */
  disturbRun(id: string): void {
    for (let each = this.get(id); each; each = each.parent === null ? undefined : this.get(each.parent)) {
      if (each.kind === 'runs' && each.active && !each.disturbed)
        this.database.sql('UPDATE resources SET disturbed = 1 WHERE id = ?').run(each.id);
    }
  }

  /** Gives the parts of one resource to another. */
  handOver(from: string, to: string): void {
    this.database.sql('UPDATE resources SET parent = ? WHERE parent = ?').run(to, from);
  }

  /** Deletes the record itself. */
  remove({ id, kind }: Resource): void {
    this.database.sql(`DELETE FROM ${kind} WHERE id = ?`).run(id);
  }

  /** The records of all that is queued, running or paused. Use the database for nothing else meanwhile. */
  *activeRecords(): Generator<string> {
    const kinds = this.database
      .sql<{ kind: string }>('SELECT DISTINCT kind FROM resources WHERE active')
      .all();
    for (const { kind } of kinds) {
      const rows = this.database
        .sql<{ record: string }>(
          `SELECT record FROM resources JOIN ${kind} USING (id) WHERE active AND resources.kind = ?`,
        )
        .iterate(kind);
      for (const { record } of rows) yield record;
    }
  }

  storedBytes(owner: string): number {
    return (
      this.database.sql<{ bytes: number }>('SELECT bytes FROM storage WHERE owner = ?').get(owner)?.bytes ?? 0
    );
  }

  /** Those of runs are left out. */
  liveBoards(owner: string): number {
    return this.database
      .sql<{ count: number }>(
        `SELECT count(*) AS count FROM resources CROSS JOIN boards USING (id)
         WHERE active AND kind = 'boards' AND owner = ? AND run IS NULL`,
      )
      .get(owner)!.count;
  }

  private parentOf(columns: Columns): Resource | undefined {
    for (const column of PARENT_COLUMNS) {
      const id = columns[column];
      const parent = typeof id === 'string' ? this.get(id) : undefined;
      if (parent) return parent;
    }
    return undefined;
  }

  private select(where: string, ...values: (string | number)[]): Resource[] {
    return this.database.sql<Resource>(`SELECT ${FIELDS} FROM resources WHERE ${where}`).all(...values);
  }
}
