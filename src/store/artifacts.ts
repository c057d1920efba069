import type { Artifact } from '../contract/types.js';
import type { ArtifactChange } from '../sim/types.js';
import type { Database } from './database.js';

/** The files that guests have written since their boards' reset. */
export class Artifacts {
  constructor(private readonly database: Database) {}

  change(board: string, { name, size, emptied, pieces }: ArtifactChange): void {
    const { database } = this;
    if (emptied) database.sql('DELETE FROM artifacts WHERE board = ? AND name = ?').run(board, name);
    database
      .sql('INSERT INTO artifacts VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET size = excluded.size')
      .run(board, name, size);
    const put = database.sql('INSERT OR REPLACE INTO artifact_pieces VALUES (?, ?, ?, ?)');
    for (const { start, bytes } of pieces) put.run(board, name, start, bytes);
  }

  list(board: string): Artifact[] {
    return this.database
      .sql<Artifact>('SELECT name, size FROM artifacts WHERE board = ? ORDER BY name')
      .all(board);
  }

  /** All at once, because the guest may be writing to it. */
  read(board: string, name: string): Buffer | undefined {
    const artifact = this.list(board).find((each) => each.name === name);
    if (!artifact) return undefined;
    const file = Buffer.alloc(artifact.size);
    const pieces = this.database
      .sql<{ start: number; bytes: Buffer }>(
        'SELECT start, bytes FROM artifact_pieces WHERE board = ? AND name = ?',
      )
      .iterate(board, name);
    for (const { start, bytes } of pieces) bytes.copy(file, start);
    return file;
  }

  clear(board: string): void {
    this.database.sql('DELETE FROM artifacts WHERE board = ?').run(board);
  }
}
