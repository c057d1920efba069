/** The VIS 1 and 2 instructions (UltraSPARC Architecture 2005, chapter 7). Those that compilers use freely are translated. */
import { constant, i64, select, type Value } from '../../../engine/ir/value.js';
import type { Context } from '../context.js';
import { getFloat, setFloat } from '../fpu/instructions.js';
import { field, format3, row, THREE_OPERANDS, type Row } from '../table.js';
import { slots } from './state.js';
import { HOSTED_VIS } from './vis-operations.js';

const IMPDEP1 = 0x36;
const ALIGN_MASK = 7;

function vis(opf: number, mnemonic: string, operands: string, execute: (x: Context) => void): Row {
  return row(format3(IMPDEP1, field(13, 5, opf)), mnemonic, operands, (x) => {
    x.arch.requireFpu(x);
    execute(x);
  });
}

function onBits(
  opf: number,
  mnemonic: string,
  width: 's' | 'd',
  compute: (a: Value, b: Value, x: Context) => Value,
): Row {
  return vis(opf, mnemonic, `${width}:rs1, ${width}:rs2, ${width}:rd`, (x) => {
    const [a, b] = [x.rs1, x.rs2].map((number) => getFloat(x, width, number).reinterpret());
    setFloat(x, width, x.rd, compute(a!, b!, x).reinterpret());
  });
}

/** The odd `opf` is the form for singles. */
function bothWidths(opf: number, mnemonic: string, compute: (a: Value, b: Value) => Value): Row[] {
  return [onBits(opf, mnemonic, 'd', compute), onBits(opf + 1, `${mnemonic}s`, 's', compute)];
}

const LOGICAL: readonly [string, (a: Value, b: Value) => Value][] = [
  ['fzero', (a) => constant(a.type, 0)],
  ['fnor', (a, b) => a.or(b).not()],
  ['fandnot2', (a, b) => a.and(b.not())],
  ['fnot2', (_, b) => b.not()],
  ['fandnot1', (a, b) => a.not().and(b)],
  ['fnot1', (a) => a.not()],
  ['fxor', (a, b) => a.xor(b)],
  ['fnand', (a, b) => a.and(b).not()],
  ['fand', (a, b) => a.and(b)],
  ['fxnor', (a, b) => a.xor(b).not()],
  ['fsrc1', (a) => a],
  ['fornot2', (a, b) => a.or(b.not())],
  ['fsrc2', (_, b) => b],
  ['fornot1', (a, b) => a.not().or(b)],
  ['for', (a, b) => a.or(b)],
  ['fone', (a) => constant(a.type, -1)],
];

/** The top bit of each lane. Adding without those bits keeps carries inside the lanes. */
const SIGNS = { 16: 0x8000_8000_8000_8000n, 32: 0x8000_0000_8000_0000n };

function addLanes(signs: bigint) {
  return (a: Value, b: Value): Value => a.and(~signs).add(b.and(~signs)).xor(a.xor(b).and(signs));
}

function subtractLanes(signs: bigint) {
  return (a: Value, b: Value): Value => a.or(signs).sub(b.and(~signs)).xor(a.xor(b.not()).and(signs));
}

function alignAddress(opf: number, mnemonic: string, offsetOf: (sum: Value) => Value): Row {
  return vis(opf, mnemonic, THREE_OPERANDS, (x) => {
    const sum = x.b.let(x.source1().add(x.register(x.rs2)));
    x.b.set(slots.gsr, x.b.get(slots.gsr).and(~ALIGN_MASK).or(offsetOf(sum).and(ALIGN_MASK)));
    x.setResult(sum.and(~ALIGN_MASK));
  });
}

function alignData(high: Value, low: Value, { b }: Context): Value {
  const shift = b.let(b.get(slots.gsr).and(ALIGN_MASK).mul(8));
  return select(shift.eq(0), high, high.shl(shift).or(low.shrU(i64(64).sub(shift))));
}

export const VIS: readonly Row[] = [
  ...LOGICAL.flatMap(([mnemonic, compute], i) => bothWidths(0x60 + 2 * i, mnemonic, compute)),
  ...bothWidths(0x50, 'fpadd16', addLanes(SIGNS[16])),
  ...bothWidths(0x52, 'fpadd32', addLanes(SIGNS[32])),
  ...bothWidths(0x54, 'fpsub16', subtractLanes(SIGNS[16])),
  ...bothWidths(0x56, 'fpsub32', subtractLanes(SIGNS[32])),
  alignAddress(0x18, 'alignaddr', (sum) => sum),
  alignAddress(0x1a, 'alignaddrl', (sum) => i64(0).sub(sum)),
  onBits(0x48, 'faligndata', 'd', alignData),
  ...HOSTED_VIS.map(({ opf, mnemonic, operands: [rs1, rs2, rd] }) =>
    vis(opf, mnemonic, `${rs1}:rs1, ${rs2}:rs2, ${rd}:rd`, (x) => x.delegate('vis', x.word)),
  ),
];
