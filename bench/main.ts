import { availableParallelism, cpus } from 'node:os';
import { Argument, InvalidArgumentError, Option, program } from 'commander';
import { Missing, type Options, type Part } from './part.js';
import { coverage } from './parts/coverage.js';
import { density } from './parts/density.js';
import { dispatch } from './parts/dispatch.js';
import { executive } from './parts/executive.js';
import { latency } from './parts/latency.js';
import { linpack, rtems } from './parts/rtems.js';
import { scaling } from './parts/scaling.js';
import { suite } from './parts/suite.js';
import { v8 } from './parts/v8.js';
import { v9 } from './parts/v9.js';
import { BenchError } from './timing.js';
import { WORKLOADS } from './workloads.js';

const PARTS: Part[] = [
  v8,
  v9,
  rtems,
  linpack,
  executive,
  suite,
  latency,
  density,
  scaling,
  coverage,
  dispatch,
];

function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number above zero.');
}

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number above zero.');
}

async function bench(names: string[], options: Options): Promise<void> {
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}`);
  const isWanted = ({ name, optional }: Part): boolean =>
    names.length > 0 ? names.includes(name) : !optional;
  for (const part of PARTS.filter(isWanted)) {
    console.log(`\n## ${part.name}: ${part.about}\n`);
    try {
      await part.run(options);
    } catch (error) {
      if (error instanceof Missing && names.length === 0) console.log(`Skipped. ${error.message}`);
      else if (error instanceof BenchError) program.error(error.message);
      else throw error;
    }
  }
}

const width = Math.max(...PARTS.map(({ name }) => name.length));
const list = PARTS.map(
  ({ name, about, optional }) => `  ${name.padEnd(width)}  ${about}${optional ? ' (only by name)' : ''}`,
);

await program
  .name('npm run bench --')
  .description('Measures flatsat against its peers, in one run.')
  .addArgument(
    new Argument('[parts...]', 'what to run, if not everything').choices(PARTS.map(({ name }) => name)),
  )
  .option('-r, --repetitions <count>', 'runs of each workload on each simulator', count, 3)
  .option('--suite-repetitions <count>', 'runs of the suite on each simulator', count, 1)
  .option('--scale <factor>', "multiplies the workloads' length", positiveNumber, 1)
  .addOption(
    new Option('--only <workloads...>', 'only these workloads').choices(WORKLOADS.map(({ name }) => name)),
  )
  .option('--chart <file>', "draw the V8 workloads' ratios as SVG")
  .addHelpText('after', `\nParts:\n${list.join('\n')}`)
  .action(bench)
  .parseAsync();
