/** What an instruction's description works with: its fields and operands, by the manual's names. */
import type { Builder } from '../../engine/builder.js';
import type { Slot, Transfer } from '../../engine/instruction-set.js';
import { constant, i32, select, toValue, type Operand, type Value } from '../../engine/ir/value.js';
import type { Place } from './load-store.js';
import { Bank, BANK_SIZE, WINDOWS, type SparcSlots } from './state.js';

/** The traps that shared instructions raise. Their numbers differ between V8 and V9. */
export interface CommonTraps {
  readonly illegalInstruction: number;
  readonly memAddressNotAligned: number;
  readonly divisionByZero: number;
  readonly tagOverflow: number;
}

/** What V8 and V9 do differently in the instructions that they share. */
export interface Architecture<Slots extends SparcSlots = SparcSlots> {
  readonly slots: Slots;
  readonly traps: CommonTraps;
  /** The place of an access that names no ASI. */
  implicitPlace(x: Context<Slots>, address: Value): Place;
  /** What a jump makes of an address. */
  maskAddress(x: Context<Slots>, address: Value): Value;
  requireFpu(x: Context<Slots>): void;
  enterTrap(b: Builder, trap: Value): Transfer;
}

export class Context<Slots extends SparcSlots = SparcSlots> {
  readonly slots: Slots;

  constructor(
    readonly b: Builder,
    readonly word: Value,
    readonly arch: Architecture<Slots>,
  ) {
    this.slots = arch.slots;
  }

  get rd(): Value {
    return this.word.bits(29, 25);
  }

  get rs1(): Value {
    return this.word.bits(18, 14);
  }

  get rs2(): Value {
    return this.word.bits(4, 0);
  }

  get i(): Value {
    return this.word.bit(13);
  }

  /** A constant of the width of the registers. */
  constant(value: number | bigint): Value {
    return constant(this.slots.word, value);
  }

  source1(): Value {
    return this.register(this.rs1);
  }

  /** `r[rs2]`, or the low `width` bits of the instruction as a signed number. */
  source2(width = 13): Value {
    const immediate = (): Value => this.word.signExtend(width).to(this.slots.word);
    return this.b.pick(this.i, immediate, () => this.register(this.rs2));
  }

  address(): Value {
    return this.b.let(this.source1().add(this.source2()));
  }

  setResult(value: Value): void {
    this.setRegister(this.rd, value);
  }

  register(number: Value): Value {
    if (number.known === 0) return this.constant(0);
    if (number.isConstant) return this.b.get(this.slots.registers[number.known!]!);
    return this.b.getAt(this.slots.word, this.placeOf(number), 0);
  }

  setRegister(number: Value, value: Operand): void {
    const { b, slots } = this;
    if (!number.isConstant) {
      b.setAt(this.placeOf(number), 0, toValue(slots.word, value));
      b.set(slots.registers[0]!, 0);
    } else if (number.known !== 0) {
      b.set(slots.registers[number.known!]!, value);
    }
  }

  trapIf(condition: Value, trap: Operand): void {
    this.b.rare(condition, () => this.b.raise(trap));
  }

  trap(trap: Operand): void {
    this.trapIf(i32(1), trap);
  }

  /** Leaves the whole instruction to a helper, which returns a trap or 0. */
  delegate(helper: string, ...args: Operand[]): void {
    this.b.rare(i32(1), () => this.raiseIfAny(this.b.helper(helper, ...args)));
  }

  /** Only on rare paths. */
  raiseIfAny(trap: Value): void {
    this.trapIf(trap, trap);
  }

  private placeOf(number: Value): Value {
    const { b, slots } = this;
    const origin = (first: number): Value => {
      const { base, offset } = slots.registers[first]!;
      return (base ? b.get(base) : i32(0)).add(offset - first * slots.wordBytes);
    };
    const n = b.let(number);
    const windowed = select(n.ltU(Bank.ins), origin(Bank.outs), origin(Bank.ins));
    return select(n.ltU(Bank.outs), origin(Bank.globals), windowed).add(n.mul(slots.wordBytes));
  }
}

/** The base of the window that lies `steps` toward the callers. */
export function neighbourBase(slots: SparcSlots, base: Value, steps: number): Value {
  return base.add(steps * slots.windowBytes).and(WINDOWS * slots.windowBytes - 1);
}

function moved({ registers }: SparcSlots, from: number, to: number): [Slot, Slot][] {
  return Array.from({ length: BANK_SIZE }, (_, i) => [registers[from + i]!, registers[to + i]!]);
}

/** Moves to the next window, as `save` does. */
export function enterWindow(b: Builder, slots: SparcSlots): void {
  const base = b.get(slots.outsBase);
  const change = (): void => {
    b.set(slots.outsBase, neighbourBase(slots, base, -1));
    b.set(slots.insBase, base);
  };
  b.rebase(change, moved(slots, Bank.outs, Bank.ins));
}

/** Moves to the caller's window, as `restore` does. */
export function leaveWindow(b: Builder, slots: SparcSlots): void {
  const base = b.get(slots.insBase);
  b.rebase(() => setBases(b, slots, base), moved(slots, Bank.ins, Bank.outs));
}

export function selectWindow(b: Builder, slots: SparcSlots, base: Value): void {
  const fixed = b.let(base);
  b.rebase(() => setBases(b, slots, fixed), []);
}

function setBases(b: Builder, slots: SparcSlots, base: Value): void {
  b.set(slots.outsBase, base);
  b.set(slots.insBase, neighbourBase(slots, base, 1));
}
