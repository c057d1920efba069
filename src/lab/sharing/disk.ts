import { MiB } from '../../sim/units.js';
import type { Store } from '../../store/store.js';
import { LabError } from '../errors.js';

/** The end of the disk is kept for what is under way, and for deleting, which needs room too. */
export const RESERVE_BYTES = 64 * MiB;
const MAX_RESERVE_SHARE = 0.05;
const DISK_FULL_CODES = [
  'ENOSPC',
  'EDQUOT',
  'EFBIG',
  'SQLITE_FULL',
  'SQLITE_IOERR_WRITE',
  'SQLITE_IOERR_SHMSIZE',
];

export function diskFull(): LabError {
  return new LabError(
    507,
    "The service's disk is full. Delete what you no longer need, or tell its operator.",
  );
}

export function isDiskFull(error: unknown): boolean {
  return DISK_FULL_CODES.includes((error as { code?: string } | undefined)?.code ?? '');
}

export function requireDiskRoom({ space }: Store): void {
  const disk = space.disk();
  if (disk && disk.freeBytes < Math.min(RESERVE_BYTES, disk.totalBytes * MAX_RESERVE_SHARE)) throw diskFull();
}
