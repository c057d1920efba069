/** Routes the accesses that generated code does not serve itself. */
import { BUS_ERROR, type AccessSize, type Device } from './device.js';
import type { AddressRange } from './layout.js';
import type { Memory } from './memory.js';

// Offsets are forced to integers, because V8 would go on with doubles for addresses from 2 GiB up.
interface Mapping extends AddressRange {
  readonly device: Device;
}

export class Bus {
  private readonly mappings: Mapping[] = [];

  constructor(private readonly memory: Memory) {}

  attach({ base, size }: AddressRange, device: Device): void {
    this.mappings.push({ base, size, device });
    this.mappings.sort((a, b) => a.size - b.size);
  }

  /** Returns an unsigned value, or `BUS_ERROR`. The address must be a multiple of the size. */
  read(address: number, size: AccessSize): number {
    const offset = this.memory.layout.offsetOf(address, size);
    if (offset !== undefined) {
      this.memory.onAccess?.(offset, size, false);
      return this.memory.read(offset, size);
    }
    const mapping = this.find(address);
    return mapping ? mapping.device.read((address - mapping.base) >>> 0, size) : BUS_ERROR;
  }

  /** Returns whether the write was accepted. */
  write(address: number, size: AccessSize, value: number): boolean {
    const { layout } = this.memory;
    const offset = layout.offsetOf(address, size);
    if (offset !== undefined) {
      const isRam = offset < layout.ram.size;
      if (isRam) this.memory.write(offset, size, value);
      return isRam;
    }
    const mapping = this.find(address);
    return (
      mapping !== undefined && mapping.device.write((address - mapping.base) >>> 0, size, value) !== BUS_ERROR
    );
  }

  /** The device at an address, for a doubleword that it may take whole. */
  deviceAt(address: number): Mapping | undefined {
    return this.memory.layout.offsetOf(address, 1) === undefined ? this.find(address) : undefined;
  }

  private find(address: number): Mapping | undefined {
    for (const mapping of this.mappings) {
      if (address >= mapping.base && address < mapping.base + mapping.size) return mapping;
    }
    return undefined;
  }
}
