/** Owns a board's translated regions: when they are made, and when they must go. */
import { instantiateCore, type Core } from './core-module.js';
import { Heat, type Policy } from './heat.js';
import type { InstructionSet } from './instruction-set.js';
import { INSTRUCTION_BYTES, Mark } from './layout.js';
import { type Library, libraryOf, type Translation } from './library.js';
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

/** A region that is yet to be compiled. */
interface Plan extends Translation {
  readonly region: Region;
}

export interface CodeCounters {
  modules: number;
  /** Those of the modules that another board had compiled. */
  borrowedModules: number;
  regions: number;
  instructions: number;
  invalidations: number;
  flushes: number;
}

export class CodeCache implements CodeWatcher {
  /** Totals since the board was made. */
  readonly counters: CodeCounters = {
    modules: 0,
    borrowedModules: 0,
    regions: 0,
    instructions: 0,
    invalidations: 0,
    flushes: 0,
  };
  /** A table keeps alive every module that imports it, so only a new core frees code. */
  core: Core;
  private countersAtFlush = { ...this.counters };
  private readonly heat: Heat;
  private readonly marks: Uint16Array;
  private library: Library | undefined;
  /** By entry. */
  private readonly translations = new Map<number, Translation>();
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
    if (this.borrowFor(address)) return;
    const batch = this.heat.report(address);
    if (batch) this.translate(batch.filter((entry) => !this.hasBreakpoint(entry)));
  }

  /** Shares translations with the other boards on this thread that name the same object, such as their image. */
  shareBy(owner: object): void {
    if (!this.heat.shares) return;
    this.library = libraryOf(owner, `${this.isa.key} ${this.memory.layout.key}`);
    this.library.boards++;
  }

  /** Call it now and then: the more boards gain from a translation, the sooner it pays. */
  weighSharing(): void {
    this.heat.setSharers(this.library?.boards ?? 1);
  }

  /** Takes all regions and breakpoints out of the code map, for good. */
  clear(): void {
    if (this.library) this.library.boards--;
    for (const translation of this.translations.values()) this.drop(translation);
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
        if (!translation.words.has(at)) continue;
        this.counters.invalidations++;
        this.drop(translation);
        this.onInvalidate();
      }
    }
  }

  private outgrownBy(address: number): Translation[] {
    return [...this.translations.values()].filter((translation) => this.leavesFor(translation, address));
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
      for (const offset of plan.words.keys()) covered.add(offset);
      instructions += plan.region.nodes.length;
    };
    const hasRoom = (): boolean => instructions < MAX_INSTRUCTIONS_IN_MODULE;

    for (const address of [current!, ...others.toSorted((a, b) => a - b)]) {
      // Where regions keep leaving for this address, it is better to grow them than to hop to another.
      const outgrown = this.outgrownBy(address);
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
    for (const translation of this.translations.values()) this.drop(translation);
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
    const words = new Map(region.nodes.map(({ pc, word }) => [this.offsetOf(pc)!, word]));
    return { entry, revision, words, coldExits: region.coldExits, jumps: region.jumps, region };
  }

  private compile(plans: readonly Plan[]): void {
    const { isa, memory } = this;
    const covers = this.observed & Observe.coverage;
    const covered = covers ? (offset: number) => memory.covered(offset) : undefined;
    const regions = plans.map(({ region }) => region);
    const batch = {
      module: new WebAssembly.Module(emitModule(isa, memory.layout, regions, covered)),
      translations: plans.map(({ entry, revision, words, coldExits, jumps }) => ({
        entry,
        revision,
        words,
        coldExits,
        jumps,
      })),
    };
    this.install(batch.module, batch.translations);
    if (!covers) this.library?.add(batch);
  }

  /** Takes what another board has made for this address. Returns whether there was any. */
  private borrowFor(address: number): boolean {
    const { library } = this;
    if (!library || this.observed & Observe.coverage) return false;
    const outgrown = library.boards > 1 ? this.outgrownBy(address) : [];
    for (const entry of [address, ...outgrown.map((translation) => translation.entry)]) {
      const batch = library.find(entry);
      const fitting = batch?.translations.filter((translation) => this.isImprovedBy(translation)) ?? [];
      if (!fitting.some((translation) => translation.entry === entry)) continue;
      this.flushIfFull();
      this.install(batch!.module, fitting);
      this.counters.borrowedModules++;
      return true;
    }
    return false;
  }

  private isImprovedBy({ entry, revision, words }: Translation): boolean {
    if (revision <= (this.translations.get(entry)?.revision ?? -1)) return false;
    for (const [offset, word] of words) {
      const isBreakpoint = this.marks[offset / INSTRUCTION_BYTES] === Mark.breakpoint;
      if (isBreakpoint || this.memory.read(offset, INSTRUCTION_BYTES) !== word) return false;
    }
    return true;
  }

  private install(module: WebAssembly.Module, translations: readonly Translation[]): void {
    const { table } = this.core;
    const first = table.grow(translations.length);
    const { exports } = new WebAssembly.Instance(module, { env: { memory: this.memory.wasm, table } });
    this.counters.modules++;
    translations.forEach((translation, i) => {
      const earlier = this.translations.get(translation.entry);
      if (earlier) this.drop(earlier);
      this.keep(translation);
      table.set(first + i, exports[exportName(translation.entry)]);
      this.setMark(translation.entry, Mark.region + first + i);
    });
  }

  private keep(translation: Translation): void {
    this.translations.set(translation.entry, translation);
    this.counters.regions++;
    this.counters.instructions += translation.words.size;
    for (const offset of translation.words.keys()) {
      // Borrowed code may not have run here, and a later revision must not leave it out.
      if (this.marks[offset / INSTRUCTION_BYTES] === Mark.neverRun)
        this.marks[offset / INSTRUCTION_BYTES] = Mark.cold;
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
    this.translations.delete(translation.entry);
    this.setMark(translation.entry, Mark.cold);
    for (const offset of translation.words.keys()) {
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
