/**
 * The WebAssembly memories behind boards.
 *
 * V8 counts a plain memory at its full size, though it is mostly untouched, and so collects all garbage for each new
 * one. A shared memory it does not count at all. So ours are shared, and a buffer that is never touched stands in for
 * what they really take.
 */
import { MiB } from '../units.js';
import type { Layout } from './layout.js';

const USUAL_BYTES = 1 * MiB;
/** A spare keeps the host pages that it has touched, so only a few little-used ones are kept. */
const MAX_SPARES = 4;
const MAX_SPARE_BYTES = 8 * MiB;

export interface Backing {
  readonly key: string;
  readonly wasm: WebAssembly.Memory;
  /** The pages that take up host memory. */
  readonly used: Set<number>;
  ballast: ArrayBuffer;
}

const spares: Backing[] = [];

/** It is all zero. */
export function takeBacking({ key, wasmPages }: Layout): Backing {
  const index = spares.findIndex((spare) => spare.key === key);
  if (index >= 0) return spares.splice(index, 1)[0]!;
  const wasm = new WebAssembly.Memory({ initial: wasmPages, maximum: wasmPages, shared: true });
  return { key, wasm, used: new Set(), ballast: new ArrayBuffer(USUAL_BYTES) };
}

/** Keeps it for the next board if it is small and `wipe` can make it all zero. */
export function giveUpBacking(backing: Backing, pageBytes: number, wipe: (() => void) | undefined): void {
  const bytes = backing.used.size * pageBytes;
  if (!wipe || bytes > MAX_SPARE_BYTES) {
    backing.ballast = new ArrayBuffer(bytes);
    return;
  }
  wipe();
  if (spares.push(backing) > MAX_SPARES) spares.shift();
}
