import type { BoardEvent, Input } from '../contract/types.js';
import type { Database } from './database.js';

/** An event other than `console`, with the console's length at its time. */
export type StoredEvent = Exclude<BoardEvent, { event: 'console' }> & { consoleBytes: number };

export interface Chunk {
  start: number;
  bytes: Buffer;
}

/** The bytes from `start` to `end` of chunks that follow each other. */
export function joinChunks(chunks: Chunk[], start: number, end: number): Buffer {
  return Buffer.concat(
    chunks.map((chunk) => chunk.bytes.subarray(Math.max(0, start - chunk.start), end - chunk.start)),
  );
}

/** The events of boards, or of clusters. `column` says whose each is. */
export class EventLog {
  constructor(
    protected readonly database: Database,
    private readonly table: string,
    private readonly column: string,
  ) {}

  appendEvent(owner: string, { id, consoleBytes, event, data }: StoredEvent): void {
    this.database
      .sql(`INSERT INTO ${this.table} VALUES (?, ?, ?, ?, ?)`)
      .run(owner, id, consoleBytes, event, JSON.stringify(data));
  }

  eventAfter(owner: string, id: number): StoredEvent | undefined {
    const row = this.database
      .sql<Omit<StoredEvent, 'data'> & { data: string }>(
        `SELECT id, console_bytes AS consoleBytes, event, data FROM ${this.table}
         WHERE ${this.column} = ? AND id > ? ORDER BY id LIMIT 1`,
      )
      .get(owner, id);
    return row && { ...row, data: JSON.parse(row.data) };
  }
}

/** What has happened on each board since its reset: console bytes, events and inputs. */
export class History extends EventLog {
  constructor(database: Database) {
    super(database, 'events', 'board');
  }

  appendConsole(board: string, start: number, bytes: Uint8Array): void {
    this.database.sql('INSERT INTO console_chunks VALUES (?, ?, ?)').run(board, start, bytes);
  }

  readConsole(board: string, start: number, end: number): Buffer {
    const chunks = this.database
      .sql<Chunk>(
        `SELECT start, bytes FROM console_chunks WHERE board = :board AND start < :end
           AND start >= (SELECT max(start) FROM console_chunks WHERE board = :board AND start <= :start)
         ORDER BY start`,
      )
      .all({ board, start, end });
    return joinChunks(chunks, start, end);
  }

  /** A replay stores its inputs before it takes them, so one may be there already. */
  putInput(board: string, position: number, input: Input): void {
    this.database
      .sql('INSERT OR IGNORE INTO inputs VALUES (?, ?, ?)')
      .run(board, position, JSON.stringify(input));
  }

  /** Reads lazily. Use the database for nothing else until the iteration ends. */
  *inputs(board: string, start = 0, end = Number.MAX_SAFE_INTEGER): Generator<Input> {
    const rows = this.database
      .sql<{ record: string }>(
        'SELECT record FROM inputs WHERE board = ? AND position >= ? AND position < ? ORDER BY position',
      )
      .iterate(board, start, end);
    for (const row of rows) yield JSON.parse(row.record) as Input;
  }

  clear(board: string): void {
    for (const table of ['console_chunks', 'events', 'inputs']) {
      this.database.sql(`DELETE FROM ${table} WHERE board = ?`).run(board);
    }
  }
}
