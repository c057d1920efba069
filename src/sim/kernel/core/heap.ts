/**
 * A first-fit heap with boundary tags, for the workspace, `malloc` and regions. Its blocks are laid out as RTEMS's
 * are, so a region holds as much here as there.
 *
 * A block starts with two words: the size of the block before it, which is valid if that one is free, and its own
 * size, whose low bit says that the one before is used. A free block goes on with its list's two links. All this lies
 * in the guest's memory, so whatever is read is checked.
 */
import * as v from 'valibot';
import { count, fields, integer, list, u32 } from '../../engine/saved-state.js';
import { Source } from '../../rtems/fatal-names.js';
import { alignDown, alignUp, type AddressSpace } from './address-space.js';
import { Fatal } from './fatal.js';

const MAX_AREAS = 256;
const MIN_PAGE_BYTES = 8;
const CYCLES_PER_STEP = 8;
const BAD_FREE_BLOCK = 4;
/** The words of a block. */
const Field = { previousSize: 0, size: 1, next: 2, previous: 3 } as const;
const HEADER_WORDS = 2;
const FREE_BLOCK_WORDS = 4;

const address = integer(0, 2 ** 32);
/** A damaged heap can drive a figure below zero. */
const figure = v.pipe(v.number(), v.safeInteger());

export const heapState = fields({
  pageSize: integer(MIN_PAGE_BYTES, 2 ** 32),
  /** `last` is a header that stands for a used block, and so ends the area. */
  areas: list(fields({ begin: address, end: address, first: address, last: address }), 0, MAX_AREAS),
  firstFree: u32,
  size: count,
  freeSize: figure,
  minFreeSize: figure,
  freeBlocks: figure,
  maxFreeBlocks: figure,
  usedBlocks: figure,
  lifetimeAllocated: figure,
  lifetimeFreed: figure,
  maxSearch: count,
  searches: count,
  allocs: count,
  failedAllocs: count,
  frees: count,
  resizes: count,
});

export type HeapState = v.InferOutput<typeof heapState>;
type Area = HeapState['areas'][number];

export function emptyHeap(pageSize: number): HeapState {
  return {
    pageSize: alignUp(Math.max(pageSize, 1), MIN_PAGE_BYTES),
    areas: [],
    firstFree: 0,
    ...{ size: 0, freeSize: 0, minFreeSize: 0, freeBlocks: 0, maxFreeBlocks: 0, usedBlocks: 0 },
    ...{ lifetimeAllocated: 0, lifetimeFreed: 0, maxSearch: 0, searches: 0 },
    ...{ allocs: 0, failedAllocs: 0, frees: 0, resizes: 0 },
  };
}

export class Heap {
  private readonly word: number;
  private readonly header: number;
  private readonly minBlock: number;

  constructor(
    private readonly space: AddressSpace,
    readonly state: HeapState,
    private readonly charge: (cycles: number) => void,
  ) {
    this.word = space.wordBytes;
    this.header = HEADER_WORDS * this.word;
    this.minBlock = alignUp(FREE_BLOCK_WORDS * this.word, state.pageSize);
  }

  /** Returns how much it has added, which is 0 if the memory is too small or overlaps the heap. */
  extend(begin: number, length: number): number {
    const { state, header } = this;
    const end = begin + length;
    if (state.areas.some((area) => begin < area.end && area.begin < end)) return 0;
    const below = state.areas.find((area) => area.end === begin);
    const first = below?.last ?? alignUp(begin + header, state.pageSize) - header;
    const size = alignDown(end - header - first, state.pageSize);
    if (first === 0 || size < this.minBlock || (!below && state.areas.length === MAX_AREAS)) return 0;

    if (below) Object.assign(below, { end, last: first + size });
    else state.areas.push({ begin, end, first, last: first + size });
    this.setSize(first, size, !below || this.followsUsed(first));
    this.setSize(first + size, 0, true);
    state.size += size;
    state.minFreeSize += size;
    this.release(first);
    return size;
  }

