import type { Pace } from '../../contract/types.js';
import type { RunRecord, RunTable } from '../../store/runs.js';

/** A run that has a place, or has been offered one. */
export interface Holder {
  id: string;
  owner: string;
}

/**
 * Chooses the next run. The token with the fewest places goes first, and among those the one that has waited
 * longest for a turn. `priority` orders only a token's own runs, or a high one would starve the other tokens.
 */
export class Fairness {
  private readonly lastTurn = new Map<string, number>();
  private turn = 0;

  constructor(private readonly runs: RunTable) {}

  next(pace: Pace, running: Holder[], offered: Holder[]): RunRecord | undefined {
    const places = new Map<string, number>();
    for (const { owner } of [...running, ...offered]) places.set(owner, (places.get(owner) ?? 0) + 1);
    const by = (counts: Map<string, number>, a: string, b: string): number =>
      (counts.get(a) ?? 0) - (counts.get(b) ?? 0);
    const owners = this.runs.ownersInQueue(pace).sort((a, b) => by(places, a, b) || by(this.lastTurn, a, b));

    const skipped = offered.map(({ id }) => id);
    for (const owner of owners) {
      const record = this.runs.nextInQueue(pace, owner, skipped);
      if (!record) continue;
      this.lastTurn.set(owner, ++this.turn);
      return record;
    }
    return undefined;
  }
}
