/** V9's loads and stores. */
import { i32, select, type Value } from '../../../engine/ir/value.js';
import type { Context } from '../context.js';
import { getFsr, setFsr } from '../fpu/fsr.js';
import { FLOAT_MEMORY, FSR_MEMORY, storeFsr, withFpu } from '../fpu/instructions.js';
import * as memory from '../load-store.js';
import type { MemoryOperation, Place } from '../load-store.js';
import { allOf, illegal, memoryFormat, rdIs, row, type Row } from '../table.js';
import { ASI_PRIMARY, FIRST_UNRESTRICTED_ASI, LITTLE_ENDIAN, TWIN_ASIS } from './address-spaces.js';
import { Pstate, slots, Trap, type V9Slots } from './state.js';

const WORD_MASK = 0xffff_ffff;
const DOUBLEWORD_MASK = 7;
/** The three upper `fcc` fields follow each other from here. */
export const FCC1_SHIFT = 32;
const QUADWORD_MASK = 15;
const RESERVED_PREFETCHES = { first: 5, count: 11 };
export const Opcode = { ldd: 0x03, ldqf: 0x22, lddf: 0x23, stqf: 0x26, stdf: 0x27 } as const;

export function maskAddress({ b }: Context, address: Value): Value {
  return b.let(select(b.rareMode().and(Pstate.am), address.and(WORD_MASK), address));
}

function placeIn(x: Context, address: Value, asi: Value): Place {
  const fixed = x.b.let(asi);
  return {
    address: maskAddress(x, address),
    asi: fixed,
    isSpecial: fixed.ne(ASI_PRIMARY),
    isLittleEndian: fixed.and(LITTLE_ENDIAN),
  };
}

export function implicitPlace(x: Context, address: Value): Place {
  return placeIn(
    x,
    address,
    select(x.b.rareMode().and(Pstate.cle), ASI_PRIMARY | LITTLE_ENDIAN, ASI_PRIMARY),
  );
}

function alternatePlace(x: Context, address: Value): Place {
  const { b } = x;
  const asi = b.pick(
    x.i,
    () => b.get(slots.asi),
    () => x.word.bits(12, 5),
  );
  const isRestricted = asi.ltU(FIRST_UNRESTRICTED_ASI);
  if (isRestricted.known !== 0) {
    x.trapIf(isRestricted.and(b.get(slots.pstate).and(Pstate.priv).eq(0)), Trap.privilegedAction);
  }
  return placeIn(x, address, asi);
}

function transferByHost(x: Context, { address, asi }: Place): void {
  const { b } = x;
  b.set(slots.busAddress, address);
  x.raiseIfAny(b.helper('transferFloats', x.word, asi));
  b.finish(b.next());
}

/** Doubles may be aligned to a word only, and some ASIs give these instructions other meanings. */
function withHostForms(operation: MemoryOperation): MemoryOperation {
  if (operation.code !== Opcode.lddf && operation.code !== Opcode.stdf) return operation;
  return withFpu({
    ...operation,
    execute: (x, place) => {
      x.b.rare(place.address.to('i32').and(DOUBLEWORD_MASK).or(place.isSpecial), () =>
        transferByHost(x, place),
      );
      operation.execute(x, place);
    },
  });
}

function loadTwin(x: Context, place: Place): void {
  const { b } = x;
  x.trapIf(x.rd.and(1), Trap.illegalInstruction);
  x.trapIf(place.address.to('i32').and(QUADWORD_MASK), Trap.memAddressNotAligned);
  const second = { ...place, address: b.let(place.address.add(DOUBLEWORD_MASK + 1)) };
  const [even, odd] = [place, second].map((half) => b.let(memory.load(x, 'i64', half)));
  x.setRegister(x.rd, even!);
  x.setRegister(x.rd.or(1), odd!);
  b.finish(b.next());
}

function withTwinForm(operation: MemoryOperation): MemoryOperation {
  if (operation.code !== Opcode.ldd) return operation;
  return {
    ...operation,
    execute: (x, place) => {
      const space = place.asi.and(~LITTLE_ENDIAN);
      const isTwin = TWIN_ASIS.map((asi) => space.eq(asi)).reduce((a, b) => a.or(b));
      x.b.rare(isTwin, () => loadTwin(x, place));
      operation.execute(x, place);
    },
  };
}

/** There is no cache to fill. */
function prefetch(x: Context): void {
  x.b.rare(x.rd.sub(RESERVED_PREFETCHES.first).ltU(RESERVED_PREFETCHES.count), () => illegal(x));
}

const transferQuad = (x: Context, place: Place): void => x.b.rare(i32(1), () => transferByHost(x, place));

function loadExtendedFsr(x: Context, place: Place): void {
  const value = memory.load(x, 'i64', place);
  setFsr(x.b, slots, value.to('i32'));
  slots.fcc.slice(1).forEach((fcc, i) =>
    x.b.set(
      fcc,
      value
        .shrU(FCC1_SHIFT + 2 * i)
        .to('i32')
        .bits(1, 0),
    ),
  );
}

function storeExtendedFsr(x: Context, place: Place): void {
  const { b } = x;
  const withFcc = (fsr: Value, fcc: (typeof slots.fcc)[number], i: number): Value =>
    fsr.or(
      b
        .get(fcc)
        .toU('i64')
        .shl(FCC1_SHIFT + 2 * i),
    );
  const value = b.let(slots.fcc.slice(1).reduce(withFcc, getFsr(b, slots).toU('i64')));
  storeFsr(x, () => memory.store(x, 'i64', place, value));
}

const EXTENDED_FSR = [
  memory.loading(0x21, 'ldx', loadExtendedFsr, '%fsr'),
  memory.storing(0x25, 'stx', storeExtendedFsr, '%fsr'),
].map(withFpu);

function withRd(rd: number, operation: MemoryOperation): Row {
  const general = memory.implicitRow(operation);
  return { ...general, ...allOf(general, rdIs(rd)) };
}

const OPERATIONS: readonly MemoryOperation[] = [
  ...memory.INTEGER_MEMORY,
  memory.loadInteger(0x08, 'ldsw', 'i32', true),
  memory.loadInteger(0x0b, 'ldx', 'i64'),
  memory.storeInteger(0x0e, 'stx', 'i64'),
  ...FLOAT_MEMORY.map(withHostForms),
  withFpu(memory.loading(Opcode.ldqf, 'ldq', transferQuad, 'q:rd')),
  withFpu(memory.storing(Opcode.stqf, 'stq', transferQuad, 'q:rd')),
];

export const V9_MEMORY: readonly Row<V9Slots>[] = [
  ...OPERATIONS.map(memory.implicitRow),
  ...OPERATIONS.map((operation) => memory.alternateRow(withTwinForm(operation), alternatePlace)),
  ...FSR_MEMORY.map((operation) => withRd(0, operation)),
  ...EXTENDED_FSR.map((operation) => withRd(1, operation)),
  memory.compareAndSwap(0x3c, 'casa', 'i32', alternatePlace),
  memory.compareAndSwap(0x3e, 'casxa', 'i64', alternatePlace),
  row(memoryFormat(0x2d), 'prefetch', '[address], fcn', prefetch),
  row(memoryFormat(0x3d), 'prefetcha', '[address] asi, fcn', prefetch),
];
