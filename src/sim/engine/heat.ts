/** Decides when to translate, and what. */
import { Control, Mark } from './layout.js';

interface Tuning {
  /** An address is reported each time that its arrivals add up to this heat. */
  readonly hot: number;
  readonly reportsToTranslate: number;
  /**
   * What a module and each region in it take to compile, in interpreted instructions. Translation waits until
   * interpreting has cost as much, so that neither choice can lose much. Most RTEMS tests end before that.
   */
  readonly moduleCost: number;
  readonly regionCost: number;
  readonly includesUnrunCode?: boolean;
}

const USUAL: Tuning = { hot: 3000, reportsToTranslate: 2, moduleCost: 300_000, regionCost: 30_000 };

/** With `early` and `eager`, short test programs reach the translator. */
const TUNINGS = {
  translate: USUAL,
  interpret: USUAL,
  early: { ...USUAL, hot: 600, moduleCost: 0, regionCost: 0 },
  eager: { hot: 0, reportsToTranslate: 1, moduleCost: 0, regionCost: 0, includesUnrunCode: true },
} satisfies Record<string, Tuning>;

export type Policy = keyof typeof TUNINGS;

/** This keeps one translation from holding up the other boards of a thread for long. */
const MAX_REGIONS_IN_MODULE = 64;
const MAX_REMEMBERED = 4096;
/** Code must still have run often enough for its profile to mean something. */
const MAX_SHARERS = 32;

export class Heat {
  private readonly tuning: Tuning;
  private sharers = 1;
  /** How often each address without a region has been reported. */
  private readonly reports = new Map<number, number>();
  /** Those that have been reported often enough. */
  private readonly waiting = new Set<number>();

  constructor(
    policy: Policy,
    private readonly control: DataView,
  ) {
    this.tuning = TUNINGS[policy];
    this.setSharers(1);
  }

  get shares(): boolean {
    return this.tuning === USUAL;
  }

  /** How many boards would gain from a translation. */
  setSharers(boards: number): void {
    this.sharers = Math.min(boards, MAX_SHARERS);
    this.control.setUint32(Control.hotMark, Mark.cold + this.tuning.hot / this.sharers, true);
  }

  get includesUnrunCode(): boolean {
    return this.tuning.includesUnrunCode ?? false;
  }

  /** Returns the addresses to translate now, this one first, if that is due. */
  report(address: number): number[] | undefined {
    const { reports, waiting } = this;
    const { reportsToTranslate, moduleCost, regionCost } = this.tuning;
    if (reports.size >= MAX_REMEMBERED) {
      reports.clear();
      waiting.clear();
    }
    reports.set(address, (reports.get(address) ?? 0) + 1);
    if (reports.get(address)! < reportsToTranslate) return undefined;
    waiting.add(address);
    const size = Math.min(waiting.size, MAX_REGIONS_IN_MODULE);
    const interpreted = this.control.getUint32(Control.interpreted, true);
    const cost = (moduleCost + regionCost * size) / this.sharers;
    if (interpreted < cost) return undefined;

    // What is left over pays for those that did not fit.
    this.control.setUint32(Control.interpreted, waiting.size > size ? interpreted - cost : 0, true);
    waiting.delete(address);
    const batch = [address, ...[...waiting].slice(0, size - 1)];
    for (const entry of batch) {
      reports.delete(entry);
      waiting.delete(entry);
    }
    return batch;
  }
}
