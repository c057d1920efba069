/** A debugger's checkpoints, in memory. They thin out with distance from where it works. */
import type { Board } from '../../board.js';
import { PAGE_BYTES } from '../../engine/memory.js';
import type { BoardState, Moment, PageSource } from '../../types.js';
import { MiB } from '../../units.js';
import { isBefore } from './moments.js';

export const MAX_SNAPSHOTS = 128;
export const MAX_SNAPSHOT_BYTES = 256 * MiB;
/** In instructions. Replaying this many takes a few milliseconds. */
export const SPACING = 2_000_000;
/** Copying and hashing a page takes as long as about a tenth of this many instructions. */
const SPACING_PER_PAGE = 300_000;

export interface KeptSnapshot {
  readonly state: BoardState;
  /** How many inputs the board had taken. */
  readonly taken: number;
  /** A replay cannot be relied on to make it again. */
  readonly pinned: boolean;
}

export class Snapshots {
  /** In order of time. */
  private kept: KeptSnapshot[] = [];
  private readonly pages = new Map<string, { bytes: Uint8Array; users: number }>();
  private spacing = SPACING;

  readonly page: PageSource = (hash) => this.pages.get(hash)!.bytes;

  /** The latest that is not after the moment. */
  upTo(moment: Moment): KeptSnapshot | undefined {
    return this.kept.findLast(({ state }) => !isBefore(moment, state.moment));
  }

  /** Takes one if the last is far enough back to be worth the time. */
  offer(board: Board, taken: number): void {
    const { moment } = board;
    const previous = this.upTo(moment)?.state.moment.instructions ?? 0;
    if (moment.instructions - previous >= this.spacing) this.take(board, taken);
  }

  take(board: Board, taken: number, pinned = false): KeptSnapshot {
    const { state, page } = board.snapshot();
    const hashes = hashesOf(state);
    const fresh = [...hashes].filter((hash) => !this.pages.has(hash)).length;
    this.spacing = SPACING + fresh * SPACING_PER_PAGE;
    const snapshot = { state, taken, pinned };
    if (!pinned && hashes.size * PAGE_BYTES > MAX_SNAPSHOT_BYTES) return snapshot;

    for (const hash of hashes) {
      const entry = this.pages.get(hash) ?? { bytes: page(hash), users: 0 };
      entry.users++;
      this.pages.set(hash, entry);
    }
    const earlier = this.upTo(state.moment);
    this.kept.splice(earlier ? this.kept.indexOf(earlier) + 1 : 0, 0, snapshot);
    this.thinAround(state.moment.instructions);
    return snapshot;
  }

  dropIf(unwanted: (snapshot: KeptSnapshot) => boolean): void {
    for (const { state } of this.kept.filter(unwanted)) {
      for (const hash of hashesOf(state)) {
        if (--this.pages.get(hash)!.users === 0) this.pages.delete(hash);
      }
    }
    this.kept = this.kept.filter((snapshot) => !unwanted(snapshot));
  }

  /** Drops those that leave the smallest gap for their distance, which spaces the rest geometrically. */
  private thinAround(here: number): void {
    const countAt = (index: number): number | undefined => this.kept[index]?.state.moment.instructions;
    while (this.kept.length > MAX_SNAPSHOTS || this.pages.size * PAGE_BYTES > MAX_SNAPSHOT_BYTES) {
      const losses = this.kept.map(({ pinned }, index) => {
        const gap = (countAt(index + 1) ?? countAt(index)!) - (countAt(index - 1) ?? 0);
        return pinned ? Infinity : gap / (1 + Math.abs(countAt(index)! - here));
      });
      const least = Math.min(...losses);
      if (least === Infinity) return;
      const victim = this.kept[losses.indexOf(least)];
      this.dropIf((snapshot) => snapshot === victim);
    }
  }
}

function hashesOf({ memories }: BoardState): Set<string> {
  return new Set(Object.values(memories).flatMap((pages) => pages.map(([, hash]) => hash)));
}
