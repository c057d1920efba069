/** Owns a board's translated regions: when they are made, and when they must go. */
import { instantiateCore, type Core } from './core-module.js';
import { Heat, type Policy } from './heat.js';
import type { InstructionSet } from './instruction-set.js';
import { INSTRUCTION_BYTES, Mark } from './layout.js';
import { granuleOf, type CodeWatcher, type Memory } from './memory.js';
import { Observe } from './observation.js';
import { isRecorded, recordedTargets } from './protocol.js';
import { emitModule, exportName } from './translate/emit.js';
import { RegionFinder } from './translate/finder.js';
import type { Region } from './translate/region.js';

export type { Policy };

/** This keeps one translation from holding up the other boards of a thread for long. */
const MAX_INSTRUCTIONS_IN_MODULE = 4000;
/** How often a region is translated again to take in code that has started to run. */
const MAX_REVISIONS = 6;
/** Having made this much, the cache starts afresh, so that no guest can fill the host's memory with code. */
export const MAX_MODULES = 512;
export const MAX_REGIONS = 4096;
export const MAX_TRANSLATED_INSTRUCTIONS = 250_000;

interface Translation {
  readonly entry: number;
  readonly revision: number;
  /** Where the instructions came from. */
  readonly offsets: ReadonlySet<number>;
  readonly coldExits: ReadonlySet<number>;
  /** Each indirect jump, with the targets that were known. */
  readonly jumps: ReadonlyMap<number, readonly number[]>;
}

/** A region that is yet to be compiled. */
interface Plan extends Translation {
  readonly region: Region;
}

export interface CodeCounters {
  modules: number;
  regions: number;
  instructions: number;
  invalidations: number;
  flushes: number;
}

export class CodeCache implements CodeWatcher {
  /** Totals since the board was made. */
  readonly counters: CodeCounters = { modules: 0, regions: 0, instructions: 0, invalidations: 0, flushes: 0 };
  /** A table keeps alive every module that imports it, so only a new core frees code. */
  core: Core;
  private countersAtFlush = { ...this.counters };
  private readonly heat: Heat;
  private readonly marks: Uint16Array;
  private readonly translations = new Set<Translation>();
  private readonly byGranule = new Map<number, Set<Translation>>();
  /** How many want each one. */
  private readonly breakpoints = new Map<number, number>();
  /** The `Observe` bits that the code has been made for. */
  private observed = 0;

  constructor(
    private readonly isa: InstructionSet,
    private readonly memory: Memory,
    private readonly helpers: WebAssembly.ModuleImports,
    policy: Policy,
    /** Must keep regions that are on the host's stack from going on. */
    private readonly onInvalidate: () => void,
  ) {
    const { codeMap, guestBytes } = memory.layout;
    this.heat = new Heat(policy, memory.view);
    this.core = instantiateCore(isa, memory, helpers, false);
    this.marks = new Uint16Array(memory.wasm.buffer, codeMap, guestBytes / INSTRUCTION_BYTES);
    memory.watcher = this;
  }

  /** The word at an address in RAM or ROM. */
  readonly fetch = (address: number): number | undefined => {
    const offset = this.offsetOf(address);
    return offset === undefined ? undefined : this.memory.read(offset, INSTRUCTION_BYTES);
  };

  /** Answers `Request.translate`. */
  onHot(address: number): void {
    this.setMark(address, Mark.cold);
    const batch = this.heat.report(address);
    if (batch) this.translate(batch.filter((entry) => !this.hasBreakpoint(entry)));
  }

  /** Takes all regions and breakpoints out of the code map. */
  clear(): void {
    for (const translation of this.translations) this.drop(translation);
    for (const address of this.breakpoints.keys()) this.setMark(address, Mark.cold);
    this.breakpoints.clear();
  }

  /** Starts afresh if the code cannot note down what these `Observe` bits ask for. */
  prepareToObserve(bits: number): void {
    const before = this.observed;
    this.observed |= bits;
    if (!before !== !this.observed || (before ^ this.observed) & Observe.coverage) this.flush();
  }

  /** A breakpoint stays until each who enabled it has disabled it. Those outside memory are never reached. */
  setBreakpoint(address: number, enabled: boolean): void {
    const offset = this.offsetOf(address);
    if (offset === undefined) return;
    this.invalidate(offset, INSTRUCTION_BYTES);
    const wanted = (this.breakpoints.get(address) ?? 0) + (enabled ? 1 : -1);
    if (wanted > 0) this.breakpoints.set(address, wanted);
    else this.breakpoints.delete(address);
    this.setMark(address, wanted > 0 ? Mark.breakpoint : Mark.cold);
  }

  hasBreakpoint(address: number): boolean {
    return this.breakpoints.has(address);
  }

  holdsCode(granule: number): boolean {
    return this.byGranule.has(granule);
  }

  invalidate(offset: number, length: number): void {
    if (this.translations.size === 0) return;
    const end = offset + length;
    for (let at = offset - (offset % INSTRUCTION_BYTES); at < end; at += INSTRUCTION_BYTES) {
      for (const translation of this.byGranule.get(granuleOf(at)) ?? []) {
        if (!translation.offsets.has(at)) continue;
        this.counters.invalidations++;
        this.drop(translation);
        this.onInvalidate();
      }
    }
  }

