/** The guest's memory, by address. An access that is not to memory is a fatal error, so check pointers first. */
import type { SharedMemory } from '../../engine/link.js';
import type { Memory } from '../../engine/memory.js';
import { NS_PER_SECOND } from '../../units.js';
import { Status } from '../abi/constants.js';
import { fatalStatus } from './fatal.js';

const U32 = 4;
const U64 = 8;
const TWO_TO_32 = 2 ** 32;
/** What copying or filling takes. */
const BYTES_PER_CYCLE = 4;

export const alignUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;
export const alignDown = (value: number, unit: number): number => Math.floor(value / unit) * unit;

export interface Timespec {
  seconds: number;
  nanoseconds: number;
}

export function normalized(seconds: number, nanoseconds: number): Timespec {
  const carry = Math.floor(nanoseconds / NS_PER_SECOND);
  return { seconds: seconds + carry, nanoseconds: nanoseconds - carry * NS_PER_SECOND };
}

export class AddressSpace {
  readonly ramBegin: number;
  readonly ramEnd: number;

  constructor(
    private readonly memory: Memory,
    private readonly shared: SharedMemory | undefined,
    readonly wordBytes: 4 | 8,
    private readonly charge: (cycles: number) => void,
  ) {
    const { base, size } = memory.layout.ram;
    this.ramBegin = base;
    this.ramEnd = base + size;
  }

  isWritable(address: number, length: number): boolean {
    return address !== 0 && (this.isRam(address, length) || this.isShared(address, length));
  }

  isReadable(address: number, length: number): boolean {
    if (this.isWritable(address, length)) return true;
    return address !== 0 && this.memory.layout.offsetOf(address, length) !== undefined;
  }

  /** Whether a `uint32_t` can be stored there. */
  holdsU32(address: number): boolean {
    return (address & (U32 - 1)) === 0 && this.isWritable(address, U32);
  }

  /** Whether a structure that is aligned like a word can be stored there. */
  holdsWords(address: number, count = 1): boolean {
    return (address & (this.wordBytes - 1)) === 0 && this.isWritable(address, count * this.wordBytes);
  }

  isRam(address: number, length: number): boolean {
    return address >= this.ramBegin && address + length <= this.ramEnd;
  }

  u32(address: number): number {
    if (this.isRam(address, U32)) return this.memory.read(address - this.ramBegin, U32);
    return Buffer.from(this.readBytes(address, U32)).readUInt32BE();
  }

  setU32(address: number, value: number): void {
    if (this.isRam(address, U32)) return this.memory.write(address - this.ramBegin, U32, value >>> 0);
    const bytes = Buffer.alloc(U32);
    bytes.writeUInt32BE(value >>> 0);
    this.writeBytes(address, bytes);
  }

  /** Rounds above 2^53. */
  i64(address: number): number {
    return (this.u32(address) | 0) * TWO_TO_32 + this.u32(address + U32);
  }

  setI64(address: number, value: number): void {
    this.setU32(address, Math.floor(value / TWO_TO_32));
    this.setU32(address + U32, value);
  }

  word(address: number): number {
    return this.wordBytes === U32
      ? this.u32(address)
      : this.u32(address) * TWO_TO_32 + this.u32(address + U32);
  }

  halves(address: number): [high: number, low: number] {
    return this.wordBytes === U32 ? [0, this.u32(address)] : [this.u32(address), this.u32(address + U32)];
  }

  setWord(address: number, value: number): void {
    if (this.wordBytes === U32) this.setU32(address, value);
    else this.setI64(address, value);
  }

  readBytes(address: number, length: number): Uint8Array {
    if (this.isShared(address, length)) return this.shared!.readBytes(address - this.shared!.base, length);
    const offset = this.memory.layout.offsetOf(address, length);
    if (offset === undefined) throw fatalStatus(Status.INVALID_ADDRESS);
    return this.memory.readBytes(offset, length);
  }

  writeBytes(address: number, bytes: Uint8Array): void {
    if (this.isRam(address, bytes.length)) this.memory.writeBytes(address - this.ramBegin, bytes);
    else if (this.isShared(address, bytes.length))
      this.shared!.writeBytes(address - this.shared!.base, bytes);
    else throw fatalStatus(Status.INVALID_ADDRESS);
    this.chargeFor(bytes.length);
  }

  copy(to: number, from: number, length: number): void {
    if (length === 0) return;
    if (!this.isRam(to, length) || !this.isRam(from, length)) {
      return this.writeBytes(to, this.readBytes(from, length));
    }
    this.memory.copy(to - this.ramBegin, from - this.ramBegin, length);
    this.chargeFor(length);
  }

  fill(address: number, length: number, byte: number): void {
    if (length === 0) return;
    if (!this.isWritable(address, length)) throw fatalStatus(Status.INVALID_ADDRESS);
    this.writeBytes(address, Buffer.alloc(length, byte));
  }

  /** For a C structure at `address`, whose fields are then written in order. */
  writer(address: number): StructWriter {
    return new StructWriter(this, address);
  }

  private chargeFor(bytes: number): void {
    this.charge(Math.floor(bytes / BYTES_PER_CYCLE));
  }

  private isShared(address: number, length: number): boolean {
    const { shared } = this;
    return shared !== undefined && address >= shared.base && address + length <= shared.base + shared.size;
  }
}

/** Aligns each field as the ABI does. */
export class StructWriter {
  constructor(
    private readonly space: AddressSpace,
    private address: number,
  ) {}

  u32(...values: number[]): this {
    for (const value of values) this.space.setU32(this.next(U32), value);
    return this;
  }

  i64(...values: number[]): this {
    for (const value of values) this.space.setI64(this.next(U64), value);
    return this;
  }

  word(...values: number[]): this {
    for (const value of values) this.space.setWord(this.next(this.space.wordBytes), value);
    return this;
  }

  /** A word that must keep all its bits. */
  halves(high: number, low: number): this {
    this.address = alignUp(this.address, this.space.wordBytes);
    return this.space.wordBytes === U64 ? this.u32(high, low) : this.u32(low);
  }

  timespec(...times: Timespec[]): this {
    for (const { seconds, nanoseconds } of times) {
      this.i64(seconds).word(nanoseconds);
      this.address = alignUp(this.address, U64);
    }
    return this;
  }

  private next(size: number): number {
    const field = alignUp(this.address, size);
    this.address = field + size;
    return field;
  }
}
