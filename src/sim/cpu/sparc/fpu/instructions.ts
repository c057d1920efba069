/** The FPU's rows of the instruction table. */
import type { Builder } from '../../../engine/builder.js';
import type { Slot } from '../../../engine/instruction-set.js';
import { i32, type Value } from '../../../engine/ir/value.js';
import { TYPE_BYTES } from '../../../engine/wasm/encoding.js';
import type { Context } from '../context.js';
import { branches } from '../control.js';
import { load, loading, store, storing, type MemoryOperation } from '../load-store.js';
import { LOWER_DOUBLES } from '../state.js';
import { field, format2, format3, row, type Pattern, type Row } from '../table.js';
import { setExceptions } from './deferred.js';
import { FTT, getFsr, NEEDS_SOFTWARE, setFsr } from './fsr.js';
import { usesQuad, type Fpop, type Width } from './operations.js';

export const FPOP1 = 0x34;
export const FPOP2 = 0x35;
const TYPES = { s: 'f32', d: 'f64', q: 'f64' } as const;

/** The index in `slots.doubles`. V9 keeps bit 5 of the register number in bit 0 of the field; V8 ignores that bit. */
export function doubleIndex(number: Value, doubles: number): Value {
  const lower = number.shrU(1);
  return doubles > LOWER_DOUBLES ? lower.add(number.and(1).mul(LOWER_DOUBLES)) : lower;
}

/** The singles of a pair are swapped in memory. */
function locate({ slots }: Context, width: Width, number: Value): [readonly Slot[], Value] {
  if (width === 's') return [slots.singles.map((_, i) => slots.singles[i ^ 1]!), number.xor(1)];
  return [slots.doubles, doubleIndex(number, slots.doubles.length)];
}

export function getFloat(x: Context, width: Width, number: Value): Value {
  return getElement(x.b, ...locate(x, width, number));
}

export function setFloat(x: Context, width: Width, number: Value, value: Value): void {
  const { b, slots } = x;
  setElement(b, ...locate(x, width, number), value);
  if (slots.floatsDirty.length > 0)
    setElement(b, slots.floatsDirty, width === 's' ? i32(0) : number.and(1), i32(1));
}

/** Of slots that lie side by side. */
function getElement(b: Builder, slots: readonly Slot[], index: Value): Value {
  const { type, offset } = slots[0]!;
  return index.isConstant ? b.get(slots[index.known!]!) : b.getAt(type, index.mul(TYPE_BYTES[type]), offset);
}

function setElement(b: Builder, slots: readonly Slot[], index: Value, value: Value): void {
  const { type, offset } = slots[0]!;
  if (index.isConstant) b.set(slots[index.known!]!, value);
  else b.setAt(index.mul(TYPE_BYTES[type]), offset, value);
}

/** `which` selects among V9's four. */
export function getFcc({ b, slots }: Context, which: Value): Value {
  return getElement(b, slots.fcc, which);
}

function setFcc({ b, slots, word }: Context, value: Value): void {
  setElement(b, slots.fcc, slots.fcc.length > 1 ? word.bits(26, 25) : i32(0), value);
}

function inSoftware(x: Context): void {
  x.raiseIfAny(x.b.helper('fpop', x.word));
  x.b.finish(x.b.next());
}

function executeFpop(x: Context, fpop: Fpop): void {
  const { b, slots } = x;
  x.arch.requireFpu(x);
  if (!fpop.host || usesQuad(fpop)) return x.delegate('fpop', x.word);
  const second = getFloat(x, fpop.rs2, x.rs2);
  const first = fpop.rs1 ? getFloat(x, fpop.rs1, x.rs1) : second;
  const { unusual, result, inexact } = fpop.host(b, first, second, TYPES[fpop.rd ?? fpop.rs2]);
  // What is always exact, as a move or a compare is, is the same in every mode.
  b.expect(slots.fsr, inexact.known === 0 ? FTT : NEEDS_SOFTWARE, 0, () => inSoftware(x));
  b.rare(unusual, () => inSoftware(x));
  setExceptions(b, slots, fpop.host, [first, second], inexact);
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
const FCC_VALUES = 4;

export function testFloatCondition(x: Context, cond: Value, which: Value): Value {
  x.arch.requireFpu(x);
  const table = i32(PASSING.reduceRight((higher, passing) => (higher << FCC_VALUES) | passing));
  const passing = table.shrU(cond.bits(2, 0).mul(FCC_VALUES));
  return passing.shrU(getFcc(x, which)).and(1).xor(cond.bit(3));
}

export const FLOAT_BRANCHES = branches({
  pattern: format2(6),
  prefix: 'fb',
  names: FLOAT_CONDITION_NAMES,
  operands: 'disp22',
  width: 22,
  test: (x, cond) => testFloatCondition(x, i32(cond), i32(0)),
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
