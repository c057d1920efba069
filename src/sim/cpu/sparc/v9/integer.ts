/** What V9 adds to arithmetic, branches and moves (V9 manual, appendix A). */
import { i32, select, type Value } from '../../../engine/ir/value.js';
import * as cc from '../condition-codes.js';
import type { Context } from '../context.js';
import { branches, branchIf, relativeTarget } from '../control.js';
import { FTT } from '../fpu/fsr.js';
import { FLOAT_CONDITION_NAMES, FPOP2, getFloat, setFloat, testFloatCondition } from '../fpu/instructions.js';
import type { Width } from '../fpu/operations.js';
import { divideSigned, INT64_MIN, operation } from '../integer.js';
import { field, format2, format3, row, rs1Is, THREE_OPERANDS, type Row } from '../table.js';
import { slots, Trap } from './state.js';

function shift(code: number, mnemonic: string, compute: (value: Value, count: Value) => Value): Row {
  return row(format3(code, field(12, 12, 1)), mnemonic, THREE_OPERANDS, (x) =>
    x.setResult(compute(x.source1(), x.source2())),
  );
}

function divide(code: number, mnemonic: string, compute: (a: Value, b: Value) => Value): Row {
  return operation(code, mnemonic, (x, a, b) => {
    x.trapIf(b.eq(0), Trap.divisionByZero);
    return compute(a, b);
  });
}

/** By `rcond`. */
const REGISTER_CONDITIONS: readonly [number, string, (value: Value) => Value][] = [
  [1, 'z', (value) => value.eq(0)],
  [2, 'lez', (value) => value.le(0)],
  [3, 'lz', (value) => value.lt(0)],
  [5, 'nz', (value) => value.ne(0)],
  [6, 'gz', (value) => value.gt(0)],
  [7, 'gez', (value) => value.ge(0)],
];

function moveIf(x: Context, condition: Value, immediateWidth: number): void {
  x.setResult(select(condition, x.source2(immediateWidth), x.register(x.rd)));
}

const QUAD_ALIGNMENT_BIT = 2;

function moveFloatIf(x: Context, width: Width, condition: Value): void {
  const { b } = x;
  x.arch.requireFpu(x);
  if (width === 'q')
    b.rare(x.rd.or(x.rs2).and(QUAD_ALIGNMENT_BIT), () => x.raiseIfAny(b.helper('badFloatRegister')));
  const moves = b.let(condition);
  for (const part of width === 'q' ? [0, QUAD_ALIGNMENT_BIT] : [0]) {
    const [from, to] = [x.rs2.add(part), x.rd.add(part)];
    setFloat(x, width, to, select(moves, getFloat(x, width, from), getFloat(x, width, to)));
  }
  b.set(slots.cexc, 0);
  b.set(slots.fsr, b.get(slots.fsr).and(~FTT));
}

const moveCond = (x: Context): Value => x.word.bits(17, 14);
const onIntegerCodes = (x: Context): Value => cc.testConditionField(x.b, slots, moveCond(x), x.word.bit(12));
const onFloatCodes = (x: Context): Value => testFloatCondition(x, moveCond(x), x.word.bits(12, 11));

const FLOAT_MOVES = (['s', 'd', 'q'] as const).flatMap((width, i): Row[] => {
  const operands = `${width}:rs2, ${width}:rd`;
  const onCodes = field(10, 5, 0x01 + i);
  return [
    row(
      format3(FPOP2, onCodes, field(13, 13, 1), field(11, 11, 0)),
      `fmov${width}cc`,
      `cc, ${operands}`,
      (x) => moveFloatIf(x, width, onIntegerCodes(x)),
    ),
    row(format3(FPOP2, onCodes, field(13, 13, 0)), `fmov${width}fcc`, `fcc, ${operands}`, (x) =>
      moveFloatIf(x, width, onFloatCodes(x)),
    ),
    ...REGISTER_CONDITIONS.map(([rcond, name, test]) =>
      row(
        format3(FPOP2, field(13, 10, rcond), field(9, 5, 0x05 + i)),
        `fmovr${width}${name}`,
        `rs1, ${operands}`,
        (x) => moveFloatIf(x, width, test(x.source1())),
      ),
    ),
  ];
});

const PREDICTED_BRANCHES = [cc.ICC, cc.XCC].flatMap((width, i) =>
  branches({
    pattern: format2(1, field(21, 20, 2 * i)),
    prefix: 'b',
    names: cc.CONDITION_NAMES,
    operands: 'cc, disp19',
    width: 19,
    test: (x, cond) => cc.testCondition(x.b, slots, cond, width),
  }),
);

export const V9_INTEGER: readonly Row[] = [
  shift(0x25, 'sllx', (value, count) => value.shl(count)),
  shift(0x26, 'srlx', (value, count) => value.shrU(count)),
  shift(0x27, 'srax', (value, count) => value.shr(count)),
  operation(0x09, 'mulx', (_, a, b) => a.mul(b)),
  divide(0x0d, 'udivx', (a, b) => a.divU(b)),
  divide(0x2d, 'sdivx', (a, b) => divideSigned(a, b, INT64_MIN)),
  row(format3(0x2e, rs1Is(0)), 'popc', 'op2, rd', (x) => x.setResult(x.source2().popcnt())),
  row(format3(0x2c, field(18, 18, 1), field(11, 11, 0)), 'movcc', 'cc, op2, rd', (x) =>
    moveIf(x, onIntegerCodes(x), 11),
  ),
  row(format3(0x2c, field(18, 18, 0)), 'movfcc', 'fcc, op2, rd', (x) => moveIf(x, onFloatCodes(x), 11)),
  ...REGISTER_CONDITIONS.flatMap(([rcond, name, test]) => [
    row(format3(0x2f, field(12, 10, rcond)), `movr${name}`, THREE_OPERANDS, (x) =>
      moveIf(x, test(x.source1()), 10),
    ),
    row(format2(3, field(28, 25, rcond)), `br${name}`, 'rs1, disp16', (x) => {
      const displacement = x.word.bits(21, 20).shl(14).or(x.word.bits(13, 0));
      return branchIf(x, test(x.source1()), relativeTarget(x, displacement, 16));
    }),
  ]),
  ...PREDICTED_BRANCHES,
  ...branches({
    pattern: format2(5),
    prefix: 'fb',
    names: FLOAT_CONDITION_NAMES,
    operands: 'fcc, disp19',
    width: 19,
    test: (x, cond) => testFloatCondition(x, i32(cond), x.word.bits(21, 20)),
  }),
  ...FLOAT_MOVES,
];
