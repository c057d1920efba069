/** The percentiles of many durations, in bounded memory. */

export interface Summary {
  count: number;
  bestNs: number;
  p50Ns: number;
  p90Ns: number;
  p99Ns: number;
  worstNs: number;
}

/** Up to this many different values, percentiles are exact. Later ones are rounded up to four digits or so. */
const MAX_EXACT_VALUES = 4096;
const KEPT_BITS = 10;

export class Distribution {
  private readonly counts = new Map<number, number>();
  private count = 0;
  private best = Infinity;
  private worst = 0;

  add(ns: number): void {
    const isExact = this.counts.size < MAX_EXACT_VALUES || this.counts.has(ns);
    const step = isExact ? 1 : 2 ** Math.max(0, Math.floor(Math.log2(ns)) - KEPT_BITS);
    const value = Math.ceil(ns / step) * step;
    this.counts.set(value, (this.counts.get(value) ?? 0) + 1);
    this.count++;
    this.best = Math.min(this.best, ns);
    this.worst = Math.max(this.worst, ns);
  }

  /** By the nearest rank. Null if nothing was added. */
  summary(): Summary | null {
    const { count, best, worst } = this;
    if (count === 0) return null;
    const values = [...this.counts].sort(([a], [b]) => a - b);
    const percentile = (percent: number): number => {
      let left = Math.ceil((count * percent) / 100);
      return Math.min(worst, values.find(([, times]) => (left -= times) <= 0)![0]);
    };
    return {
      count,
      bestNs: best,
      p50Ns: percentile(50),
      p90Ns: percentile(90),
      p99Ns: percentile(99),
      worstNs: worst,
    };
  }
}
