/** Loads and stores that V7, V8 and V9 share (V8 manual, B.1 to B.8). */
import { LOAD_HELPER } from '../../engine/cpu.js';
import { i32, select, type Value } from '../../engine/ir/value.js';
import { ACCESS_BYTES, accessType, type Access } from '../../engine/wasm/encoding.js';
import type { Context } from './context.js';
import type { SparcSlots } from './state.js';
import { memoryFormat, row, type Row } from './table.js';

/** In `op3`, this bit selects the form with an address space identifier. */
export const ALTERNATE = 0x10;

/** Where an access goes. */
export interface Place {
  readonly address: Value;
  readonly asi: Value;
  /** The ASI names something other than plain memory. */
  readonly isSpecial: Value;
  /** The helpers reverse the bytes. It implies `isSpecial`. */
  readonly isLittleEndian: Value;
}

/** Checks an alternate-space instruction's right to run, and gives its place. */
export type AlternatePlace<Slots extends SparcSlots> = (x: Context<Slots>, address: Value) => Place;

export function load(x: Context, access: Access, { address, asi, isSpecial }: Place): Value {
  const { b, slots } = x;
  const size = ACCESS_BYTES[access];
  const type = accessType(access);
  const throughBus = (): Value => {
    b.set(slots.busAddress, address);
    x.raiseIfAny(b.helper(LOAD_HELPER, size, asi));
    const data = b.get({ type, offset: slots.busData.offset });
    return access.startsWith('s') ? data.signExtend(8 * size) : data;
  };
  const ram = b.ram(access, address);
  return b.unlessRare([() => isSpecial, ...ram.loadMisses], type, throughBus, ram.load);
}

export function store(x: Context, access: Access, { address, asi, isSpecial }: Place, value: Value): void {
  const { b, slots } = x;
  const throughBus = (): void => {
    b.set(slots.busAddress, address);
    b.set({ type: value.type, offset: slots.busData.offset }, value);
    x.raiseIfAny(b.helper('store', ACCESS_BYTES[access], asi));
  };
  const ram = b.ram(access, address);
  b.unlessRare([() => isSpecial, ...ram.storeMisses], undefined, throughBus, () => ram.store(value));
}

/** An operation on memory, less the choice of its place. */
export interface MemoryOperation {
  readonly code: number;
  readonly mnemonic: string;
  readonly operands: string;
  readonly memory: 'load' | 'store';
  execute(x: Context, place: Place): void;
}

export function loading(
  code: number,
  mnemonic: string,
  execute: MemoryOperation['execute'],
  rd = 'rd',
): MemoryOperation {
  return { code, mnemonic, operands: `[address], ${rd}`, memory: 'load', execute };
}

export function storing(
  code: number,
  mnemonic: string,
  execute: MemoryOperation['execute'],
  rd = 'rd',
): MemoryOperation {
  return { code, mnemonic, operands: `${rd}, [address]`, memory: 'store', execute };
}

function exchanging(
  code: number,
  mnemonic: string,
  access: Access,
  given: (x: Context) => Value,
): MemoryOperation {
  const execute = (x: Context, place: Place): void => {
    const old = load(x, access, place);
    store(x, access, place, given(x));
    x.setResult(old.toU(x.slots.word));
  };
  return { ...loading(code, mnemonic, execute), memory: 'store' };
}

export function loadInteger(
  code: number,
  mnemonic: string,
  access: Access,
  isSigned = false,
): MemoryOperation {
  return loading(code, mnemonic, (x, place) => {
    const value = load(x, access, place);
    x.setResult(isSigned ? value.to(x.slots.word) : value.toU(x.slots.word));
  });
}

export function storeInteger(code: number, mnemonic: string, access: Access): MemoryOperation {
  return storing(code, mnemonic, (x, place) =>
    store(x, access, place, x.register(x.rd).to(accessType(access))),
  );
}

function requireEvenRd(x: Context): void {
  x.trapIf(x.rd.and(1), x.arch.traps.illegalInstruction);
}

/** A pair is two words, each in its own byte order. */
function inPairOrder({ isLittleEndian }: Place, pair: Value): Value {
  return select(isLittleEndian, pair.rotr(32), pair);
}

function loadPair(x: Context, place: Place): void {
  requireEvenRd(x);
  const pair = x.b.let(inPairOrder(place, load(x, 'i64', place)));
  x.setRegister(x.rd, pair.shrU(32).to(x.slots.word));
  x.setRegister(x.rd.or(1), pair.to('i32').toU(x.slots.word));
}

function storePair(x: Context, place: Place): void {
  requireEvenRd(x);
  const [high, low] = [x.register(x.rd), x.register(x.rd.or(1))];
  store(x, 'i64', place, inPairOrder(place, high.toU('i64').shl(32).or(low.to('i32').toU('i64'))));
}

const LOCKED = 0xff;

export const INTEGER_MEMORY: readonly MemoryOperation[] = [
  loadInteger(0x00, 'ld', 'i32'),
  loadInteger(0x01, 'ldub', 'u8'),
  loadInteger(0x02, 'lduh', 'u16'),
  loading(0x03, 'ldd', loadPair),
  storeInteger(0x04, 'st', 'i32'),
  storeInteger(0x05, 'stb', 'u8'),
  storeInteger(0x06, 'sth', 'u16'),
  storing(0x07, 'std', storePair),
  loadInteger(0x09, 'ldsb', 's8', true),
  loadInteger(0x0a, 'ldsh', 's16', true),
  exchanging(0x0d, 'ldstub', 'u8', () => i32(LOCKED)),
  exchanging(0x0f, 'swap', 'i32', (x) => x.register(x.rd).to('i32')),
];

export function implicitRow({ code, mnemonic, operands, memory, execute }: MemoryOperation): Row {
  return row(
    memoryFormat(code),
    mnemonic,
    operands,
    (x) => execute(x, x.arch.implicitPlace(x, x.address())),
    memory,
  );
}

export function alternateRow<Slots extends SparcSlots>(
  { code, mnemonic, operands, memory, execute }: MemoryOperation,
  placeOf: AlternatePlace<Slots>,
): Row<Slots> {
  const withAsi = operands.replace(']', '] asi');
  const run = (x: Context<Slots>): void => execute(x, placeOf(x, x.address()));
  return { ...row(memoryFormat(code | ALTERNATE), `${mnemonic}a`, withAsi, run, memory), seldom: true };
}

/** The store happens even when the compare fails, with the old value, as on the hardware's bus. */
export function compareAndSwap<Slots extends SparcSlots>(
  code: number,
  mnemonic: string,
  type: 'i32' | 'i64',
  placeOf: AlternatePlace<Slots>,
): Row<Slots> {
  const execute = (x: Context<Slots>): void => {
    const place = placeOf(x, x.source1());
    const old = load(x, type, place);
    const isEqual = old.eq(x.register(x.rs2).to(type));
    store(x, type, place, x.b.let(select(isEqual, x.register(x.rd).to(type), old)));
    x.setResult(old.toU(x.slots.word));
  };
  return row(memoryFormat(code), mnemonic, '[rs1] asi, rs2, rd', execute, 'store');
}
