/** Owns a board's translated regions: when they are made, and when they must go. */
import { setFlagsFromString } from 'node:v8';
import type { CoreExports } from './core-module.js';
import type { InstructionSet } from './instruction-set.js';
import { Control, INSTRUCTION_BYTES, Mark } from './layout.js';
import { GRANULE_BYTES, type CodeWatcher, type Memory } from './memory.js';
import { isRecorded, recordedTargets, regionImports } from './protocol.js';
import { emitRegion } from './translate/emit.js';
import { findRegion, type CodeSource } from './translate/region.js';
import { encodeModule } from './wasm/module.js';

// Without the hints, V8 lays exits out in line and spends registers on them.
setFlagsFromString('--experimental-wasm-branch-hinting');

/** `eager` translates everything at first sight, so that tests reach the translator with short programs. */
export type Policy = 'translate' | 'interpret' | 'eager';

/** Translating a region takes about as long as interpreting the arrivals that add up to this heat. */
const HOT = 6000;
/** How often a region is translated again to take in code that has started to run. */
const MAX_REVISIONS = 6;
/** Past either of these the cache starts afresh, so that no guest can fill the host's memory with code. */
export const MAX_REGIONS = 4096;
export const MAX_TRANSLATED_INSTRUCTIONS = 250_000;

interface Translation {
  readonly entry: number;
  readonly element: number;
  readonly revision: number;
  /** Where the instructions came from. */
  readonly offsets: ReadonlySet<number>;
  readonly coldExits: ReadonlySet<number>;
  /** Each indirect jump, with the targets that were known. */
  readonly jumps: ReadonlyMap<number, readonly number[]>;
}

export interface CodeCounters {
  regions: number;
  instructions: number;
  invalidations: number;
  flushes: number;
}

const granuleOf = (offset: number): number => Math.floor(offset / GRANULE_BYTES);

export class CodeCache implements CodeWatcher {
  /** Totals since the board was made. */
  readonly counters: CodeCounters = { regions: 0, instructions: 0, invalidations: 0, flushes: 0 };
  private readonly marks: Uint16Array;
  private readonly translations = new Set<Translation>();
  private readonly byGranule = new Map<number, Set<Translation>>();
  private readonly freeElements: number[] = [];
  private heldInstructions = 0;

  constructor(
    private readonly isa: InstructionSet,
    private readonly memory: Memory,
    private readonly table: WebAssembly.Table,
    private readonly core: CoreExports,
    private readonly policy: Policy,
    /** Must keep regions that are on the host's stack from going on. */
    private readonly onInvalidate: () => void,
  ) {
    const { codeMap, guestBytes } = memory.layout;
    this.marks = new Uint16Array(memory.wasm.buffer, codeMap, guestBytes / INSTRUCTION_BYTES);
    memory.view.setUint32(Control.hotMark, Mark.cold + (policy === 'eager' ? 0 : HOT), true);
    memory.watcher = this;
  }

  /** The word at an address in RAM or ROM. */
  readonly fetch = (address: number): number | undefined => {
    const offset = this.offsetOf(address);
    return offset === undefined ? undefined : this.memory.read(offset, INSTRUCTION_BYTES);
  };

  /** Answers `Request.translate`. */
  onHot(address: number): void {
    if (this.translations.size >= MAX_REGIONS || this.heldInstructions >= MAX_TRANSLATED_INSTRUCTIONS) {
      this.counters.flushes++;
      for (const translation of this.translations) this.drop(translation);
    }
    // Where regions keep leaving for this address, it is better to grow them than to hop to another.
    const outgrown = [...this.translations].filter((translation) => this.leavesFor(translation, address));
    for (const translation of outgrown) {
      this.drop(translation);
      this.translate(translation.entry, translation.revision + 1);
    }
    if (outgrown.length > 0) this.setMark(address, Mark.cold);
    else this.translate(address, 0);
  }

  /** Breakpoints outside memory are never reached, and are ignored. */
  setBreakpoint(address: number, enabled: boolean): void {
    const offset = this.offsetOf(address);
    if (offset === undefined) return;
    this.invalidate(offset, INSTRUCTION_BYTES);
    this.setMark(address, enabled ? Mark.breakpoint : Mark.cold);
  }

  hasBreakpoint(address: number): boolean {
    return this.markAt(address) === Mark.breakpoint;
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
    if (revision >= MAX_REVISIONS || this.policy === 'eager') return false;
    if (coldExits.has(address)) return this.markAt(address) !== Mark.neverRun;
    const isNewTarget = ([jump, known]: [number, readonly number[]]): boolean =>
      !known.includes(address) && isRecorded(this.memory.view, jump, address);
    return [...jumps].some(isNewTarget);
  }

  private translate(entry: number, revision: number): void {
    const { isa, memory } = this;
    const jumps = new Map<number, readonly number[]>();
    const source: CodeSource = {
      fetch: this.fetch,
      includes: (address) => {
        const mark = this.markAt(address);
        return mark !== Mark.breakpoint && (mark !== Mark.neverRun || this.policy === 'eager');
      },
      targetsOf: (jump) => {
        const targets = recordedTargets(memory.view, jump);
        jumps.set(jump, targets);
        return targets;
      },
    };
    const region = findRegion(isa, memory.layout, source, entry);
    const functions = { region: emitRegion(isa, memory.layout, region) };
    const module = new WebAssembly.Module(encodeModule({ imports: regionImports(isa), functions }));
    const { dispatch, leave } = this.core;
    const instance = new WebAssembly.Instance(module, { env: { memory: memory.wasm, dispatch, leave } });

    const element = this.freeElements.pop() ?? this.growTable();
    this.table.set(element, instance.exports.region);
    const offsets = new Set(region.nodes.map((node) => this.offsetOf(node.pc)!));
    this.keep({ entry, element, revision, offsets, coldExits: region.coldExits, jumps });
  }

  private growTable(): number {
    const GROWTH = 64;
    const first = this.table.grow(GROWTH);
    for (let element = first + 1; element < first + GROWTH; element++) this.freeElements.push(element);
    return first;
  }

  private keep(translation: Translation): void {
    this.translations.add(translation);
    this.heldInstructions += translation.offsets.size;
    this.counters.regions++;
    this.counters.instructions += translation.offsets.size;
    this.setMark(translation.entry, Mark.region + translation.element);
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
    this.heldInstructions -= translation.offsets.size;
    this.setMark(translation.entry, Mark.cold);
    this.table.set(translation.element, null);
    this.freeElements.push(translation.element);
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
