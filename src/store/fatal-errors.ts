import type { FatalError, Page, PageQuery } from '../contract/types.js';
import type { Database } from './database.js';
import { Table } from './table.js';

export interface FatalErrorFilter extends PageQuery {
  board?: string;
  run?: string;
  image?: string;
  source?: number;
  sourceName?: string;
  /** As `Date.toISOString` writes them, so that text order is time order. */
  since?: string;
  until?: string;
}

export class FatalErrorTable extends Table<FatalError> {
  constructor(database: Database) {
    super(database, 'fatal_errors', {
      id: (record) => record.id,
      board: (record) => record.board,
      run: (record) => record.run,
      image: (record) => record.image,
      source: (record) => record.source,
      source_name: (record) => record.sourceName,
      created_at: (record) => record.createdAt,
    });
  }

  list(filter: FatalErrorFilter): Page<FatalError> {
    const conditions = {
      'board = ?': filter.board,
      'run = ?': filter.run,
      'image = ?': filter.image,
      'source = ?': filter.source,
      'source_name = ?': filter.sourceName,
      'created_at >= ?': filter.since,
      'created_at < ?': filter.until,
    };
    return this.page(conditions, filter);
  }

  deleteOfRun(run: string): void {
    this.database.sql('DELETE FROM fatal_errors WHERE run = ?').run(run);
  }
}
