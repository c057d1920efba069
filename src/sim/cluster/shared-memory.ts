import type { AccessSize } from '../engine/device.js';
import type { SharedMemory } from '../engine/link.js';

/** No built-in machine has anything here. */
const SHARED_BASE = 0xb000_0000;

/** Only one board runs at a time, so each instruction's accesses are atomic, and all boards see one order. */
export class SharedRam implements SharedMemory {
  readonly base = SHARED_BASE;
  readonly bytes: Buffer;
  /** The cluster saves the bytes, once for all boards. */
  state = null;

  constructor(readonly size: number) {
    this.bytes = Buffer.alloc(size);
  }

  read(offset: number, size: AccessSize): number {
    return this.bytes.readUIntBE(offset, size);
  }

  write(offset: number, size: AccessSize, value: number): void {
    this.bytes.writeUIntBE((value >>> 0) % 2 ** (8 * size), offset, size);
  }

  readBytes(offset: number, length: number): Uint8Array {
    return new Uint8Array(this.bytes.subarray(offset, offset + length));
  }

  writeBytes(offset: number, bytes: Uint8Array): void {
    this.bytes.set(bytes, offset);
  }
}
