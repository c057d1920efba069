/** Arithmetic and logic that V7, V8 and V9 share (V8 manual, B.9 to B.19). */
import { i32, i64, select, type Value } from '../../engine/ir/value.js';
import * as cc from './condition-codes.js';
import type { Context } from './context.js';
import { format2, format3, row, THREE_OPERANDS, type Row } from './table.js';

/** In `op3`, this bit makes an operation set the condition codes. */
const SETS_CC = 0x10;
const TAG_MASK = 3;
const INT32_MAX = 2 ** 31 - 1;
const INT32_MIN = -(2 ** 31);
const UINT32_MAX = 2 ** 32 - 1;
export const INT64_MIN = -(2n ** 63n);

/** Gives the result, and sets the condition codes if asked to. */
type Operation = (x: Context, a: Value, b: Value, setsCc: boolean) => Value;

export function operation(code: number, mnemonic: string, operate: Operation, setsCc = false): Row {
  return row(format3(code), mnemonic, THREE_OPERANDS, (x) =>
    x.setResult(operate(x, x.source1(), x.source2(), setsCc)),
  );
}

function withAndWithoutCc(code: number, mnemonic: string, operate: Operation): Row[] {
  return [operation(code, mnemonic, operate), operation(code | SETS_CC, `${mnemonic}cc`, operate, true)];
}

function logical(compute: (a: Value, b: Value, x: Context) => Value): Operation {
  return (x, a, b, setsCc) => {
    if (!setsCc) return compute(a, b, x);
    const result = x.b.let(compute(a, b, x));
    cc.setFromLogic(x.b, x.slots, result);
    return result;
  };
}

function bitwise(code: number, mnemonic: string, compute: (a: Value, b: Value) => Value): Row[] {
  return withAndWithoutCc(code, mnemonic, logical(compute));
}

const add: Operation = (x, a, b, setsCc) => {
  if (setsCc) cc.setFromAdd(x.b, x.slots, a, b);
  return a.add(b);
};

const subtract: Operation = (x, a, b, setsCc) => {
  if (setsCc) cc.setFromSubtract(x.b, x.slots, a, b);
  return a.sub(b);
};

interface Direction {
  readonly apply: (a: Value, b: Value) => Value;
  readonly flags: typeof cc.addFlags;
}

const PLUS: Direction = { apply: (a, b) => a.add(b), flags: cc.addFlags };
const MINUS: Direction = { apply: (a, b) => a.sub(b), flags: cc.subtractFlags };

function withCarry({ apply, flags }: Direction): Operation {
  return (x, a, b, setsCc) => {
    const carry = cc.getFlag(x.b, x.slots, ({ c }) => c).toU(a.type);
    const result = x.b.let(apply(apply(a, b), carry));
    if (setsCc) cc.setFlags(x.b, x.slots, (width) => flags(a.to(width), b.to(width), result.to(width)));
    return result;
  };
}

function tagged({ apply, flags }: Direction, trapsOnOverflow: boolean): Operation {
  return (x, a, b) => {
    const result = x.b.let(apply(a, b));
    const flagsOf = (width: typeof cc.ICC): cc.Flags => flags(a.to(width), b.to(width), result.to(width));
    const icc = flagsOf(cc.ICC);
    const v = x.b.let(icc.v.or(a.or(b).and(TAG_MASK).ne(0)));
    if (trapsOnOverflow) x.trapIf(v, x.arch.traps.tagOverflow);
    cc.setFlags(x.b, x.slots, (width) => (width === cc.ICC ? { ...icc, v } : flagsOf(width)));
    return result;
  };
}

const multiplyStep: Operation = (x, a, b) => {
  const y = x.b.get(x.slots.y);
  const sign = cc.getFlag(x.b, x.slots, ({ n, v }) => n.xor(v));
  const shifted = x.b.let(a.to('i32').shrU(1).or(sign.shl(31)).toU(a.type));
  const addend = x.b.let(select(y.and(1), b.to('i32'), 0).toU(a.type));
  x.b.set(x.slots.y, y.shrU(1).or(a.to('i32').shl(31)));
  return add(x, shifted, addend, true);
};

