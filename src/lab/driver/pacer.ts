const NS_PER_MS = 1_000_000;
/** A board that the host cannot keep up with owes no more than this, so it never races to catch up. */
const MAX_LAG_MS = 1000;
/** A busy guest runs in steps of this long, and an idle one shows its time moving at least this often. */
const MIN_SLEEP_MS = 2;
const MAX_SLEEP_MS = 200;

/** Ties simulated time to the wall clock. */
export class Pacer {
  /** The wall time at which simulated time would have been zero. */
  private zeroMs: number;

  constructor(simulatedNs: number) {
    this.zeroMs = performance.now() - simulatedNs / NS_PER_MS;
  }

  /** How far a board that has reached `simulatedNs` may run now. */
  allowedNs(simulatedNs: number): number {
    const now = performance.now();
    this.zeroMs = Math.max(this.zeroMs, now - simulatedNs / NS_PER_MS - MAX_LAG_MS);
    return Math.floor((now - this.zeroMs) * NS_PER_MS);
  }

  sleepMs(untilNs: number): number {
    const due = this.zeroMs + untilNs / NS_PER_MS - performance.now();
    return Math.min(MAX_SLEEP_MS, Math.max(MIN_SLEEP_MS, Math.ceil(due)));
  }
}
