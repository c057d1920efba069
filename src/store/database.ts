import { readdirSync, readFileSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { join } from 'node:path';
import { packageFile } from '../package-file.js';
import { MiB } from '../sim/units.js';
import { Resources } from './resources.js';

const MIGRATIONS = packageFile('migrations');
export const DATABASE_FILE = 'flatsat.db';
/** The write-ahead log shrinks to this after a burst. */
const IDLE_LOG_BYTES = 8 * MiB;
/** A service that was just killed may hold its lock for a moment longer. */
const LOCK_WAIT_MS = 1000;

/** One SQLite connection at the newest schema, with its statements cached. */
export class Database {
  readonly resources = new Resources(this);
  private readonly connection: Sqlite.Database;
  private readonly lock: Sqlite.Database | undefined;
  private readonly statements = new Map<string, Sqlite.Statement>();
  private readonly atomically: (work: () => unknown) => unknown;

  /** With no folder, the database lives in memory. */
  constructor(folder: string | undefined) {
    this.lock = folder === undefined ? undefined : lockFolder(folder);
    this.connection = new Sqlite(folder === undefined ? ':memory:' : join(folder, DATABASE_FILE));
    this.atomically = this.connection.transaction((work: () => unknown) => work());
    try {
      requireKnownSchema(this.connection);
      // Lets retention give space back. It takes effect only in a new database.
      this.connection.pragma('auto_vacuum = INCREMENTAL');
      // A commit reaches the operating system at once, so it survives kill -9, but waits for no disk.
      this.connection.pragma('journal_mode = WAL');
      this.connection.pragma('synchronous = NORMAL');
      this.connection.pragma(`journal_size_limit = ${IDLE_LOG_BYTES}`);
      this.connection.pragma('foreign_keys = ON');
      this.migrate();
      this.define('count_removal', () => this.resources.removals++);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  sql<Row = unknown>(source: string): Sqlite.Statement<unknown[], Row> {
    let statement = this.statements.get(source);
    if (!statement) this.statements.set(source, (statement = this.connection.prepare(source)));
    return statement as Sqlite.Statement<unknown[], Row>;
  }

  exec(source: string): void {
    this.connection.exec(source);
  }

  /** Gives SQL a function of one argument. It must not use the database. */
  define(name: string, call: (value: unknown) => void): void {
    this.connection.function(name, (value: unknown) => void call(value));
  }

  /** May be nested. */
  transaction<Result>(work: () => Result): Result {
    return this.atomically(work) as Result;
  }

  close(): void {
    this.connection.close();
    this.lock?.close();
  }

  private migrate(): void {
    for (const file of migrations().slice(requireKnownSchema(this.connection))) {
      this.transaction(() => {
        this.connection.exec(readFileSync(join(MIGRATIONS, file), 'utf8'));
        this.connection.pragma(`user_version = ${parseInt(file, 10)}`);
      });
    }
  }
}

function migrations(): string[] {
  return readdirSync(MIGRATIONS)
    .filter((name) => name.endsWith('.sql'))
    .sort();
}

/** Returns the database's schema version. */
export function requireKnownSchema(connection: Sqlite.Database): number {
  const version = connection.pragma('user_version', { simple: true }) as number;
  const newest = migrations().length;
  if (version <= newest) return version;
  throw new Error(
    `The data folder has schema version ${version}, and this flatsat knows only ${newest}. ` +
      'Upgrade flatsat, or use another folder.',
  );
}

/** SQLite's file lock dies with its process. It is on a file of its own, so that tools can read the data. */
function lockFolder(folder: string): Sqlite.Database {
  const lock = new Sqlite(join(folder, 'lock'), { timeout: LOCK_WAIT_MS });
  try {
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
    return lock;
  } catch (error) {
    lock.close();
    if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
    throw new Error(`Another flatsat service is using ${folder}. Stop it, or use another data folder.`, {
      cause: error,
    });
  }
}
