/** A CPU's state as named registers, for the API and for checkpoints. */
import type { CpuState } from '../../engine/cpu.js';
import type { Slot } from '../../engine/instruction-set.js';
import { INSTRUCTION_BYTES } from '../../engine/layout.js';
import {
  fields,
  hexWord,
  loadState,
  saveState,
  type SavedState,
  type StateFormat,
} from '../../engine/saved-state.js';
import { TYPE_BYTES } from '../../engine/wasm/encoding.js';
import { BadInput } from '../../errors.js';
import { hex } from '../../hex.js';

export interface Register {
  readonly bits: number;
  get(): bigint;
  /** Must leave a legal state whatever the value. */
  set(value: bigint): void;
  /** Says what is wrong with a value that a user gives, if anything. */
  refuse?(value: bigint): string | undefined;
}

export type Registers = Readonly<Record<string, Register>>;

const ALIASES = new Map([
  ['sp', 'o6'],
  ['fp', 'i6'],
]);
const MAX_QUOTED_CHARACTERS = 40;

export function slotRegister(state: CpuState, slot: Slot, mask = -1n): Register {
  return {
    bits: 8 * TYPE_BYTES[slot.type],
    get: () => state.getBig(slot),
    set: (value) => state.set(slot, value & mask),
  };
}

export function addressRegister(state: CpuState, slot: Slot): Register {
  const alignment = BigInt(INSTRUCTION_BYTES);
  return {
    ...slotRegister(state, slot, -alignment),
    refuse: (value) => (value % alignment === 0n ? undefined : `it must be a multiple of ${alignment}`),
  };
}

export function numbered(prefix: string, registers: readonly Register[], step = 1, first = 0): Registers {
  return Object.fromEntries(registers.map((register, i) => [prefix + (first + i * step), register]));
}

export class RegisterFile {
  constructor(
    /** In the order in which they are set, so those that select a window come before the window's registers. */
    private readonly visible: Registers,
    /** All the state, with no two names for the same bits. */
    private readonly saved: Registers,
    private readonly version: number,
  ) {}

  read(): Record<string, bigint> {
    return Object.fromEntries(Object.entries(this.visible).map(([name, register]) => [name, register.get()]));
  }

  /** Setting `pc` alone sets `npc` to the next instruction. */
  write(given: Readonly<Record<string, bigint>>): void {
    const values = new Map(Object.entries(given).map(([name, value]) => [ALIASES.get(name) ?? name, value]));
    for (const [name, value] of values) this.check(name, value);
    const pc = values.get('pc');
    if (pc !== undefined && !values.has('npc')) values.set('npc', pc + BigInt(INSTRUCTION_BYTES));
    for (const [name, register] of Object.entries(this.visible)) {
      const value = values.get(name);
      if (value !== undefined) register.set(value);
    }
  }

  save(): SavedState {
    const values = Object.entries(this.saved).map(([name, register]) => [name, hex(register.get(), 1)]);
    return saveState(this.format(), Object.fromEntries(values));
  }

  load(part: string, saved: unknown): void {
    const values = loadState(part, this.format(), saved);
    for (const [name, register] of Object.entries(this.saved)) {
      register.set(BigInt.asUintN(register.bits, BigInt(values[name]!)));
    }
  }

  private format(): StateFormat<Record<string, string>> {
    const names = Object.keys(this.saved);
    return {
      version: this.version,
      fields: fields(Object.fromEntries(names.map((name) => [name, hexWord]))),
    };
  }

  private check(name: string, value: bigint): void {
    const register = Object.hasOwn(this.visible, name) ? this.visible[name] : undefined;
    if (!register) {
      const quoted = JSON.stringify(name.slice(0, MAX_QUOTED_CHARACTERS));
      throw new BadInput(
        `The CPU has no register ${quoted}. Use the names that reading the registers gives.`,
      );
    }
    const problem =
      value >> BigInt(register.bits) ? `it has ${register.bits} bits` : register.refuse?.(value);
    if (problem) throw new BadInput(`The register ${name} cannot be ${hex(value)}: ${problem}.`);
  }
}
