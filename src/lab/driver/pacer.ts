const NS_PER_MS = 1_000_000;
/** A board that the host cannot keep up with owes no more than this, so it never races to catch up. */
const MAX_LAG_MS = 1000;
/** A busy guest runs in steps of this long. */
const MIN_SLEEP_MS = 2;
/** Node's timers take no more than about 24 days. */
const LONGEST_SLEEP_MS = 86_400_000;
const USUAL_LONGEST_SLEEP_MS = 200;

/** Ties simulated time to the wall clock. */
export class Pacer {
  /** The wall time at which simulated time would have been zero. */
  private zeroMs: number;

  constructor(simulatedNs: number) {
    this.zeroMs = performance.now() - simulatedNs / NS_PER_MS;
  }

  /** How far a board may run now that has done its work up to `simulatedNs`. */
  allowedNs(simulatedNs: number): number {
    const now = performance.now();
    this.zeroMs = Math.max(this.zeroMs, now - simulatedNs / NS_PER_MS - MAX_LAG_MS);
    return Math.floor((now - this.zeroMs) * NS_PER_MS);
  }

  /** A caller that sleeps longer than usual must count its idle time as done, or it would seem to lag. */
  sleepMs(untilNs: number, longestMs = USUAL_LONGEST_SLEEP_MS): number {
    const due = this.zeroMs + untilNs / NS_PER_MS - performance.now();
    return Math.min(longestMs, LONGEST_SLEEP_MS, Math.max(MIN_SLEEP_MS, Math.ceil(due)));
  }
}
