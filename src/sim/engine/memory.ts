/** A board's RAM and ROM as the host sees them: by offset (see `Layout`), and in the guest's byte order. */
import { createHash } from 'node:crypto';
import { BadInput } from '../errors.js';
import type { PageSource } from '../types.js';
import { KiB } from '../units.js';
import { type Backing, giveUpBacking, takeBacking } from './backing.js';
import type { AccessSize } from './device.js';
import { Control, GRANULE_SHIFT, INSTRUCTION_BYTES, type Layout } from './layout.js';

/** The unit in which checkpoints hold memory. */
export const PAGE_BYTES = 16 * KiB;
export const GRANULE_BYTES = 1 << GRANULE_SHIFT;

export const granuleOf = (offset: number): number => Math.floor(offset / GRANULE_BYTES);

const ZERO_PAGE = new Uint8Array(PAGE_BYTES);
const NEEDS_HOST = 0;
const FREE_TO_STORE = 1;

/** Keeps translations in step with the memory that they came from. */
export interface CodeWatcher {
  holdsCode(granule: number): boolean;
  invalidate(offset: number, length: number): void;
}

export interface OffsetRange {
  readonly offset: number;
  readonly length: number;
}

type AccessListener = (offset: number, size: number, write: boolean) => void;

export class Memory {
  readonly wasm: WebAssembly.Memory;
  readonly view: DataView;
  watcher: CodeWatcher | undefined;
  /** Present while ranges are watched. It hears of all accesses to them, and of some others. */
  onAccess: AccessListener | undefined;
  private watched: readonly OffsetRange[] = [];
  private readonly bytes: Uint8Array;
  /** Pages written since they were last hashed. Generated code stores freely only into these. */
  private readonly dirty = new Set<number>();
  private readonly backing: Backing;
  private readonly hashes = new Map<number, string>();

  constructor(readonly layout: Layout) {
    this.backing = takeBacking(layout);
    this.wasm = this.backing.wasm;
    this.view = new DataView(this.wasm.buffer);
    this.bytes = new Uint8Array(this.wasm.buffer);
  }

  read(offset: number, size: AccessSize): number {
    const at = this.layout.top - offset - size;
    if (size === 4) return this.view.getUint32(at, true);
    return size === 2 ? this.view.getUint16(at, true) : this.view.getUint8(at);
  }

  write(offset: number, size: AccessSize, value: number): void {
    if (!this.isFreeToStore(offset, size)) {
      this.onAccess?.(offset, size, true);
      // Guests often store code again as it is, when they copy a whole trap table.
      if (this.read(offset, size) !== value) this.watcher?.invalidate(offset, size);
      this.touch(Math.floor(offset / PAGE_BYTES));
    }
    const at = this.layout.top - offset - size;
    if (size === 4) this.view.setUint32(at, value, true);
    else if (size === 2) this.view.setUint16(at, value, true);
    else this.view.setUint8(at, value);
  }

  readBytes(offset: number, length: number): Uint8Array {
    return this.mirrored(offset, length).slice().reverse();
  }

  writeBytes(offset: number, bytes: Uint8Array): void {
    this.onAccess?.(offset, bytes.length, true);
    this.watcher?.invalidate(offset, bytes.length);
    for (let page = Math.floor(offset / PAGE_BYTES); page * PAGE_BYTES < offset + bytes.length; page++) {
      this.touch(page);
    }
    this.place(offset, bytes);
  }

  copy(to: number, from: number, length: number): void {
    if (!this.isFreeToStore(to, length)) return this.writeBytes(to, this.readBytes(from, length));
    const { top } = this.layout;
    this.bytes.copyWithin(top - to - length, top - from - length, top - from);
  }

  /** Keeps generated code from storing into these ranges unseen. */
  watch(ranges: readonly OffsetRange[], listener: AccessListener): void {
    const affected = [...this.watched, ...ranges];
    this.watched = ranges;
    this.onAccess = ranges.length > 0 ? listener : undefined;
    for (const { offset, length } of affected) {
      for (let granule = granuleOf(offset); granule <= granuleOf(offset + length - 1); granule++) {
        this.reconsider(granule);
      }
    }
  }

