/** How a device that is a bus master reaches its board's memory. */
import type { Memory } from './memory.js';

export interface Dma {
  /** Undefined unless all the bytes are in RAM or all in ROM. */
  read(address: number, length: number): Uint8Array | undefined;
  /** Returns false, having written nothing, unless all the bytes are in RAM. */
  write(address: number, bytes: Uint8Array): boolean;
}

export function dmaOf(memory: Memory): Dma {
  const { layout } = memory;
  return {
    read(address, length) {
      const offset = layout.offsetOf(address, length);
      return offset === undefined ? undefined : memory.readBytes(offset, length);
    },
    write(address, bytes) {
      const offset = layout.offsetOf(address, bytes.length);
      if (offset === undefined || offset >= layout.ram.size) return false;
      memory.writeBytes(offset, bytes);
      return true;
    },
  };
}
