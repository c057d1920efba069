import { QEMU, qemuArguments } from '../test/support/qemu.js';
import { formatRatio, formatSeconds, geometricMean, median, printHeading, printRow } from './figures.js';
import { alternate, BenchError, flatsat, timeSuccess, type Timing } from './timing.js';
import { build, type Workload } from './workloads.js';

const LEGEND = `
Medians of wall time; ± is half the range. A ratio is QEMU's time over flatsat's, so above 1 flatsat is faster.
"whole" is the whole command, with start-up and exit, for both. "guest" is from the guest's first line of output
to its last, for both: it leaves out start-up but includes translation. QEMU runs without -icount.
`;

const SPANS = ['seconds', 'outputSeconds'] as const;

/** Prints the workload's row and returns a ratio for each span. */
async function race(workload: Workload, folder: string, repetitions: number): Promise<number[]> {
  const image = build(workload, folder);
  const [theirs, ours] = (await alternate(repetitions, [
    () => timeSuccess([QEMU, ...qemuArguments(image)]),
    () => timeSuccess(flatsat('run', image)),
  ])) as [Timing[], Timing[]];

  const outputs = [...new Set([...theirs, ...ours].map(({ output }) => output))];
  if (outputs.length > 1 || !outputs[0]!.includes('checksum')) {
    throw new BenchError(
      `${workload.name} must print one checksum everywhere, not ${JSON.stringify(outputs)}.`,
    );
  }

  const columns = SPANS.map((span) => {
    const [qemu, here] = [theirs.map((run) => run[span]), ours.map((run) => run[span])];
    const ratio = median(qemu) / median(here);
    return { ratio, cells: [formatSeconds(qemu), formatSeconds(here), formatRatio(ratio)] };
  });
  printRow(workload.name, ...columns.flatMap(({ cells }) => cells));
  return columns.map(({ ratio }) => ratio);
}

export async function compareWithQemu(
  workloads: Workload[],
  folder: string,
  repetitions: number,
): Promise<void> {
  console.log(LEGEND);
  printHeading('Workload', 'QEMU whole', 'flatsat whole', 'ratio', 'QEMU guest', 'flatsat guest', 'ratio');
  const results: { kind: Workload['kind']; ratios: number[] }[] = [];
  for (const workload of workloads) {
    results.push({ kind: workload.kind, ratios: await race(workload, folder, repetitions) });
  }

  console.log('\nAll outputs agree.');
  for (const kind of new Set(workloads.map((workload) => workload.kind))) {
    const group = results.filter((result) => result.kind === kind);
    const [whole, guest] = SPANS.map((_, span) =>
      formatRatio(geometricMean(group.map(({ ratios }) => ratios[span]!))),
    );
    console.log(`Geometric mean, ${kind} (${group.length}): ${whole} QEMU's speed whole, ${guest} guest.`);
  }
}
