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

  notStopped(): BoardRecord[] {
    return this.select(`state IN ('running', 'paused')`);
  }
}
