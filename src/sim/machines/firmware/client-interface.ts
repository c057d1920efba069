/** The Open Firmware client interface (IEEE 1275, chapter 6), with 64-bit cells. It keeps no state of its own. */
import { KiB } from '../../units.js';
import type { FirmwareHost } from '../machine.js';
import { CONSOLE, type DeviceNode } from './device-tree.js';

const CELL_BYTES = 8;
/** The service's name, and the counts of arguments and results. */
const HEADER_CELLS = 3;
const MAX_CELLS = 16;
const MAX_NAME_BYTES = 256;
/** A longer write is cut short, as the standard allows, so that one instruction does bounded work. */
const MAX_WRITE_BYTES = 64 * KiB;
const FAILED = -1;
const WORD_BYTES = 4;
const NEAR_STACK_BYTES = 4 * KiB;
const MS_PER_SECOND = 1000;

/** A client's pointer leads outside RAM. */
class BadPointer extends Error {}

/** A handle is the lower half of its cell, so a value too large for a number keeps that half, and stays outside RAM. */
function cellValue(cell: bigint): number {
  const value = Number(cell);
  return Number.isSafeInteger(value) ? value : Math.sign(value) * 2 ** 40 + Number(BigInt.asUintN(32, cell));
}

/** Takes the arguments, and gives the first result. */
type Service = (...args: number[]) => number | void;

export class ClientInterface {
  private readonly services: ReadonlyMap<string, Service>;

  constructor(
    private readonly host: FirmwareHost,
    private readonly tree: readonly DeviceNode[],
  ) {
    const find: Service = (path) => this.nodeAt(this.text(path))?.handle ?? FAILED;
    const pathOf: Service = (handle, buffer, length) => {
      const path = this.node(handle)?.path;
      return this.give(path === undefined ? undefined : Buffer.from(path), buffer, length);
    };
    const services: Record<string, Service> = {
      test: (name) => (this.services.has(this.text(name)) ? 0 : FAILED),
      finddevice: find,
      peer: (handle) => (handle >>> 0 === 0 ? tree[0]!.handle : this.sibling(handle)),
      child: (handle) => tree.find(({ parent }) => parent?.handle === handle >>> 0)?.handle ?? 0,
      parent: (handle) => this.node(handle)?.parent?.handle ?? 0,
      'instance-to-package': (handle) => this.node(handle)?.handle ?? FAILED,
      'instance-to-path': pathOf,
      'package-to-path': pathOf,
      getproplen: (handle, name) => this.property(handle, name)?.length ?? FAILED,
      getprop: (handle, name, buffer, length) => this.give(this.property(handle, name), buffer, length),
      nextprop: (handle, previous, buffer) => this.nextProperty(handle, previous, buffer),
      open: (path) => Math.max(find(path)!, 0),
      close: () => {},
      read: (handle, buffer, length) =>
        handle >>> 0 === CONSOLE ? this.readConsole(buffer, length) : FAILED,
      write: (handle, buffer, length) =>
        handle >>> 0 === CONSOLE ? this.writeConsole(buffer, length) : FAILED,
      // Memory is flat and all the client's, so a claim succeeds only where it names its own address.
      claim: (address, size, alignment) => (alignment === 0 && host.isRam(address, size) ? address : FAILED),
      release: () => {},
      milliseconds: () => Math.floor(host.now() / (host.clockHz / MS_PER_SECOND)),
      quiesce: () => {},
      exit: () => host.exit(),
    };
    this.services = new Map(Object.entries(services));
  }

  /** Serves the call whose cells start at `cells`. Returns 0, or -1 if the call could not be made. */
  call(cells: number): number {
    try {
      const [name = 0, argumentCount = 0, resultCount = 0] = this.cells(cells, HEADER_CELLS);
      const service = this.services.get(this.text(name));
      const isSane = Math.min(argumentCount, resultCount) >= 0 && argumentCount + resultCount <= MAX_CELLS;
      if (!service || !isSane || argumentCount < service.length) return FAILED;
      const firstArgument = cells + HEADER_CELLS * CELL_BYTES;
      const result = Buffer.alloc(CELL_BYTES);
      result.writeBigInt64BE(BigInt(service(...this.cells(firstArgument, argumentCount)) ?? 0));
      if (resultCount > 0) this.write(firstArgument + argumentCount * CELL_BYTES, result);
      return 0;
    } catch (error) {
      if (error instanceof BadPointer) return FAILED;
      throw error;
    }
  }

  private node(handle: number): DeviceNode | undefined {
    return this.tree.find((node) => node.handle === handle >>> 0);
  }

  private nodeAt(path: string): DeviceNode | undefined {
    const withoutUnit = path.replace(/[@:].*/s, '');
    return this.tree.find((node) => node.path === withoutUnit);
  }

  private sibling(handle: number): number {
    const node = this.node(handle);
    const siblings = this.tree.filter(({ parent }) => parent && parent === node?.parent);
    return siblings[siblings.indexOf(node!) + 1]?.handle ?? 0;
  }

  private property(handle: number, name: number): Uint8Array | undefined {
    return this.node(handle)?.properties.get(this.text(name));
  }

  private nextProperty(handle: number, previous: number, buffer: number): number {
    const names = ['', ...(this.node(handle)?.properties.keys() ?? [])];
    const index = names.indexOf(previous === 0 ? '' : this.text(previous));
    if (index < 0 || names.length === 1) return FAILED;
    const next = names[index + 1];
    this.write(buffer, Buffer.from(`${next ?? ''}\0`));
    return next ? 1 : 0;
  }

  /** Copies what fits, and returns the whole length. */
  private give(value: Uint8Array | undefined, buffer: number, length: number): number {
    if (!value) return FAILED;
    this.write(buffer, value.subarray(0, Math.max(length, 0)));
    return value.length;
  }

  private readConsole(buffer: number, length: number): number {
    const { console } = this.host;
    const count = Math.max(Math.min(length, console.available), 0);
    if (!this.host.isRam(buffer, count)) throw new BadPointer();
    // RTEMS reads one byte into an uninitialised word on its stack, and takes only a zero word for "no input".
    const aboveStackPointer = buffer - this.host.stackPointer();
    const isStackWord =
      buffer % WORD_BYTES === 0 && aboveStackPointer >= 0 && aboveStackPointer < NEAR_STACK_BYTES;
    const bytes = Uint8Array.from({ length: count }, () => console.read()!);
    if (count === 0 && length === 1 && isStackWord) this.write(buffer, new Uint8Array(WORD_BYTES));
    else this.write(buffer, bytes);
    return count;
  }

  private writeConsole(buffer: number, length: number): number {
    const bytes = this.read(buffer, Math.max(Math.min(length, MAX_WRITE_BYTES), 0));
    for (const byte of bytes) this.host.console.write(byte);
    return bytes.length;
  }

  private cells(address: number, count: number): number[] {
    const bytes = this.read(address, count * CELL_BYTES);
    return Array.from({ length: count }, (_, i) => cellValue(bytes.readBigInt64BE(i * CELL_BYTES)));
  }

  private text(address: number): string {
    const bytes = this.read(address, MAX_NAME_BYTES);
    return bytes.toString('latin1', 0, Math.max(bytes.indexOf(0), 0));
  }

  private read(address: number, length: number): Buffer {
    if (!this.host.isRam(address, length)) throw new BadPointer();
    return Buffer.from(this.host.memory.readBytes(address, length).buffer);
  }

  private write(address: number, bytes: Uint8Array): void {
    if (!this.host.isRam(address, bytes.length)) throw new BadPointer();
    this.host.memory.writeBytes(address, bytes);
  }
}
