/** The rows of the SPARC instruction table, and the manual's instruction formats that make their bit patterns. */
import type { Flow } from '../../engine/instruction-set.js';
import type { Context } from './context.js';
import type { SparcSlots } from './state.js';

export interface Pattern {
  readonly mask: number;
  readonly match: number;
}

export type Semantics<Slots extends SparcSlots = SparcSlots> = (x: Context<Slots>) => Flow | void;

export interface Row<Slots extends SparcSlots = SparcSlots> extends Pattern {
  readonly mnemonic: string;
  /** The operands in the assembler's order, by the names of their fields. */
  readonly operands: string;
  readonly memory?: 'load' | 'store';
  readonly readsClock?: boolean;
  readonly seldom?: boolean;
  execute(x: Context<Slots>): Flow | void;
}

/** Bits `high` down to `low` hold `value`. */
export function field(high: number, low: number, value: number): Pattern {
  return { mask: (2 ** (high - low + 1) - 1) << low, match: value << low };
}

export function allOf(...patterns: Pattern[]): Pattern {
  return patterns.reduce((a, b) => ({ mask: a.mask | b.mask, match: a.match | b.match }), {
    mask: 0,
    match: 0,
  });
}

const op = (value: number): Pattern => field(31, 30, value);
const op3 = (value: number): Pattern => field(24, 19, value);

export const PRIMARY_BITS = allOf(op(0), op3(0)).mask;

export const CALL = op(1);
export const rdIs = (value: number): Pattern => field(29, 25, value);
export const rs1Is = (value: number): Pattern => field(18, 14, value);
export const condIs = (value: number): Pattern => field(28, 25, value);

/** `sethi` and the branches. */
export function format2(op2: number, ...more: Pattern[]): Pattern {
  return allOf(op(0), field(24, 22, op2), ...more);
}

/** Arithmetic, logic and control. */
export function format3(code: number, ...more: Pattern[]): Pattern {
  return allOf(op(2), op3(code), ...more);
}

/** Loads and stores. */
export function memoryFormat(code: number, ...more: Pattern[]): Pattern {
  return allOf(op(3), op3(code), ...more);
}

export function row<Slots extends SparcSlots = SparcSlots>(
  pattern: Pattern,
  mnemonic: string,
  operands: string,
  execute: Semantics<Slots>,
  memory?: 'load' | 'store',
): Row<Slots> {
  return { ...pattern, mnemonic, operands, execute, memory };
}

/** Marks rows that most programs seldom run. */
export function seldom<Slots extends SparcSlots>(rows: readonly Row<Slots>[]): Row<Slots>[] {
  return rows.map((entry) => ({ ...entry, seldom: true }));
}

export const THREE_OPERANDS = 'rs1, op2, rd';

export function illegal(x: Context): void {
  x.trap(x.arch.traps.illegalInstruction);
}

export function matches({ mask, match }: Pattern, word: number): boolean {
  return ((word ^ match) & mask) === 0;
}
