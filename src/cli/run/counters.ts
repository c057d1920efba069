import type { SoloResult } from '../../lab/solo-run.js';

/** Says where the instructions ran. docs/performance.md explains each line. */
export function describeCounters(counters: SoloResult['counters'], instructions: number): string[] {
  const { translated, cold, rarePath, nearEvent, interpreterOnly, regions, invalidations, flushes } =
    counters;
  const skipped = instructions - translated - cold - rarePath - nearEvent - interpreterOnly;
  const list = (counts: Record<string, number>): string =>
    Object.entries(counts)
      .filter(([, count]) => count > 0)
      .map(([name, count]) => `${name} ${count}`)
      .join(', ') || 'none';
  return [
    `translated: ${translated}, in ${regions} regions; ${invalidations} overwritten, ${flushes} flushes`,
    `interpreted: ${list({ cold, 'rare path': rarePath, 'near an event': nearEvent, 'by request': interpreterOnly })}`,
    `skipped in idle loops, or stepped at a breakpoint: ${skipped}`,
    `calls of the host: ${list(counters.helpers)}`,
  ];
}
