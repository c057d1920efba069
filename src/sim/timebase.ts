/** Between a board's cycles and nanoseconds, exactly. */
import { NS_PER_SECOND } from './units.js';

const PER_SECOND = BigInt(NS_PER_SECOND);

/** Rounds down, so `toCycle` gives the same cycle back. */
export function toNs(cycle: number, clockHz: number): number {
  return Number((BigInt(cycle) * PER_SECOND) / BigInt(clockHz));
}

/** The first cycle whose time is at least `ns`. */
export function toCycle(ns: number, clockHz: number): number {
  if (ns === Infinity) return ns;
  return Number((BigInt(Math.ceil(ns)) * BigInt(clockHz) + PER_SECOND - 1n) / PER_SECOND);
}
