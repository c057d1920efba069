/** Data that arrives out of order, for IP's fragments and TCP's segments alike. */
import { MAX_PIECES } from './limits.js';

export interface Piece {
  start: number;
  data: Uint8Array;
}

export function endOf(piece: Piece): number {
  return piece.start + piece.data.length;
}

/**
 * Keeps a copy of what `pieces`, which are in order and disjoint, lack of `piece`. What came first stays.
 * Returns how many bytes were new.
 */
export function addPiece(pieces: Piece[], piece: Piece): number {
  const end = endOf(piece);
  let added = 0;
  let from = piece.start;
  for (let index = 0; from < end && pieces.length < MAX_PIECES; index++) {
    const next = pieces[index];
    const to = Math.min(end, next?.start ?? end);
    if (from < to) {
      const data = new Uint8Array(piece.data.subarray(from - piece.start, to - piece.start));
      pieces.splice(index, 0, { start: from, data });
      added += data.length;
      from = to;
    } else if (next) {
      from = Math.max(from, endOf(next));
    }
  }
  return added;
}

export function bytesIn(pieces: readonly Piece[]): number {
  return pieces.reduce((sum, piece) => sum + piece.data.length, 0);
}
