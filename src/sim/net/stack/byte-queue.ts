import { KiB } from '../../units.js';
import { NO_BYTES } from '../wire/bytes.js';

/** Storage up to this size is kept however little of it is in use. */
const SMALL_STORAGE = 8 * KiB;

/** Bytes, first in and first out. Storage is never overwritten, so what `peek` and `take` return stays valid. */
export class ByteQueue {
  private storage = NO_BYTES;
  private start = 0;
  length = 0;

  constructor(bytes = NO_BYTES) {
    this.push(bytes);
  }

  push(bytes: Uint8Array): void {
    const length = this.length + bytes.length;
    if (this.start + length > this.storage.length) this.moveTo(2 * length);
    this.storage.set(bytes, this.start + this.length);
    this.length = length;
  }

  peek(offset = 0, count = this.length): Uint8Array {
    const end = Math.min(offset + count, this.length);
    return this.storage.subarray(this.start + offset, this.start + end);
  }

  take(count = this.length): Uint8Array {
    const bytes = this.peek(0, count);
    this.start += bytes.length;
    this.length -= bytes.length;
    if (this.storage.length > SMALL_STORAGE + 8 * this.length) this.moveTo(this.length);
    return bytes;
  }

  private moveTo(capacity: number): void {
    const storage = new Uint8Array(capacity);
    storage.set(this.peek());
    this.storage = storage;
    this.start = 0;
  }
}
