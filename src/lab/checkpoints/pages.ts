import type { BoardState } from '../../sim/types.js';

/** The distinct pages that a board's state names. */
export function pageHashes({ memories }: Pick<BoardState, 'memories'>): string[] {
  return [...new Set(Object.values(memories).flatMap((pages) => pages.map(([, hash]) => hash)))];
}
