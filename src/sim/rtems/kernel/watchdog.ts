import type { GuestValue } from '../../debug/guest-value.js';
import type { RtemsKernel } from './kernel.js';

/** A watchdog's state is the colour of its tree node. The two below this mean that it is scheduled. */
const WATCHDOG_INACTIVE = 2;

export function isScheduled(watchdog: GuestValue | undefined): boolean {
  return (watchdog?.number('Node.RBTree.Node.rbe_color') ?? WATCHDOG_INACTIVE) < WATCHDOG_INACTIVE;
}

/**
 * Clock ticks until a `Watchdog_Control` fires. Null if it is not scheduled, or not by ticks.
 * @param header The address of the `Watchdog_Header` that holds it, unless that is known to be the one for ticks.
 */
export function ticksUntil(
  kernel: RtemsKernel,
  watchdog: GuestValue | undefined,
  header?: number,
): number | null {
  if (!watchdog || !isScheduled(watchdog)) return null;
  const cpu = watchdog.member('cpu')?.pointee() ?? kernel.perCpu(0);
  // The first of a CPU's headers is the one for ticks.
  if (header !== undefined && header !== cpu?.member('Watchdog.Header')?.address) return null;
  const [expire, now] = [watchdog.number('expire'), cpu?.number('Watchdog.ticks')];
  return expire === undefined || now === undefined ? null : Math.max(0, expire - now);
}
