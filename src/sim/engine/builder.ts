/**
 * What an instruction's description is written against. The interpreter generator and the translator each
 * implement it.
 *
 * The two differ in what they do with *rare* paths (traps, devices, helpers). The interpreter contains them. Translated
 * code leaves instead, and has the interpreter run that instruction from its start. So an instruction must test for
 * all its rare cases before it changes anything.
 */
import type { Flow, InstructionSet, Slot, Transfer } from './instruction-set.js';
import { NO_ADDRESS, type FunctionWriter } from './ir/function-writer.js';
import { constant, select, type Operand, type Value } from './ir/value.js';
import { Control, GRANULE_SHIFT, INSTRUCTION_BYTES, LIVE_CPU, type Layout } from './layout.js';
import { ACCESS_BYTES, type Access, type ValueType } from './wasm/encoding.js';

/** Conditions that are tested in order, each only if those before it were false. */
export type Conditions = readonly (() => Value)[];

/** One access to RAM. `load` and `store` are valid only where the matching conditions are all false. */
export interface RamAccess {
  /** It is misaligned or outside RAM. */
  readonly loadMisses: Conditions;
  /** As for a load, or the host wants to know of the store. */
  readonly storeMisses: Conditions;
  load(): Value;
  store(value: Value): void;
}

export abstract class Builder {
  /** This instruction's address, and the next one's. */
  abstract readonly pc: Value;
  abstract readonly npc: Value;

  constructor(
    protected readonly out: FunctionWriter,
    readonly isa: InstructionSet,
    protected readonly layout: Layout,
  ) {}

  /** The slot's value now. Later writes do not change the result. */
  abstract get(slot: Slot): Value;
  abstract set(slot: Slot, value: Operand): void;
  /** The bits of `InstructionSet.rareMode` that are set. */
  abstract rareMode(): Value;
  /** What is left of the budget once this instruction is paid for. */
  protected abstract remainingBudget(): Value;
  /** Runs `change`, which sets base slots. Afterwards the second slot of each pair is what the first one was. */
  abstract rebase(change: () => void, moved: readonly (readonly [Slot, Slot])[]): void;
  /** Runs `rare` if any condition holds, else `usual`. Both give a value of `type`, unless that is undefined. */
  abstract unlessRare(
    conditions: Conditions,
    type: ValueType | undefined,
    rare: () => Value | void,
    usual: () => Value | void,
  ): Value;
  /** Only on rare paths: calls a host function with up to two `i32` values, for an `i32` result. */
  abstract helper(name: string, ...args: Operand[]): Value;
  /** Only on rare paths: abandons the instruction and enters a trap. */
  abstract raise(trap: Operand): void;
  /** Only on rare paths: ends the instruction early. */
  abstract finish(flow: Flow): void;

  enterTrap(trap: Value): Transfer {
    return this.isa.enterTrap(this, trap);
  }

  /** For an instruction that always traps, on the usual path. Its handler may be inlined. */
  callTrap(trap: Value): Transfer {
    return { ...this.enterTrap(trap), role: 'computedCall' };
  }

  rare(condition: Value, body: () => void): void {
    this.unlessRare([() => condition], undefined, body, () => {});
  }

  /** Takes the rare path unless the slot's bits under `mask` equal `expected`. Translated code tests it once. */
  expect(slot: Slot, mask: number, expected: number, otherwise: () => void): void {
    this.rare(this.get(slot).and(mask).ne(expected), otherwise);
  }

  /** Computes a value once, for several uses. */
  let(value: Value): Value {
    return this.out.let(value);
  }

  /** Like `select`, but a constant condition builds one side only. */
  pick(condition: Value, whenTrue: () => Value, whenFalse: () => Value): Value {
    if (condition.isConstant) return condition.known ? whenTrue() : whenFalse();
    return this.let(select(condition, whenTrue(), whenFalse()));
  }

  /** Runs only the side that is chosen. Neither side may touch a slot. */
  choose(condition: Value, whenTrue: () => Value, whenFalse: () => Value): Value {
    if (condition.isConstant) return condition.known ? whenTrue() : whenFalse();
    const { out } = this;
    out.openIf(condition);
    const first = whenTrue();
    const result = out.temporary(first.type);
    out.assign(result, first);
    out.else();
    out.assign(result, whenFalse());
    out.end();
    return result;
  }

  /** Reads CPU state at a computed offset. Translated code must not reach the same bytes through a slot. */
  getAt(type: ValueType, index: Value, offset: number): Value {
    return this.out.load(type, index, LIVE_CPU + offset);
  }

  setAt(index: Value, offset: number, value: Value): void {
    this.out.store(value.type, index, LIVE_CPU + offset, value);
  }

  ram(access: Access, address: Value): RamAccess {
    const { out } = this;
    const { ram, ramStart, storeMap } = this.layout;
    const size = ACCESS_BYTES[access];
    // The distance from the end of RAM is the mirrored address, and is small and aligned only for a good access.
    const last = ram.base + ram.size - size;
    const isPowerOfTwo = (ram.size & (ram.size - 1)) === 0;
    // Where no borrow can occur, an exclusive or subtracts, in one host instruction less.
    const borrows = !isPowerOfTwo || ram.base % ram.size !== 0;
    const distance = this.let(borrows ? constant(address.type, last).sub(address) : address.xor(last));
    const outside = (): Value =>
      isPowerOfTwo
        ? distance.and(~(ram.size - size)).ne(0)
        : distance.rotr(Math.log2(size)).geU(ram.size / size);
    const index = distance.to('i32');
    return {
      loadMisses: [outside],
      storeMisses: [outside, () => out.load('u8', index.shrU(GRANULE_SHIFT), storeMap).eq(0)],
      load: () => out.load(access, index, ramStart),
      store: (value) => out.store(access, index, ramStart, value),
    };
  }

  /** The cycle count, as an `i64`. The instruction's row must say `readsClock`. */
  cycle(): Value {
    const control = (type: ValueType, word: number): Value => this.out.load(type, NO_ADDRESS, word);
    const executed = control('i32', Control.granted).sub(this.remainingBudget());
    const elapsed = executed.add(control('i32', Control.phase)).divU(control('i32', Control.awake));
    return this.let(control('f64', Control.cycle).to('i64').add(elapsed.toU('i64')));
  }

  /** Goes on in order. */
  next(): Transfer {
    return { to: this.npc };
  }

  /** Skips the next instruction if `skip` is 1, and goes on in order if it is 0. */
  skipIf(skip: Value): Transfer {
    return skip.known === 0
      ? this.next()
      : { to: this.npc.add(skip.to(this.isa.word).mul(INSTRUCTION_BYTES)) };
  }

  protected baseOf(slot: Slot): Value {
    return slot.base ? this.get(slot.base) : NO_ADDRESS;
  }
}
