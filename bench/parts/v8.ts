import { writeFileSync } from 'node:fs';
import { chart } from '../chart.js';
import { printHeading, printRow, printSummary } from '../figures.js';
import { needPrograms, type Part } from '../part.js';
import { QEMU, qemu, qemuIcount, SIS, sis } from '../peers.js';
import { guest, race, ratioCell, ratioOf, timeCell, whole } from '../race.js';
import { flatsat, isInstalled, timeSuccess } from '../timing.js';
import {
  build,
  chosenWorkloads,
  COMPILER,
  HOST_COMPILER,
  requireOneChecksum,
  scaled,
  type Workload,
} from '../workloads.js';

/** SIS would take most of a minute for a whole workload. */
const SIS_SHARE = 1 / 25;

const LEGEND = `Medians of wall time; ± is half the range. A ratio is the peer's time over flatsat's, so above 1 flatsat is faster.
Times are of the whole command, with start-up. "guest" compares from the first line of output to the last, which leaves
start-up out and translation in. SIS does ${SIS_SHARE * 100}% of the rounds once, and its time is scaled up. "host" is the same C
compiled for this machine. QEMU's LEON3 has one CPU.
`;

async function secondsOnSis(workload: Workload): Promise<number[]> {
  if (!isInstalled(SIS)) return [];
  const part = scaled(workload, SIS_SHARE);
  const image = build(part, 'leon3');
  const runs = await race(1, { sis: sis(image, part.cpus), flatsat: flatsat('run', image) });
  requireOneChecksum(part, [...runs.sis, ...runs.flatsat]);
  return whole(runs.sis).map((seconds) => (seconds * workload.rounds) / part.rounds);
}

async function measure(
  workload: Workload,
  repetitions: number,
): Promise<Record<'whole' | 'guest', number | undefined>> {
  const image = build(workload, 'leon3');
  const hasHostForm = !workload.needsBoard && isInstalled(HOST_COMPILER);
  const runs = await race(repetitions, {
    flatsat: flatsat('run', image),
    qemu: workload.cpus ? undefined : qemu(image),
    icount: workload.cpus ? undefined : qemuIcount(image),
    host: hasHostForm ? [build(workload, 'host')] : undefined,
  });
  requireOneChecksum(workload, Object.values(runs).flat());

  const ours = whole(runs.flatsat);
  const ratios = {
    whole: ratioOf(whole(runs.qemu), ours),
    guest: ratioOf(guest(runs.qemu), guest(runs.flatsat)),
  };
  const others = [whole(runs.icount), await secondsOnSis(workload), whole(runs.host)];
  const cells = [ratios.whole, ratios.guest, ...others.map((theirs) => ratioOf(theirs, ours))].map(ratioCell);
  printRow(workload.name, timeCell(ours), timeCell(whole(runs.qemu)), ...cells);
  return ratios;
}

export const v8: Part = {
  name: 'v8',
  about: 'C workloads on a LEON3, against QEMU, SIS and the host',
  async run(options) {
    needPrograms({ [QEMU]: 'qemu-system-sparc', [COMPILER]: 'gcc-sparc64-linux-gnu' });
    console.log((await timeSuccess([QEMU, '--version'])).output.split('\n')[0]);
    console.log(LEGEND);
    printHeading('Workload', 'flatsat', 'QEMU', 'QEMU ratio', 'guest', 'QEMU -icount', 'SIS', 'host');
    const results = [];
    for (const workload of chosenWorkloads(options)) {
      const { whole, guest } = await measure(workload, options.repetitions);
      if (whole && guest) results.push({ ...workload, ratio: whole, guest });
    }
    console.log('\nAll outputs agree.');
    printSummary('Against QEMU', results);
    printSummary(
      'Against QEMU, guest only',
      results.map(({ kind, guest }) => ({ kind, ratio: guest })),
    );
    const title = "flatsat's speed over QEMU's, whole command";
    if (options.chart) writeFileSync(options.chart, chart(title, 'QEMU', results));
  },
};
