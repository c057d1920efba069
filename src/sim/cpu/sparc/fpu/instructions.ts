/** The FPU's rows of the instruction table. */
import { i32, type Value } from '../../../engine/ir/value.js';
import { TYPE_BYTES } from '../../../engine/wasm/encoding.js';
import type { Context } from '../context.js';
import { branches } from '../control.js';
import { load, loading, store, storing, type MemoryOperation } from '../load-store.js';
import { field, format2, format3, row, type Pattern, type Row } from '../table.js';
import { FTT, getFsr, NEEDS_SOFTWARE, setFsr } from './fsr.js';
import { usesQuad, type Fpop, type Width } from './operations.js';

export const FPOP1 = 0x34;
export const FPOP2 = 0x35;
const TYPES = { s: 'f32', d: 'f64', q: 'f64' } as const;
const UPPER_DOUBLES = 16;

/** The index in `slots.doubles`. V9 keeps bit 5 of the register number in bit 0 of the field; V8 ignores that bit. */
export function doubleIndex(number: Value, doubles: number): Value {
  const lower = number.shrU(1);
  return doubles > UPPER_DOUBLES ? lower.add(number.and(1).mul(UPPER_DOUBLES)) : lower;
}

function locate(x: Context, width: Width, number: Value): { index: Value; place: Value } {
  if (width === 's') return { index: number, place: number.xor(1).mul(TYPE_BYTES.f32) };
  const index = doubleIndex(number, x.slots.doubles.length);
  return { index, place: index.mul(TYPE_BYTES.f64) };
}

export function getFloat(x: Context, width: Width, number: Value): Value {
  const { b, slots } = x;
  const { index, place } = locate(x, width, number);
  if (!index.isConstant) return b.getAt(TYPES[width], place, slots.floatsOffset);
  return b.get((width === 's' ? slots.singles : slots.doubles)[index.known!]!);
}

export function setFloat(x: Context, width: Width, number: Value, value: Value): void {
  const { b, slots } = x;
  const { index, place } = locate(x, width, number);
  if (index.isConstant) b.set((width === 's' ? slots.singles : slots.doubles)[index.known!]!, value);
  else b.setAt(place, slots.floatsOffset, value);
}

/** `which` selects among V9's four. */
export function getFcc(x: Context, which: Value): Value {
  const { b, slots } = x;
  if (which.isConstant) return b.get(slots.fcc[which.known!]!);
  return b.getAt('i32', which.mul(TYPE_BYTES.i32), slots.fcc[0]!.offset);
}

function setFcc(x: Context, value: Value): void {
  const { b, slots } = x;
  const which = slots.fcc.length > 1 ? x.word.bits(26, 25) : i32(0);
  if (which.isConstant) b.set(slots.fcc[which.known!]!, value);
  else b.setAt(which.mul(TYPE_BYTES.i32), slots.fcc[0]!.offset, value);
}

function inSoftware(x: Context): void {
  x.raiseIfAny(x.b.helper('fpop', x.word));
  x.b.finish(x.b.next());
}

function executeFpop(x: Context, fpop: Fpop): void {
  const { b, slots } = x;
  x.arch.requireFpu(x);
  if (!fpop.host || usesQuad(fpop)) return x.delegate('fpop', x.word);
  b.expect(slots.fsr, NEEDS_SOFTWARE, 0, () => inSoftware(x));
  const second = getFloat(x, fpop.rs2, x.rs2);
  const first = fpop.rs1 ? getFloat(x, fpop.rs1, x.rs1) : second;
  const { unusual, result, inexact } = fpop.host(b, first, second, TYPES[fpop.rd ?? fpop.rs2]);
  b.rare(unusual, () => inSoftware(x));
  // Inexact is bit 0 of both exception fields.
  const exceptions = b.let(inexact);
  b.set(slots.cexc, exceptions);
  if (exceptions.known !== 0) b.set(slots.aexc, b.get(slots.aexc).or(exceptions));
  if (fpop.rd) setFloat(x, fpop.rd, x.rd, result);
  else setFcc(x, result);
}

export function fpopPattern({ opf, rd }: Fpop): Pattern {
  return format3(rd ? FPOP1 : FPOP2, field(13, 5, opf));
}

export function fpopRows(fpops: readonly Fpop[]): Row[] {
  const rows = fpops.map((fpop) => {
    const operands = (['rs1', 'rs2', 'rd'] as const).flatMap((name) =>
      fpop[name] ? `${fpop[name]}:${name}` : [],
    );
    return row(fpopPattern(fpop), fpop.mnemonic, operands.join(', '), (x) => executeFpop(x, fpop));
  });
  const unimplemented = (x: Context): void => {
    x.arch.requireFpu(x);
    x.delegate('fpop', x.word);
  };
  return [...rows, ...[FPOP1, FPOP2].map((code) => row(format3(code), 'unknown', '', unimplemented))];
}

/** By `cond`. */
export const FLOAT_CONDITION_NAMES = 'n ne lg ul l ug g u a e ue ge uge le ule o'.split(' ');
/** For the low three bits of `cond`, the values of `fcc` (equal, less, greater, unordered) that pass, lowest bit first. */
const PASSING = [0b0000, 0b1110, 0b0110, 0b1010, 0b0010, 0b1100, 0b0100, 0b1000];

export function testFloatCondition(x: Context, cond: number, which: Value): Value {
  x.arch.requireFpu(x);
  const passing = PASSING[cond % PASSING.length]!;
  return i32(cond < PASSING.length ? passing : ~passing)
    .shrU(getFcc(x, which))
    .and(1);
}

export const FLOAT_BRANCHES = branches({
  pattern: format2(6),
  prefix: 'fb',
  names: FLOAT_CONDITION_NAMES,
  operands: 'disp22',
  width: 22,
  test: (x, cond) => testFloatCondition(x, cond, i32(0)),
});

export function withFpu(operation: MemoryOperation): MemoryOperation {
  return {
    ...operation,
    execute: (x, place) => {
      x.arch.requireFpu(x);
      operation.execute(x, place);
    },
  };
}

function loadFloat(code: number, mnemonic: string, width: Width): MemoryOperation {
  return loading(
    code,
    mnemonic,
    (x, place) => setFloat(x, width, x.rd, load(x, TYPES[width], place)),
    `${width}:rd`,
  );
}

function storeFloat(code: number, mnemonic: string, width: Width): MemoryOperation {
  return storing(
    code,
    mnemonic,
    (x, place) => store(x, TYPES[width], place, getFloat(x, width, x.rd)),
    `${width}:rd`,
  );
}

export const FLOAT_MEMORY: readonly MemoryOperation[] = [
  loadFloat(0x20, 'ld', 's'),
  loadFloat(0x23, 'ldd', 'd'),
  storeFloat(0x24, 'st', 's'),
  storeFloat(0x27, 'std', 'd'),
].map(withFpu);

export const FSR_MEMORY: readonly MemoryOperation[] = [
  loading(0x21, 'ld', (x, place) => setFsr(x.b, x.slots, load(x, 'i32', place)), '%fsr'),
  storing(
    0x25,
    'st',
    (x, place) => storeFsr(x, () => store(x, 'i32', place, x.b.let(getFsr(x.b, x.slots)))),
    '%fsr',
  ),
].map(withFpu);

/** Storing the FSR clears `ftt`. */
export function storeFsr(x: Context, write: () => void): void {
  write();
  x.b.set(x.slots.fsr, x.b.get(x.slots.fsr).and(~FTT));
}
