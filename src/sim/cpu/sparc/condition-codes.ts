/**
 * The integer condition codes. The state holds the last operation and its operands, and flags are worked out only
 * when something reads them. A compare and its branch therefore become one host compare.
 */
import type { Builder } from '../../engine/builder.js';
import type { CpuState } from '../../engine/cpu.js';
import type { WordType } from '../../engine/instruction-set.js';
import { constant, i32, i64, select, type Value } from '../../engine/ir/value.js';
import type { SparcSlots } from './state.js';

/** A logical result is kept as `result - 0`, which has the same flags. `explicit` keeps the flags in `ccA`. */
const Kind = { subtract: 0, add: 1, explicit: 2 } as const;

/** Each is 0 or 1. */
export interface Flags {
  readonly n: Value;
  readonly z: Value;
  readonly v: Value;
  readonly c: Value;
}

/** `icc` describes the low 32 bits of a result, and V9's `xcc` all 64. */
export const ICC: WordType = 'i32';
export const XCC: WordType = 'i64';
const XCC_SHIFT = 4;
const FLAG_VALUES = 16;
const FALSE = i32(0);

export function logicFlags(result: Value): Flags {
  return { n: result.lt(0), z: result.eq(0), v: FALSE, c: FALSE };
}

/** These two hold with a carry in as well. */
export function addFlags(a: Value, b: Value, sum: Value): Flags {
  const carries = a.and(b).or(a.or(b).and(sum.not()));
  return { ...logicFlags(sum), v: a.xor(sum).and(b.xor(sum)).lt(0), c: carries.lt(0) };
}

export function subtractFlags(a: Value, b: Value, difference: Value): Flags {
  const borrows = b.and(a.not()).or(b.or(a.not()).and(difference));
  return { ...logicFlags(difference), v: a.xor(b).and(a.xor(difference)).lt(0), c: borrows.lt(0) };
}

function pack({ n, z, v, c }: Flags): Value {
  return n.shl(3).or(z.shl(2)).or(v.shl(1)).or(c);
}

function packAll(slots: SparcSlots, flagsOf: (width: WordType) => Flags): Value {
  const icc = pack(flagsOf(ICC));
  return slots.word === XCC ? icc.or(pack(flagsOf(XCC)).shl(XCC_SHIFT)) : icc;
}

function flagsFrom(kind: number, ccA: Value, ccB: Value, width: WordType): Flags {
  const [a, b] = [ccA.to(width), ccB.to(width)];
  if (kind === Kind.subtract) return { ...subtractFlags(a, b, a.sub(b)), z: a.eq(b), c: a.ltU(b) };
  if (kind === Kind.add) return { ...addFlags(a, b, a.add(b)), c: a.add(b).ltU(a) };
  const bits = ccA.to('i32').shrU(width === XCC ? XCC_SHIFT : 0);
  return { n: bits.bit(3), z: bits.bit(2), v: bits.bit(1), c: bits.bit(0) };
}

function remember(b: Builder, slots: SparcSlots, kind: number, first: Value, second: Value | number): void {
  b.set(slots.ccKind, kind);
  b.set(slots.ccA, first);
  b.set(slots.ccB, second);
}

export function setFromSubtract(b: Builder, slots: SparcSlots, first: Value, second: Value): void {
  remember(b, slots, Kind.subtract, first, second);
}

export function setFromAdd(b: Builder, slots: SparcSlots, first: Value, second: Value): void {
  remember(b, slots, Kind.add, first, second);
}

export function setFromLogic(b: Builder, slots: SparcSlots, result: Value): void {
  remember(b, slots, Kind.subtract, result, 0);
}

/** `bits` is NZVC, below V9's `xcc`. */
export function setBits(b: Builder, slots: SparcSlots, bits: Value): void {
  remember(b, slots, Kind.explicit, bits.toU(slots.word), 0);
}

export function setFlags(b: Builder, slots: SparcSlots, flagsOf: (width: WordType) => Flags): void {
  setBits(b, slots, packAll(slots, flagsOf));
}

