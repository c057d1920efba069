/** All that the executive knows of a CPU. */
import type { TaskContext } from '../debug/kernel-view.js';
import type { SavedState } from '../engine/saved-state.js';

/** The arguments of the call under way. */
export interface Arguments {
  u32(index: number): number;
  /** A pointer or a size, unsigned. Values above 2^53 are rounded. */
  word(index: number): number;
  /** The upper half of a 64-bit word, else 0. */
  high(index: number): number;
}

/** A copy of the CPU's state. Only the port looks inside. */
export interface Context {
  readonly state: Int32Array;
  readonly integers: Int32Array;
  readonly floats: Int32Array;
}

/** A C function with two arguments, and the end of the stack that it may use. */
export interface Entry {
  readonly routine: number;
  readonly first: number;
  readonly second: number;
  readonly stack: number;
}

export interface Start extends Entry {
  readonly threadPointer: number;
  readonly level: number;
  readonly usesFpu: boolean;
}

export interface Trap {
  readonly type: number;
  /** The interrupt level, or 0 for a trap that an instruction caused. */
  readonly level: number;
  /** Its place in the table of `rtems_interrupt_catch`. */
  readonly vector: number;
  readonly fpuDisabled: boolean;
  /** It came within another trap's handler, so the program cannot go on. */
  readonly nested: boolean;
}

/** What does not name a context acts on the CPU itself. */
export interface Port extends Arguments {
  readonly wordBytes: 4 | 8;
  readonly stackAlignment: number;
  readonly maximumLevel: number;
  /** The compiler may use the FPU for any code, so every task and interrupt handler gets it. */
  readonly alwaysUsesFpu: boolean;
  readonly callNumber: number;
  readonly threadPointer: number;
  /** Interrupts at this level and below are masked. */
  level: number;
  setResult(value: number): void;
  pc(context?: Context): number;
  stackPointer(context?: Context): number;

  newContext(): Context;
  initialize(context: Context, start: Start): void;
  save(context: Context): void;
  /** All but the FPU's registers. */
  restore(context: Context): void;
  restoreFloats(context: Context): void;

  /** Enters `stub`, which calls the entry's routine. Returns the stack pointer that the stub will have. */
  divert(stub: number, entry: Entry, allowFpu: boolean): number;
  /** Puts the CPU back as it was just before the trap that it has entered. */
  leaveTrap(): Trap;
  skipInstruction(): void;
  /** The words of a `CPU_Exception_frame`. */
  exceptionFrame(context: Context, trap: Trap): bigint[];

  describe(context: Context): TaskContext;
  serialize(context: Context): SavedState;
  deserialize(part: string, saved: unknown): Context;
}
