/** Reads numbers and text from a guest whose pointers may be wild. What is not there is undefined. */
import type { GuestView } from './guest-view.js';

const MAX_STRING_BYTES = 1024;

export class GuestMemory {
  readonly wordBytes: 4 | 8;

  constructor(private readonly view: Pick<GuestView, 'read' | 'wordBytes'>) {
    this.wordBytes = view.wordBytes;
  }

  bytes(address: number, length: number): Uint8Array | undefined {
    return Number.isSafeInteger(address) && address >= 0 ? this.view.read(address, length) : undefined;
  }

  unsigned(address: number, size: number): bigint | undefined {
    return this.bytes(address, size)?.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
  }

  u32(address: number): number | undefined {
    return this.bytes(address, 4)?.reduce((value, byte) => value * 0x100 + byte, 0);
  }

  word(address: number): bigint | undefined {
    return this.unsigned(address, this.wordBytes);
  }

  words(address: number, count: number): bigint[] | undefined {
    if (!this.bytes(address, count * this.wordBytes)) return undefined;
    return Array.from({ length: count }, (_, index) => this.word(address + index * this.wordBytes)!);
  }

  /** A C string, cut where the limit or the memory ends. Undefined for a null or wild pointer. */
  string(address: number, limit = MAX_STRING_BYTES): string | undefined {
    if (address === 0 || !this.bytes(address, 1)) return undefined;
    const bytes: number[] = [];
    while (bytes.length < Math.min(limit, MAX_STRING_BYTES)) {
      const byte = this.bytes(address + bytes.length, 1)?.[0];
      if (!byte) break;
      bytes.push(byte);
    }
    return Buffer.from(bytes).toString();
  }
}
