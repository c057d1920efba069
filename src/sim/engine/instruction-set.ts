/** What the engine needs to know of an instruction set. */
import type { Builder } from './builder.js';
import type { Value } from './ir/value.js';
import { CPU_STATE_LIMIT } from './layout.js';
import { TYPE_BYTES, type ValueType } from './wasm/encoding.js';

export type WordType = 'i32' | 'i64';

/** A piece of CPU state, such as a register. Translated code keeps the ones it uses in locals. */
export interface Slot {
  readonly type: ValueType;
  /** From the start of the CPU's state. */
  readonly offset: number;
  /** A slot whose value adds to `offset`, as a window pointer does. */
  readonly base?: Slot;
  /** Other slots that share its bytes. */
  readonly overlaps?: Slot[];
}

/** Hands out places in a CPU's state. */
export class SlotAllocator {
  bytes = 0;

  slot(type: ValueType): Slot {
    return { type, offset: this.array(type, 1) };
  }

  /** Returns the offset of the first element. */
  array(type: ValueType, length: number): number {
    const size = TYPE_BYTES[type];
    const offset = Math.ceil(this.bytes / size) * size;
    this.bytes = offset + size * length;
    if (this.bytes > CPU_STATE_LIMIT) throw new RangeError('The CPU state outgrows its place');
    return offset;
  }
}

/** Where execution goes after an instruction. */
export interface Transfer {
  /** The next instruction. */
  readonly to: Value;
  /** The one after it, if `to` is a delay slot. */
  readonly then?: Value;
  /** A hint that shapes translated code. It never changes what the guest does. */
  readonly role?: Role;
}

export type Role = 'branch' | 'call' | 'computedCall' | 'return' | 'indirect';

export interface Fork {
  readonly condition: Value;
  readonly taken: Transfer;
  readonly notTaken: Transfer;
}

/** Its shape may depend on the instruction word, never on CPU state. */
export type Flow = Transfer | Fork;

/** A row of an instruction table. Where several match a word, the first wins. */
export interface Instruction {
  readonly mask: number;
  readonly match: number;
  /** How it touches guest memory, if it does. */
  readonly memory?: 'load' | 'store';
  readonly readsClock?: boolean;
  /** It is interpreted by a function of its own, so that V8 compiles the usual one sooner and better. */
  readonly seldom?: boolean;
  /** Describes the instruction. With no result, execution goes on in order. */
  execute(b: Builder, word: Value): Flow | void;
}

export interface InstructionSet {
  /** Equal for sets that generate equal code. */
  readonly key: string;
  readonly word: WordType;
  readonly stateBytes: number;
  /** The address of the next instruction, and of the one after it. */
  readonly pc: Slot;
  readonly npc: Slot;
  /** The last row matches every word. */
  readonly instructions: readonly Instruction[];
  /** The bits that tell most instructions apart; the decoder looks at them first. */
  readonly primaryBits: number;
  /** The names of the host functions that `Builder.helper` may call. */
  readonly helpers: readonly string[];
  /**
   * While any of these bits is set, only the interpreter runs, so translations pay nothing for a mode that is seldom
   * used. An instruction that sets one must end the budget.
   */
  readonly rareMode?: { readonly slot: Slot; readonly mask: number };
  /** The slots that decide whether interrupts are masked. */
  readonly interruptControl: readonly Slot[];
  /** The trap for a fetch from outside memory. */
  readonly fetchFault: number;
  /** Describes the entry to a trap, for `Builder.raise` and for interrupts. */
  enterTrap(b: Builder, trap: Value): Transfer;
  /** Where the call at `pc` is likely to return, or undefined for a tail call. */
  returnAddress(pc: number, fetch: (address: number) => number | undefined): number | undefined;
}
