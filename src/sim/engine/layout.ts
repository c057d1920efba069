/**
 * Where things lie in a board's WebAssembly memory. Untouched parts cost the host nothing, so the maps are sparse.
 *
 * RAM and then ROM form one range of *offsets*. It is stored mirrored, last byte first, which turns the guest's
 * big-endian accesses into plain little-endian ones.
 */
import { KiB } from '../units.js';

export interface AddressRange {
  readonly base: number;
  readonly size: number;
}

/** Words that the generated code and its host share. */
export const Control = {
  /** How many more instructions may run. */
  budget: 0,
  /** Why the generated code returned early: a `Request`. */
  request: 4,
  /** How much heat the address that the interpreter has just returned deserves. */
  arrivalHeat: 8,
  /** Not zero: the interpreter ignores breakpoints. */
  stepOver: 12,
  /** The mark in the code map at which an address is hot. */
  hotMark: 16,
  /** How many instructions the dispatcher has had interpreted for want of a region. The host resets it. */
  interpreted: 20,
  /** The budget at the start, less what `Executor.cut` has taken back. */
  granted: 24,
  /** `ClockState`'s fields of these names, as they were when the budget was granted. `cycle` is a double. */
  awake: 28,
  phase: 32,
  cycle: 40,
  /** These serve probes: see observation.ts. */
  observe: 48,
  lastRun: 52,
  trapPlusOne: 56,
  trapPc: 60,
  /** Loads from these offsets of RAM go over the bus. */
  firstWatchedRead: 64,
  endOfWatchedReads: 68,
  /** How many instructions the dispatcher has had interpreted: an `i64` for each argument of the interpreter. */
  interpretedBy: 96,
} as const;

export const Request = { none: 0, translate: 1, breakpoint: 2 } as const;

/** The running CPU's state. Its place is fixed so that code can name it; the other CPUs' is parked behind it. */
export const LIVE_CPU = 128;
export const CPU_STATE_LIMIT = 4 * KiB;
export const MAX_CPUS = 8;

/** Pairs of (indirect jump, target) that have been seen, hashed by `jumpProfileIndex`. */
export const JUMP_PROFILE = 64 * KiB;
export const JUMP_PROFILE_ENTRIES = 4096;
export const JUMP_PROFILE_ENTRY_BYTES = 8;

/** The straight runs of instructions that a traced CPU has executed. */
export const RUN_LOG = 96 * KiB;
export const RUN_LOG_BYTES = 32 * KiB;

/** Every instruction has this size and alignment. */
export const INSTRUCTION_BYTES = 4;

/** The code map has one of these 16-bit marks for each instruction. */
export const Mark = {
  neverRun: 0,
  breakpoint: 1,
  /** From here up to `region`, a count of arrivals. */
  cold: 2,
  /** From here up, the table index of the region that starts at this instruction. */
  region: 0x8000,
} as const;

/** The store map has a byte for each granule of RAM: not zero where a store needs no bookkeeping. */
export const GRANULE_SHIFT = 6;

const WASM_PAGE_BYTES = 64 * KiB;

export class Layout {
  readonly guestBytes: number;
  readonly storeMap = 2 * WASM_PAGE_BYTES;
  readonly codeMap: number;
  /** The host address of RAM's last byte. */
  readonly ramStart: number;
  /** One past the host address of offset 0. */
  readonly top: number;
  /** A byte of `Covered` bits for each instruction. */
  readonly coverageMap: number;
  readonly wasmPages: number;
  readonly key: string;

  /** Both ranges lie below 4 GiB, and are whole numbers of MiB. */
  constructor(
    readonly ram: AddressRange,
    readonly rom: AddressRange = { base: 0, size: 0 },
  ) {
    this.guestBytes = ram.size + rom.size;
    this.codeMap =
      this.storeMap + Math.ceil((ram.size >>> GRANULE_SHIFT) / WASM_PAGE_BYTES) * WASM_PAGE_BYTES;
    this.coverageMap = this.codeMap + this.guestBytes / 2;
    this.ramStart = this.coverageMap + this.guestBytes / INSTRUCTION_BYTES + rom.size;
    this.top = this.ramStart + ram.size;
    this.wasmPages = this.top / WASM_PAGE_BYTES;
    this.key = [ram.base, ram.size, rom.base, rom.size].join();
  }

  /** The offset of a range that lies wholly in RAM or wholly in ROM. */
  offsetOf(address: number, length: number): number | undefined {
    const { ram, rom } = this;
    if (address >= ram.base && address + length <= ram.base + ram.size) return address - ram.base;
    if (address >= rom.base && address + length <= rom.base + rom.size) return address - rom.base + ram.size;
    return undefined;
  }
}