  private leavesFor({ revision, coldExits, jumps }: Translation, address: number): boolean {
    if (revision >= MAX_REVISIONS) return false;
    if (coldExits.has(address)) return this.markAt(address) !== Mark.neverRun;
    const isNewTarget = ([jump, known]: [number, readonly number[]]): boolean =>
      !known.includes(address) && isRecorded(this.memory.view, jump, address);
    return jumps.size > 0 && [...jumps].some(isNewTarget);
  }

  /** The first address is where the CPU stands. Any other that is passed over turns hot again if it matters. */
  private translate([current, ...others]: readonly number[]): void {
    this.flushIfFull();
    const finder = this.regionFinder();
    const plans = new Map<number, Plan>();
    const covered = new Set<number>();
    let instructions = 0;
    const add = (entry: number, revision: number): void => {
      const plan = this.plan(finder, entry, revision);
      plans.set(entry, plan);
      plan.offsets.forEach((offset) => covered.add(offset));
      instructions += plan.region.nodes.length;
    };
    const hasRoom = (): boolean => instructions < MAX_INSTRUCTIONS_IN_MODULE;

    for (const address of [current!, ...others.toSorted((a, b) => a - b)]) {
      // Where regions keep leaving for this address, it is better to grow them than to hop to another.
      const outgrown = [...this.translations].filter((translation) => this.leavesFor(translation, address));
      for (const translation of outgrown) {
        if (!hasRoom()) break;
        this.drop(translation);
        add(translation.entry, translation.revision + 1);
      }
      if (hasRoom() && outgrown.length === 0 && !covered.has(this.offsetOf(address)!)) add(address, 0);
    }
    this.compile([...plans.values()]);
  }

  private flushIfFull(): void {
    const made = (counter: keyof CodeCounters): number =>
      this.counters[counter] - this.countersAtFlush[counter];
    const hasRoom =
      made('modules') < MAX_MODULES &&
      made('regions') < MAX_REGIONS &&
      made('instructions') < MAX_TRANSLATED_INSTRUCTIONS;
    if (!hasRoom) this.flush();
  }

  private flush(): void {
    for (const translation of this.translations) this.drop(translation);
    this.core = instantiateCore(this.isa, this.memory, this.helpers, this.observed !== 0);
    this.counters.flushes++;
    this.countersAtFlush = { ...this.counters };
  }

  private regionFinder(): RegionFinder {
    return new RegionFinder(this.isa, this.memory.layout, {
      fetch: this.fetch,
      includes: (address) => {
        const mark = this.markAt(address);
        return mark !== Mark.breakpoint && (mark !== Mark.neverRun || this.heat.includesUnrunCode);
      },
      targetsOf: (jump) => recordedTargets(this.memory.view, jump),
    });
  }

  private plan(finder: RegionFinder, entry: number, revision: number): Plan {
    const region = finder.find(entry);
    const offsets = new Set(region.nodes.map((node) => this.offsetOf(node.pc)!));
    return { entry, revision, offsets, coldExits: region.coldExits, jumps: region.jumps, region };
  }

  private compile(plans: readonly Plan[]): void {
    const { isa, memory } = this;
    const { table } = this.core;
    const regions = plans.map(({ region }) => region);
    const covered = this.observed & Observe.coverage ? (offset: number) => memory.covered(offset) : undefined;
    const module = new WebAssembly.Module(emitModule(isa, memory.layout, regions, covered));
    const first = table.grow(plans.length);
    const { exports } = new WebAssembly.Instance(module, { env: { memory: memory.wasm, table } });
    this.counters.modules++;
    plans.forEach(({ region, ...translation }, i) => {
      table.set(first + i, exports[exportName(region)]);
      this.setMark(translation.entry, Mark.region + first + i);
      this.keep(translation);
    });
  }

  private keep(translation: Translation): void {
    this.translations.add(translation);
    this.counters.regions++;
    this.counters.instructions += translation.offsets.size;
    for (const offset of translation.offsets) {
      const granule = granuleOf(offset);
      const users = this.byGranule.get(granule);
      if (users) {
        users.add(translation);
      } else {
        this.byGranule.set(granule, new Set([translation]));
        this.memory.reconsider(granule);
      }
    }
  }

  private drop(translation: Translation): void {
    this.translations.delete(translation);
    this.setMark(translation.entry, Mark.cold);
    for (const offset of translation.offsets) {
      const granule = granuleOf(offset);
      const users = this.byGranule.get(granule);
      if (users?.delete(translation) && users.size === 0) {
        this.byGranule.delete(granule);
        this.memory.reconsider(granule);
      }
    }
  }

  private offsetOf(address: number): number | undefined {
    return address % INSTRUCTION_BYTES === 0
      ? this.memory.layout.offsetOf(address, INSTRUCTION_BYTES)
      : undefined;
  }

  private markAt(address: number): number | undefined {
    const offset = this.offsetOf(address);
    return offset === undefined ? undefined : this.marks[offset / INSTRUCTION_BYTES];
  }

  private setMark(address: number, mark: number): void {
    this.marks[this.offsetOf(address)! / INSTRUCTION_BYTES] = mark;
  }
}