function byKind(b: Builder, slots: SparcSlots, compute: (kind: number, a: Value, b: Value) => Value): Value {
  const [kind, first, second] = [b.get(slots.ccKind), b.get(slots.ccA), b.get(slots.ccB)];
  const given = (known: number) => (): Value => compute(known, first, second);
  const addOrExplicit = (): Value => b.choose(kind.eq(Kind.add), given(Kind.add), given(Kind.explicit));
  return b.choose(kind.eq(Kind.subtract), given(Kind.subtract), addOrExplicit);
}

export function getBits(b: Builder, slots: SparcSlots): Value {
  return byKind(b, slots, (kind, first, second) =>
    packAll(slots, (width) => flagsFrom(kind, first, second, width)),
  );
}

export function getFlag(b: Builder, slots: SparcSlots, pick: (icc: Flags) => Value): Value {
  return b.let(byKind(b, slots, (kind, first, second) => pick(flagsFrom(kind, first, second, ICC))));
}

interface Condition {
  readonly holds: (flags: Flags) => Value;
  /** The same, straight from the operands of a subtraction. */
  readonly compares?: (a: Value, b: Value) => Value;
}

/** By the low three bits of `cond`. Its top bit negates. */
const CONDITIONS: readonly Condition[] = [
  { holds: () => FALSE },
  { holds: ({ z }) => z },
  { holds: ({ n, z, v }) => z.or(n.xor(v)), compares: (a, b) => a.le(b) },
  { holds: ({ n, v }) => n.xor(v), compares: (a, b) => a.lt(b) },
  { holds: ({ c, z }) => c.or(z), compares: (a, b) => a.leU(b) },
  { holds: ({ c }) => c },
  { holds: ({ n }) => n },
  { holds: ({ v }) => v },
];

/** By `cond`. */
export const CONDITION_NAMES = 'n e le l leu cs neg vs a ne g ge gu cc pos vc'.split(' ');
export const NEVER = 0;
export const ALWAYS = 8;

export function testCondition(b: Builder, slots: SparcSlots, cond: number, width: WordType): Value {
  if (cond === NEVER || cond === ALWAYS) return i32(Number(cond === ALWAYS));
  const { holds, compares } = CONDITIONS[cond % ALWAYS]!;
  const result = byKind(b, slots, (kind, first, second) =>
    kind === Kind.subtract && compares
      ? compares(first.to(width), second.to(width))
      : holds(flagsFrom(kind, first, second, width)),
  );
  return cond > ALWAYS ? result.eq(0) : result;
}

/** For each of the eight conditions, a bit for each value of NZVC that passes. */
function truthTable(): bigint {
  let table = 0n;
  CONDITIONS.forEach(({ holds }, cond) => {
    for (let bits = 0; bits < FLAG_VALUES; bits++) {
      const passes = holds(flagsFrom(Kind.explicit, i32(bits), FALSE, ICC)).known!;
      table |= BigInt(passes) << BigInt(cond * FLAG_VALUES + bits);
    }
  });
  return table;
}

/** Like `testCondition`, for fields. One row then serves all conditions, at some cost to the interpreter. */
export function testConditionField(b: Builder, slots: SparcSlots, cond: Value, usesXcc: Value): Value {
  if (cond.isConstant) return testCondition(b, slots, cond.known!, usesXcc.known ? XCC : ICC);
  const table = truthTable();
  const flags = getBits(b, slots)
    .shrU(usesXcc.mul(XCC_SHIFT))
    .and(FLAG_VALUES - 1);
  const half = select(cond.bit(2), i64(table >> 64n), i64(table));
  return half.shrU(cond.mul(FLAG_VALUES).add(flags).toU('i64')).to('i32').and(1).xor(cond.bit(3));
}

/** For the host: the same expressions, folded on constants. */
export function readBits(state: CpuState, slots: SparcSlots): number {
  const [first, second] = [slots.ccA, slots.ccB].map((slot) => constant(slots.word, state.getBig(slot)));
  return packAll(slots, (width) => flagsFrom(state.get(slots.ccKind), first!, second!, width)).known!;
}

export function writeBits(state: CpuState, slots: SparcSlots, bits: number): void {
  state.set(slots.ccKind, Kind.explicit);
  state.set(slots.ccA, bits);
  state.set(slots.ccB, 0);
}

export function writeSubtraction(state: CpuState, slots: SparcSlots, first: bigint, second: bigint): void {
  state.set(slots.ccKind, Kind.subtract);
  state.set(slots.ccA, first);
  state.set(slots.ccB, second);
}
