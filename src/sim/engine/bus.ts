/** Routes the accesses that generated code does not serve itself. */
import { BUS_ERROR, type AccessSize, type Device } from './device.js';
import type { AddressRange } from './layout.js';
import type { Memory } from './memory.js';

interface Mapping extends AddressRange {
  readonly device: Device;
}

/** Where an address leads. Both numbers are small integers to V8, which addresses from 2 GiB up are not. */
interface Route {
  readonly signedAddress: number;
  readonly device: Device;
  readonly offset: number;
}

/** Drivers use the same few registers again and again. A prime spreads devices whose bases are round numbers. */
const REMEMBERED_ROUTES = 61;

export class Bus {
  /** While set, an access has no effect: only steady registers can be read. */
  trial = false;
  private readonly mappings: Mapping[] = [];
  private readonly routes = new Array<Route | undefined>(REMEMBERED_ROUTES).fill(undefined);

  constructor(private readonly memory: Memory) {}

  attach({ base, size }: AddressRange, device: Device): void {
    this.mappings.push({ base, size, device });
    this.mappings.sort((a, b) => a.size - b.size);
    this.routes.fill(undefined);
  }

  /** Returns an unsigned value, or `BUS_ERROR`. The address must be a multiple of the size. */
  read(address: number, size: AccessSize): number {
    const route = this.routeTo(address);
    if (this.trial && !route?.device.isSteady?.(route.offset)) return BUS_ERROR;
    if (route) return route.device.read(route.offset, size);
    const offset = this.memory.layout.offsetOf(address, size);
    if (offset === undefined) return BUS_ERROR;
    this.memory.onAccess?.(offset, size, false);
    return this.memory.read(offset, size);
  }

  /** Returns whether the write was accepted. */
  write(address: number, size: AccessSize, value: number): boolean {
    const route = this.routeTo(address);
    if (route) return route.device.write(route.offset, size, value) !== BUS_ERROR;
    const { layout } = this.memory;
    const offset = layout.offsetOf(address, size);
    const isRam = offset !== undefined && offset < layout.ram.size;
    if (isRam) this.memory.write(offset, size, value);
    return isRam;
  }

  /** The device at an address, for a doubleword that it may take whole. */
  deviceAt(address: number): Mapping | undefined {
    return this.trial ? undefined : this.find(address);
  }

  private routeTo(address: number): Route | undefined {
    const known = this.routes[routeIndex(address)];
    if (known !== undefined && known.signedAddress >>> 0 === address) return known;
    const mapping = this.find(address);
    if (!mapping) return undefined;
    const route = {
      signedAddress: address | 0,
      device: mapping.device,
      offset: (address - mapping.base) >>> 0,
    };
    // An address from 4 GiB up must not be mistaken for a lower one.
    if (address === address >>> 0) this.routes[routeIndex(address)] = route;
    return route;
  }

  private find(address: number): Mapping | undefined {
    if (this.memory.layout.offsetOf(address, 1) !== undefined) return undefined;
    return this.mappings.find(({ base, size }) => address >= base && address < base + size);
  }
}

function routeIndex(address: number): number {
  return (address >>> 2) % REMEMBERED_ROUTES;
}