const signed = (value: Value): Value => value.to('i32').to('i64');
const unsigned = (value: Value): Value => value.to('i32').toU('i64');

function multiply(extend: typeof signed): Operation {
  return logical((a, b, x) => {
    const product = x.b.let(extend(a).mul(extend(b)));
    x.b.set(x.slots.y, product.shrU(32).to('i32'));
    return product.to(a.type);
  });
}

/** WebAssembly traps on the one quotient that does not fit. This gives `overflowed` for it. */
export function divideSigned(dividend: Value, divisor: Value, overflowed: bigint): Value {
  const overflows = dividend.eq(INT64_MIN).and(divisor.eq(-1));
  return select(overflows, i64(overflowed), dividend).div(select(overflows, i64(1), divisor));
}

function divide(isSigned: boolean): Operation {
  return (x, a, b, setsCc) => {
    x.trapIf(b.to('i32').eq(0), x.arch.traps.divisionByZero);
    const dividend = x.b.let(unsigned(x.b.get(x.slots.y)).shl(32).or(unsigned(a)));
    const exact = x.b.let(
      isSigned ? divideSigned(dividend, signed(b), ~INT64_MIN) : dividend.divU(unsigned(b)),
    );
    const overflows = x.b.let(exact.ne(isSigned ? signed(exact) : unsigned(exact)));
    const nearest = isSigned ? select(exact.lt(0), i64(INT32_MIN), INT32_MAX) : i64(UINT32_MAX);
    const result = x.b.let(select(overflows, nearest, exact).to(a.type));
    if (setsCc) {
      cc.setFlags(x.b, x.slots, (width) => ({
        ...cc.logicFlags(result.to(width)),
        v: width === cc.ICC ? overflows : i32(0),
      }));
    }
    return result;
  };
}

const SHIFT_MASK = 31;

export const INTEGER: readonly Row[] = [
  row(format2(4), 'sethi', 'imm22, rd', (x) => x.setResult(x.word.shl(10).toU(x.slots.word))),
  ...withAndWithoutCc(0x00, 'add', add),
  ...bitwise(0x01, 'and', (a, b) => a.and(b)),
  ...bitwise(0x02, 'or', (a, b) => a.or(b)),
  ...bitwise(0x03, 'xor', (a, b) => a.xor(b)),
  ...withAndWithoutCc(0x04, 'sub', subtract),
  ...bitwise(0x05, 'andn', (a, b) => a.and(b.not())),
  ...bitwise(0x06, 'orn', (a, b) => a.or(b.not())),
  ...bitwise(0x07, 'xnor', (a, b) => a.xor(b.not())),
  ...withAndWithoutCc(0x08, 'addx', withCarry(PLUS)),
  ...withAndWithoutCc(0x0c, 'subx', withCarry(MINUS)),
  operation(0x20, 'taddcc', tagged(PLUS, false)),
  operation(0x21, 'tsubcc', tagged(MINUS, false)),
  operation(0x22, 'taddcctv', tagged(PLUS, true)),
  operation(0x23, 'tsubcctv', tagged(MINUS, true)),
  operation(0x24, 'mulscc', multiplyStep),
  operation(0x25, 'sll', (_, a, b) => a.shl(b.and(SHIFT_MASK))),
  operation(0x26, 'srl', (_, a, b) => a.to('i32').shrU(b.to('i32')).toU(a.type)),
  operation(0x27, 'sra', (_, a, b) => a.to('i32').shr(b.to('i32')).to(a.type)),
];

/** V7 lacks these. */
export const MULTIPLY_AND_DIVIDE: readonly Row[] = [
  ...withAndWithoutCc(0x0a, 'umul', multiply(unsigned)),
  ...withAndWithoutCc(0x0b, 'smul', multiply(signed)),
  ...withAndWithoutCc(0x0e, 'udiv', divide(false)),
  ...withAndWithoutCc(0x0f, 'sdiv', divide(true)),
];
