import type { Checkpoint, Page, PageQuery } from '../contract/types.js';
import type { Database } from './database.js';
import { Table } from './table.js';

export interface CheckpointRecord {
  view: Checkpoint;
  /** False for one that only keeps a stopped board's state readable. */
  listed: boolean;
}

export interface CheckpointFilter extends PageQuery {
  board?: string;
  cluster?: string;
  image?: string;
}

export class CheckpointTable extends Table<CheckpointRecord> {
  constructor(database: Database) {
    super(
      database,
      'checkpoints',
      {
        id: ({ view }) => view.id,
        board: ({ view }) => view.board,
        cluster: ({ view }) => view.cluster ?? null,
        image: ({ view }) => view.image,
        listed: ({ listed }) => Number(listed),
      },
      ({ view }) => view.storedBytes,
    );
  }

  add(record: CheckpointRecord, manifest: unknown): void {
    this.database.transaction(() => {
      this.put(record);
      this.database.sql('INSERT INTO manifests VALUES (?, ?)').run(record.view.id, JSON.stringify(manifest));
    });
  }

  manifest(id: string): unknown {
    const row = this.database
      .sql<{ manifest: string }>('SELECT manifest FROM manifests WHERE checkpoint = ?')
      .get(id);
    return row && JSON.parse(row.manifest);
  }

  list({ board, cluster, image, ...page }: CheckpointFilter): Page<CheckpointRecord> {
    return this.page(
      { 'listed = ?': 1, 'board = ?': board, 'cluster = ?': cluster, 'image = ?': image },
      page,
    );
  }

  /** Those of a board or a cluster. */
  deleteUnlisted(id: string): void {
    this.database
      .sql('DELETE FROM checkpoints WHERE (board = :id OR cluster = :id) AND listed = 0')
      .run({ id });
  }
}
