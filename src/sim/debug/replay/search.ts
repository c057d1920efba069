/** Finds the last time that something happened, by replaying ever earlier stretches of a run with probes on. */
import type { Remove } from '../../engine/probes.js';
import type { Moment } from '../../types.js';
import type { History, Replay } from './history.js';
import { isBefore, type Work } from './moments.js';
import { SPACING } from './snapshots.js';

/** Probes can be slow, so a stretch longer than this is first run without them, to leave snapshots in it. */
const LONGEST_STRETCH = 16 * SPACING;

export interface Search<Found> {
  /** Puts probes on a board. They tell `found` of each occurrence, and never end the run. */
  arm(replay: Replay, found: (occurrence: Found) => void): Remove;
  /** Told of each moment from which on there was none. */
  cleared?(from: Moment): void;
}

export function* findLast<Found>(
  history: History,
  from: Moment,
  search: Search<Found>,
): Work<Found | undefined> {
  for (let upper = from; history.start.instructions < upper.instructions;) {
    const replay = yield* startOfStretch(history, upper);
    const lower = replay.board.moment;
    let last: Found | undefined;
    const remove = search.arm(replay, (occurrence) => (last = occurrence));
    yield* replay.runTo(upper);
    remove();
    replay.board.dispose();
    if (last !== undefined) return last;
    if (!isBefore(lower, upper)) break;
    search.cleared?.((upper = lower));
  }
  return undefined;
}

function* startOfStretch(history: History, upper: Moment): Work<Replay> {
  const replay = history.replayFrom({ instructions: upper.instructions - 1, cycle: Infinity });
  if (upper.instructions - replay.board.moment.instructions > LONGEST_STRETCH) {
    yield* replay.runTo({ instructions: upper.instructions - SPACING, cycle: 0 });
    history.snapshots.take(replay.board, replay.taken);
  }
  return replay;
}