  /** Returns 0 if there is no room. The bytes do not cross a multiple of `boundary`, unless that is 0. */
  allocate(bytes: number, alignment = 0, boundary = 0): number {
    const { state } = this;
    let searches = 0;
    let found = 0;
    for (const block of boundary > 0 && boundary < bytes ? [] : this.freeBlocks()) {
      searches++;
      found = this.placeIn(block, bytes, alignment, boundary);
      if (!found) continue;
      this.take(block, found, bytes);
      break;
    }
    state.searches += searches;
    state.maxSearch = Math.max(state.maxSearch, searches);
    if (!found) state.failedAllocs++;
    return found && found + this.header;
  }

  /** Returns false if `address` is not that of allocated bytes. */
  free(address: number): boolean {
    const block = this.usedBlockAt(address);
    if (!block) return false;
    this.state.usedBlocks--;
    this.state.frees++;
    this.state.lifetimeFreed += this.sizeOf(block);
    this.release(block);
    return true;
  }

  /** 0 if `address` is not that of allocated bytes. They reach into the next block's first word. */
  usableSize(address: number): number {
    const block = this.usedBlockAt(address);
    return block && block + this.sizeOf(block) + this.word - address;
  }

  /** Without moving the bytes. Returns false if they are not allocated, or have no room to grow. */
  resize(address: number, bytes: number): boolean {
    const block = this.usedBlockAt(address);
    if (!block) return false;
    const size = this.sizeOf(block);
    const next = block + size;
    const extra = this.isFree(next) ? this.sizeOf(next) : 0;
    if (address + bytes > next + extra + this.word) return false;
    const anchor = extra ? this.unlink(next) : 0;
    this.state.freeSize -= extra;
    this.setSize(block, size + extra, this.followsUsed(block));
    this.trim(block, address - block - this.header + bytes, anchor);
    this.state.resizes++;
    return true;
  }

  *freeBlocks(): Generator<number> {
    let left = Math.min(this.state.freeBlocks, this.state.size / this.minBlock);
    for (let block = this.state.firstFree; block; block = this.link(block, Field.next)) {
      if (left-- <= 0) throw this.corruption(block);
      this.charge(CYCLES_PER_STEP);
      yield block;
    }
  }

  *usedBlocks(): Generator<number> {
    for (const { first, last } of this.state.areas) {
      for (let block = first; block < last; block += this.sizeOf(block)) {
        this.charge(CYCLES_PER_STEP);
        if (!this.isFree(block)) yield block;
      }
    }
  }

  sizeOf(block: number): number {
    const size = alignDown(this.get(block, Field.size), 2);
    if (!this.fits(block, size)) throw this.corruption(block);
    return size;
  }

  /** Where in a free block the new one would start, or 0. */
  private placeIn(block: number, bytes: number, alignment: number, boundary: number): number {
    const { header, minBlock } = this;
    const { pageSize } = this.state;
    const unit = alignment % pageSize === 0 ? Math.max(alignment, pageSize) : lcm(alignment, pageSize);
    const place = (least: number): number => {
      const aligned = alignUp(least, unit);
      const crosses = boundary > 0 && alignDown(aligned + bytes - 1, boundary) > aligned;
      return crosses ? alignUp(aligned, lcm(unit, boundary)) : aligned;
    };
    let start = place(block + header);
    // What is left in front must make a block.
    if (start > block + header) start = place(block + header + minBlock);
    const end = block + this.sizeOf(block);
    return start + bytes <= end + this.word && start - header + minBlock <= end ? start - header : 0;
  }

  private take(free: number, block: number, bytes: number): void {
    const { state } = this;
    const size = free + this.sizeOf(free) - block;
    const anchor = block === free ? this.unlink(free) : free;
    if (block !== free) this.markFree(free, block - free);
    state.freeSize -= size;
    this.setSize(block, size, block === free);
    this.trim(block, bytes, anchor);
    state.usedBlocks++;
    state.allocs++;
    state.lifetimeAllocated += this.sizeOf(block);
  }

