/** Fills a `Heap_Information_block`. */
import type { AddressSpace } from './address-space.js';
import type { Heap } from './heap.js';

/** Its size in words, rounded up. */
export const INFORMATION_WORDS = { 4: 22, 8: 16 } as const;

function summarize(heap: Heap, blocks: Iterable<number>): [number: number, largest: number, total: number] {
  let [number, largest, total] = [0, 0, 0];
  for (const block of blocks) {
    const size = heap.sizeOf(block);
    number++;
    largest = Math.max(largest, size);
    total += size;
  }
  return [number, largest, total];
}

/** Counting the used blocks walks the whole heap. Without that, their figures are 0. */
export function writeInformation(space: AddressSpace, address: number, heap: Heap, withUsed: boolean): void {
  const { state } = heap;
  space
    .writer(address)
    .word(...summarize(heap, heap.freeBlocks()), ...summarize(heap, withUsed ? heap.usedBlocks() : []))
    .i64(state.lifetimeAllocated, state.lifetimeFreed)
    .word(state.size, state.freeSize, state.minFreeSize)
    .u32(state.freeBlocks, state.maxFreeBlocks, state.usedBlocks, state.maxSearch, state.searches)
    .u32(state.allocs, state.failedAllocs, state.frees, state.resizes);
}
