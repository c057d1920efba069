import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatRatio, geometricMean, median, printHeading, printRow } from '../figures.js';
import { FOLDER, needPrograms, type Part } from '../part.js';
import { race, timeCell, whole } from '../race.js';
import { BenchError, flatsat, timeSuccess } from '../timing.js';
import { build, chosenWorkloads, COMPILER, type Workload } from '../workloads.js';

const REPORT = join(FOLDER, 'coverage.json');

const LEGEND = `Medians of wall time; ± is half the range. A ratio is the time of "flatsat coverage" over that of "flatsat run".
"whole" is of the two commands. "guest" takes from each its time for one round, which leaves out starting up, reading
the line tables and writing the report.
`;

type Ratios = Record<'whole' | 'guest', number>;

async function measure(workload: Workload, repetitions: number): Promise<Ratios> {
  const image = build(workload, 'leon3', '-g');
  const short = build({ ...workload, rounds: 1 }, 'leon3', '-g');
  const cpus = ['--cpus', String(workload.cpus ?? 1)];
  const runs = await race(repetitions, {
    plainStart: flatsat('run', short, ...cpus),
    coveredStart: flatsat('coverage', short, ...cpus, '-o', REPORT),
    plain: flatsat('run', image, ...cpus),
    covered: flatsat('coverage', image, ...cpus, '-o', REPORT),
  });
  const { instructions } = JSON.parse(readFileSync(REPORT, 'utf8')).range.to;
  await requireCount(workload, image, cpus, instructions);

  const seconds = (name: keyof typeof runs): number => median(whole(runs[name]));
  const ratios = {
    whole: seconds('covered') / seconds('plain'),
    guest: (seconds('covered') - seconds('coveredStart')) / (seconds('plain') - seconds('plainStart')),
  };
  const times = [runs.plain, runs.covered].map((timings) => timeCell(whole(timings)));
  printRow(workload.name, ...times, formatRatio(ratios.whole), formatRatio(ratios.guest));
  return ratios;
}

async function requireCount(
  { name }: Workload,
  image: string,
  flags: string[],
  covered: number,
): Promise<void> {
  await timeSuccess(flatsat('test', image, ...flags, '--json', REPORT));
  const [{ instructions }] = JSON.parse(readFileSync(REPORT, 'utf8')).runs;
  if (instructions === covered) return;
  throw new BenchError(`${name} took ${instructions} instructions without coverage, and ${covered} with it.`);
}

export const coverage: Part = {
  name: 'coverage',
  about: 'the C workloads with coverage on, against the same with it off',
  async run(options) {
    needPrograms({ [COMPILER]: 'gcc-sparc64-linux-gnu' });
    console.log(LEGEND);
    printHeading('Workload', 'run', 'coverage', 'whole', 'guest');
    const results: Ratios[] = [];
    for (const workload of chosenWorkloads(options))
      results.push(await measure(workload, options.repetitions));
    console.log('\nAll instruction counts agree.');
    for (const kind of ['whole', 'guest'] as const) {
      const ratios = results.map((result) => result[kind]);
      console.log(
        `${kind}: geometric mean ${formatRatio(geometricMean(ratios))}, worst ${formatRatio(Math.max(...ratios))}`,
      );
    }
  },
};
