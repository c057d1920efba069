import type { Board, BoardState, Page, PageQuery } from '../contract/types.js';
import type { Database } from './database.js';
import { Table } from './table.js';

export interface BoardRecord {
  view: Board;
  timingModel: number;
  /** Where its limits count from. */
  origin: { instructions: number; simulatedNs: number };
  wallMs: number;
  /** How many of its stored inputs it has taken. The rest are still to be replayed. */
  inputCount: number;
  inputBytes: number;
  /** What its devices' events and its artifacts take in the store. */
  noticeBytes?: number;
  artifactBytes?: number;
  /** An event's id is this plus the console's length, so each console byte has an id too. */
  eventBase: number;
  /** A checkpoint that equals its present state, from which a worker can load it. */
  savedAs: string | null;
  resets: number;
}

export interface BoardFilter extends PageQuery {
  state?: BoardState;
  image?: string;
}

export class BoardTable extends Table<BoardRecord> {
  constructor(database: Database) {
    super(
      database,
      'boards',
      {
        id: ({ view }) => view.id,
        run: ({ view }) => view.run,
        cluster: ({ view }) => view.cluster ?? null,
        image: ({ view }) => view.image,
        state: ({ view }) => view.state,
      },
      ({ view, inputBytes, noticeBytes = 0, artifactBytes = 0 }) =>
        view.consoleBytes + inputBytes + noticeBytes + artifactBytes,
    );
  }

  list({ state, image, ...page }: BoardFilter): Page<BoardRecord> {
    return this.page({ 'run IS ?': null, 'state = ?': state, 'image = ?': image }, page);
  }

  /** A board of a cluster goes only with all of it. */
  deleteWithCluster(id: string): void {
    this.database.sql('DELETE FROM clusters WHERE id = (SELECT cluster FROM boards WHERE id = ?)').run(id);
    this.delete(id);
  }

  /** Those of clusters are left out. */
  notStopped(): BoardRecord[] {
    return this.select(`state IN ('running', 'paused') AND cluster IS NULL`);
  }
}
