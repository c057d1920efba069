/** The IR's operators: each one's opcode for each type, and how it folds on integer constants. */
import type { ValueType } from '../wasm/encoding.js';

export interface Operator extends Partial<Record<ValueType, number>> {
  /** The result is 0 or 1 as an `i32`, whatever the operands' type. */
  readonly compares?: true;
  /** A right operand that leaves the left one as it is. */
  readonly identity?: number;
  readonly fold32?: (a: number, b: number) => number | boolean;
  readonly fold64?: (a: bigint, b: bigint) => bigint | boolean;
}

type Opcodes = Partial<Record<ValueType, number>>;

const unsigned = (value: bigint): bigint => BigInt.asUintN(64, value);

function comparison(opcodes: Opcodes, test: (a: number | bigint, b: number | bigint) => boolean): Operator {
  return { ...opcodes, compares: true, fold32: test, fold64: test };
}

function unsignedComparison(
  opcodes: Opcodes,
  test: (a: number | bigint, b: number | bigint) => boolean,
): Operator {
  return {
    ...opcodes,
    compares: true,
    fold32: (a, b) => test(a >>> 0, b >>> 0),
    fold64: (a, b) => test(unsigned(a), unsigned(b)),
  };
}

export const OPERATORS = {
  add: {
    i32: 0x6a,
    i64: 0x7c,
    f32: 0x92,
    f64: 0xa0,
    identity: 0,
    fold32: (a, b) => a + b,
    fold64: (a, b) => a + b,
  },
  sub: {
    i32: 0x6b,
    i64: 0x7d,
    f32: 0x93,
    f64: 0xa1,
    identity: 0,
    fold32: (a, b) => a - b,
    fold64: (a, b) => a - b,
  },
  mul: {
    i32: 0x6c,
    i64: 0x7e,
    f32: 0x94,
    f64: 0xa2,
    identity: 1,
    fold32: Math.imul,
    fold64: (a, b) => a * b,
  },
  div: { i32: 0x6d, i64: 0x7f, f32: 0x95, f64: 0xa3 },
  divU: { i32: 0x6e, i64: 0x80 },
  and: { i32: 0x71, i64: 0x83, identity: -1, fold32: (a, b) => a & b, fold64: (a, b) => a & b },
  or: { i32: 0x72, i64: 0x84, identity: 0, fold32: (a, b) => a | b, fold64: (a, b) => a | b },
  xor: { i32: 0x73, i64: 0x85, identity: 0, fold32: (a, b) => a ^ b, fold64: (a, b) => a ^ b },
  shl: { i32: 0x74, i64: 0x86, identity: 0, fold32: (a, b) => a << b, fold64: (a, b) => a << (b & 63n) },
  shr: { i32: 0x75, i64: 0x87, identity: 0, fold32: (a, b) => a >> b, fold64: (a, b) => a >> (b & 63n) },
  shrU: {
    i32: 0x76,
    i64: 0x88,
    identity: 0,
    fold32: (a, b) => a >>> b,
    fold64: (a, b) => unsigned(a) >> (b & 63n),
  },
  rotr: {
    i32: 0x78,
    i64: 0x8a,
    identity: 0,
    fold32: (a, b) => (a >>> b) | (a << -b),
    fold64: (a, b) => (unsigned(a) >> (b & 63n)) | (a << (-b & 63n)),
  },
  eq: comparison({ i32: 0x46, i64: 0x51, f32: 0x5b, f64: 0x61 }, (a, b) => a === b),
  ne: comparison({ i32: 0x47, i64: 0x52, f32: 0x5c, f64: 0x62 }, (a, b) => a !== b),
  lt: comparison({ i32: 0x48, i64: 0x53, f32: 0x5d, f64: 0x63 }, (a, b) => a < b),
  gt: comparison({ i32: 0x4a, i64: 0x55, f32: 0x5e, f64: 0x64 }, (a, b) => a > b),
  le: comparison({ i32: 0x4c, i64: 0x57, f32: 0x5f, f64: 0x65 }, (a, b) => a <= b),
  ge: comparison({ i32: 0x4e, i64: 0x59, f32: 0x60, f64: 0x66 }, (a, b) => a >= b),
  ltU: unsignedComparison({ i32: 0x49, i64: 0x54 }, (a, b) => a < b),
  gtU: unsignedComparison({ i32: 0x4b, i64: 0x56 }, (a, b) => a > b),
  leU: unsignedComparison({ i32: 0x4d, i64: 0x58 }, (a, b) => a <= b),
  geU: unsignedComparison({ i32: 0x4f, i64: 0x5a }, (a, b) => a >= b),
  ctz: { i32: 0x68, i64: 0x7a },
  popcnt: { i32: 0x69, i64: 0x7b },
  abs: { f32: 0x8b, f64: 0x99 },
  sqrt: { f32: 0x91, f64: 0x9f },
} satisfies Record<string, Operator>;

/** By result type, then operand type. Integers are signed, and a float must fit the integer it becomes. */
export const CONVERT: Record<ValueType, Opcodes> = {
  i32: { i64: 0xa7, f32: 0xa8, f64: 0xaa },
  i64: { i32: 0xac, f32: 0xae, f64: 0xb0 },
  f32: { i32: 0xb2, i64: 0xb4, f64: 0xb6 },
  f64: { i32: 0xb7, i64: 0xb9, f32: 0xbb },
};

export const ZERO_EXTEND = 0xad;

/** By operand type: the opcode that reads the same bits as the other type of that width. */
export const REINTERPRET = {
  f32: { opcode: 0xbc, type: 'i32' },
  f64: { opcode: 0xbd, type: 'i64' },
  i32: { opcode: 0xbe, type: 'f32' },
  i64: { opcode: 0xbf, type: 'f64' },
} as const;
