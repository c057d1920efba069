import { MiB } from '../../sim/units.js';
import type { Store } from '../../store/store.js';
import { diskFull } from '../errors.js';

/** The end of the disk is kept for what is under way, and for deleting, which needs room too. */
export const RESERVE_BYTES = 64 * MiB;
const MAX_RESERVE_SHARE = 0.05;

export function requireDiskRoom({ space }: Store): void {
  const disk = space.disk();
  if (disk && disk.freeBytes < Math.min(RESERVE_BYTES, disk.totalBytes * MAX_RESERVE_SHARE)) throw diskFull();
}