  /** The `Covered` bits of the instruction at an offset. */
  covered(offset: number): number {
    return this.bytes[this.layout.coverageMap + Math.floor(offset / INSTRUCTION_BYTES)]!;
  }

  /** Call this when a granule gains its first translated instruction or loses its last. */
  reconsider(granule: number): void {
    const offset = granule * GRANULE_BYTES;
    const { ram, storeMap } = this.layout;
    if (offset >= ram.size) return;
    const isWatched = this.watched.some(
      (range) => range.offset < offset + GRANULE_BYTES && offset < range.offset + range.length,
    );
    const free =
      this.dirty.has(Math.floor(offset / PAGE_BYTES)) && !this.watcher?.holdsCode(granule) && !isWatched;
    this.bytes[storeMap + ((ram.size - 1 - offset) >>> GRANULE_SHIFT)] = free ? FREE_TO_STORE : NEEDS_HOST;
  }

  /** The hash of each page that is not all zero. */
  pageHashes(): ReadonlyMap<number, string> {
    for (const page of this.dirty) {
      const bytes = this.readBytes(page * PAGE_BYTES, PAGE_BYTES);
      if (Buffer.compare(bytes, ZERO_PAGE) === 0) this.hashes.delete(page);
      else this.hashes.set(page, createHash('sha256').update(bytes).digest('hex'));
      this.dirty.delete(page);
      this.reconsiderPage(page);
    }
    return this.hashes;
  }

  /** Fills a page of a memory that has not run yet. */
  restorePage(page: number, hash: string, source: PageSource): void {
    const bytes = source(hash);
    if (bytes?.length !== PAGE_BYTES) {
      throw new BadInput(`The checkpoint's page ${hash} is missing or damaged. Export it again.`);
    }
    this.place(page * PAGE_BYTES, bytes);
    this.hashes.set(page, hash);
    this.backing.used.add(page);
  }

  /** Offers the host's memory to the next board. Nothing may use this object afterwards. */
  release(): void {
    const wasObserved = this.view.getUint32(Control.observe, true) !== 0;
    giveUpBacking(this.backing, PAGE_BYTES, wasObserved ? undefined : () => this.wipe());
  }

  /** Copying zeros is far quicker than `fill` in a shared memory. */
  private wipe(): void {
    const { codeMap, storeMap } = this.layout;
    const written = [...this.dirty, ...this.hashes.keys()];
    this.dirty.clear();
    for (const page of written) {
      this.reconsiderPage(page);
      this.mirrored(page * PAGE_BYTES, PAGE_BYTES).set(ZERO_PAGE);
      this.bytes.set(ZERO_PAGE.subarray(PAGE_BYTES / 2), codeMap + (page * PAGE_BYTES) / 2);
    }
    for (let at = 0; at < storeMap; at += PAGE_BYTES) this.bytes.set(ZERO_PAGE, at);
  }

  /** Whether the store map lets generated code store into all of these bytes. */
  private isFreeToStore(offset: number, length: number): boolean {
    const { ram, storeMap } = this.layout;
    if (offset + length > ram.size) return false;
    const last = (ram.size - 1 - offset) >>> GRANULE_SHIFT;
    for (let granule = (ram.size - offset - length) >>> GRANULE_SHIFT; granule <= last; granule++) {
      if (this.bytes[storeMap + granule] === NEEDS_HOST) return false;
    }
    return true;
  }

  private place(offset: number, bytes: Uint8Array): void {
    const target = this.mirrored(offset, bytes.length);
    target.set(bytes);
    target.reverse();
  }

  private touch(page: number): void {
    if (this.dirty.has(page)) return;
    this.dirty.add(page);
    this.backing.used.add(page);
    this.reconsiderPage(page);
  }

  private reconsiderPage(page: number): void {
    const granules = PAGE_BYTES / GRANULE_BYTES;
    for (let i = 0; i < granules; i++) this.reconsider(page * granules + i);
  }

  private mirrored(offset: number, length: number): Uint8Array {
    return this.bytes.subarray(this.layout.top - offset - length, this.layout.top - offset);
  }
}
