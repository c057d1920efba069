/** Numbers and byte output from the binary format of the WebAssembly core specification. */

export type ValueType = 'i32' | 'i64' | 'f32' | 'f64';

export const TYPE_CODE = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c } as const;
export const TYPE_BYTES = { i32: 4, i64: 8, f32: 4, f64: 8 } as const;
export const EMPTY_BLOCK = 0x40;

export const Op = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  callIndirect: 0x11,
  returnCall: 0x12,
  select: 0x1b,
  localGet: 0x20,
  localSet: 0x21,
  i32Const: 0x41,
  i64Const: 0x42,
  f32Const: 0x43,
  f64Const: 0x44,
} as const;

/** A memory access: a whole value, or a narrow integer that a load extends to `i32`. */
export type Access = ValueType | 's8' | 'u8' | 's16' | 'u16';

export const LOAD = { i32: 0x28, i64: 0x29, f32: 0x2a, f64: 0x2b, s8: 0x2c, u8: 0x2d, s16: 0x2e, u16: 0x2f };
export const STORE = { i32: 0x36, i64: 0x37, f32: 0x38, f64: 0x39, s8: 0x3a, u8: 0x3a, s16: 0x3b, u16: 0x3b };
export const ACCESS_BYTES = { ...TYPE_BYTES, s8: 1, u8: 1, s16: 2, u16: 2 } as const;

export function accessType(access: Access): ValueType {
  return ACCESS_BYTES[access] < TYPE_BYTES.i32 ? 'i32' : (access as ValueType);
}

const LEB_BITS = 7;
const LEB_MASK = 0x7f;
const LEB_MORE = 0x80;
const LEB_SIGN = 0x40;

export class ByteWriter {
  private buffer = new Uint8Array(1024);
  length = 0;

  byte(value: number): void {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
  }

  bytes(values: ArrayLike<number>): void {
    this.reserve(values.length);
    this.buffer.set(values, this.length);
    this.length += values.length;
  }

  unsigned(value: number): void {
    for (; value > LEB_MASK; value >>>= LEB_BITS) this.byte((value & LEB_MASK) | LEB_MORE);
    this.byte(value);
  }

  signed(value: number): void {
    for (; value < -LEB_SIGN || value >= LEB_SIGN; value >>= LEB_BITS)
      this.byte((value & LEB_MASK) | LEB_MORE);
    this.byte(value & LEB_MASK);
  }

  signed64(value: bigint): void {
    for (; value !== BigInt.asIntN(32, value); value >>= BigInt(LEB_BITS)) {
      this.byte(Number(BigInt.asUintN(LEB_BITS, value)) | LEB_MORE);
    }
    this.signed(Number(value));
  }

  /** An ASCII name. */
  name(text: string): void {
    this.unsigned(text.length);
    for (let i = 0; i < text.length; i++) this.byte(text.charCodeAt(i));
  }

  vector<T>(items: readonly T[], write: (item: T, index: number) => void): void {
    this.unsigned(items.length);
    items.forEach(write);
  }

  /** Appends another writer's bytes behind their length. */
  sized(other: ByteWriter): void {
    this.unsigned(other.length);
    this.bytes(other.view());
  }

  view(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