  /** Marks a block as used. What `bytes` leave of it becomes a free block, which follows `anchor` in the list. */
  private trim(block: number, bytes: number, anchor: number): void {
    const { state } = this;
    const size = this.sizeOf(block);
    const needed = Math.max(bytes + this.header, this.minBlock);
    if (size - needed >= this.minBlock) {
      const kept = alignUp(needed, state.pageSize);
      this.setSize(block, kept, this.followsUsed(block));
      this.markFree(block + kept, size - kept);
      this.insert(block + kept, anchor);
      state.freeSize += size - kept;
    } else {
      this.setFollowsUsed(block + size, true);
    }
    state.minFreeSize = Math.min(state.minFreeSize, state.freeSize);
  }

  /** Makes a block free, and joins it with its free neighbours. */
  private release(block: number): void {
    const size = this.sizeOf(block);
    const next = block + size;
    const after = this.isFree(next) ? this.sizeOf(next) : 0;
    const before = this.followsUsed(block) ? 0 : this.get(block, Field.previousSize);
    if (before && this.sizeOf(block - before) !== before) throw this.corruption(block);
    const anchor = after ? this.unlink(next) : 0;
    // A second free of these bytes must find them free, whatever they are joined with.
    this.setFollowsUsed(next, false);
    this.markFree(block - before, before + size + after);
    if (!before) this.insert(block, anchor);
    this.state.freeSize += size;
  }

  private markFree(block: number, size: number): void {
    this.setSize(block, size, true);
    this.set(block + size, Field.previousSize, size);
    this.setFollowsUsed(block + size, false);
  }

  private insert(block: number, after: number): void {
    const { state } = this;
    const next = after ? this.link(after, Field.next) : state.firstFree;
    this.join(after, block);
    this.join(block, next);
    state.maxFreeBlocks = Math.max(state.maxFreeBlocks, ++state.freeBlocks);
  }

  /** Returns the block that was before it in the list. */
  private unlink(block: number): number {
    const previous = this.link(block, Field.previous);
    this.join(previous, this.link(block, Field.next));
    this.state.freeBlocks--;
    return previous;
  }

  private join(previous: number, next: number): void {
    if (previous) this.set(previous, Field.next, next);
    else this.state.firstFree = next;
    if (next) this.set(next, Field.previous, previous);
  }

  private link(block: number, field: number): number {
    const other = this.get(block, field);
    if (other && !this.areaOf(other)) throw this.corruption(block);
    return other;
  }

  private usedBlockAt(address: number): number {
    const block = alignDown(address, this.state.pageSize) - this.header;
    if (!this.areaOf(block)) return 0;
    const size = alignDown(this.get(block, Field.size), 2);
    return this.fits(block, size) && this.followsUsed(block + size) ? block : 0;
  }

  private fits(block: number, size: number): boolean {
    const last = this.areaOf(block)?.last ?? 0;
    return size >= this.minBlock && size % this.state.pageSize === 0 && block + size <= last;
  }

  private areaOf(block: number): Area | undefined {
    return this.state.areas.find(({ first, last }) => block >= first && block < last);
  }

  private isFree(block: number): boolean {
    return this.areaOf(block) !== undefined && !this.followsUsed(block + this.sizeOf(block));
  }

  private followsUsed(block: number): boolean {
    return this.get(block, Field.size) % 2 === 1;
  }

  private setFollowsUsed(block: number, followsUsed: boolean): void {
    this.setSize(block, alignDown(this.get(block, Field.size), 2), followsUsed);
  }

  private setSize(block: number, size: number, followsUsed: boolean): void {
    this.set(block, Field.size, size + Number(followsUsed));
  }

  private get(block: number, field: number): number {
    return this.space.word(block + field * this.word);
  }

  private set(block: number, field: number, value: number): void {
    this.space.setWord(block + field * this.word, value);
  }

  private corruption(block: number): Fatal {
    return new Fatal(Source.HEAP, 0, [this.state.areas[0]?.begin ?? 0, block, BAD_FREE_BLOCK]);
  }
}

function lcm(a: number, b: number): number {
  let [divisor, rest] = [a, b];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return (a / divisor) * b;
}
