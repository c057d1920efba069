import type { BoardState } from '../../sim/types.js';
import { pageHashes } from './pages.js';

export const MANIFEST_VERSION = 1;

export interface SavedBoard {
  image: string;
  state: BoardState;
  /** The blobs that make up the console from reset, and the input log as lines of JSON. */
  console: string[];
  inputs: string[];
}

/** All of a checkpoint but its blobs and images. */
export interface Manifest {
  version: typeof MANIFEST_VERSION;
  timingModel: number;
  boards: [SavedBoard];
}

export function blobHashes({ boards }: Manifest): string[] {
  return [
    ...new Set(boards.flatMap((board) => [...pageHashes(board.state), ...board.console, ...board.inputs])),
  ];
}
