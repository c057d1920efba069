import { isFailure, type Verdict } from './verdict.js';

export interface Scored {
  name: string;
  /** Null while the run has not finished. */
  verdict: Verdict | null;
}

export interface Change {
  name: string;
  before: Verdict | null;
  after: Verdict | null;
}

export interface Comparison {
  /** Fails now, and did not before. A new test that fails is here as well as in `added`. */
  newlyFailing: Change[];
  /** Passes now, and before had failed, expectedly or not. */
  newlyPassing: Change[];
  stillFailing: Change[];
  added: Change[];
  removed: Change[];
}

/** Pairs runs by name, and runs of one name in their order. A cancelled or unfinished run shows nothing. */
export function compareSuites(before: readonly Scored[], after: readonly Scored[]): Comparison {
  const unpaired = new Map<string, Scored[]>();
  for (const run of before.toReversed()) {
    const namesakes = unpaired.get(run.name) ?? [];
    namesakes.push(run);
    unpaired.set(run.name, namesakes);
  }

  const comparison: Comparison = {
    newlyFailing: [],
    newlyPassing: [],
    stillFailing: [],
    added: [],
    removed: [],
  };
  for (const { name, verdict } of after) {
    const earlier = unpaired.get(name)?.pop();
    const change = { name, before: earlier?.verdict ?? null, after: verdict };
    if (!earlier) comparison.added.push(change);
    if (failed(verdict)) {
      comparison[failed(change.before) ? 'stillFailing' : 'newlyFailing'].push(change);
    } else if (verdict === 'passed' && (failed(change.before) || excused(change.before))) {
      comparison.newlyPassing.push(change);
    }
  }
  const removed = [...unpaired.values()].flat().reverse();
  comparison.removed = removed.map(({ name, verdict }) => ({ name, before: verdict, after: null }));
  return comparison;
}

function failed(verdict: Verdict | null): boolean {
  return verdict !== null && verdict !== 'cancelled' && isFailure(verdict);
}

function excused(verdict: Verdict | null): boolean {
  return verdict === 'expected-fail' || verdict === 'indeterminate';
}
