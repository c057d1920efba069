import { availableParallelism, cpus } from 'node:os';
import { Argument, InvalidArgumentError, program } from 'commander';
import { QEMU } from '../test/support/qemu.js';
import { rtemsExes } from '../test/support/rtems-exes.js';
import { compareWithQemu } from './against-qemu.js';
import { compareDhrystone, compareSuite, SIS } from './against-sis.js';
import { BenchError, isInstalled, timeSuccess } from './timing.js';
import { COMPILER, WORKLOADS } from './workloads.js';

const FOLDER = 'bench/build';
const WORKLOAD_NAMES = WORKLOADS.map(({ name }) => name);
const RTEMS_NAMES = ['dhrystone', 'suite'];

interface Options {
  repetitions: number;
  suiteRepetitions: number;
  scale: number;
}

function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number above zero.');
}

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number above zero.');
}

async function benchWorkloads(names: string[], { repetitions, scale }: Options): Promise<void> {
  const workloads = WORKLOADS.filter(({ name }) => names.includes(name)).map((workload) => ({
    ...workload,
    rounds: Math.ceil(workload.rounds * scale),
  }));
  if (workloads.length === 0) return;
  if (!isInstalled(QEMU) || !isInstalled(COMPILER)) {
    throw new BenchError("The workloads need Debian's qemu-system-sparc and gcc-sparc64-linux-gnu.");
  }
  console.log((await timeSuccess([QEMU, '--version'])).output.split('\n')[0]);
  await compareWithQemu(workloads, FOLDER, repetitions);
}

async function benchRtems(names: string[], options: Options): Promise<void> {
  if (!RTEMS_NAMES.some((name) => names.includes(name))) return;
  const exes = rtemsExes();
  if (exes.size === 0 || !isInstalled(SIS)) {
    throw new BenchError(
      `Dhrystone and the suite need leon3 executables in RTEMS_EXES and ${SIS} on the PATH.`,
    );
  }
  if (names.includes('dhrystone')) {
    const exe = exes.get('dhrystone');
    if (exe) await compareDhrystone(exe, options.repetitions);
    else console.log('\nSkipping Dhrystone: RTEMS_EXES has no dhrystone.exe.');
  }
  if (names.includes('suite')) await compareSuite([...exes.values()], FOLDER, options.suiteRepetitions);
}

async function bench(chosen: string[], options: Options): Promise<void> {
  const everything = [...WORKLOAD_NAMES, ...(process.env.RTEMS_EXES ? RTEMS_NAMES : [])];
  const names = chosen.length > 0 ? chosen : everything;
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}`);
  try {
    await benchWorkloads(names, options);
    await benchRtems(names, options);
  } catch (error) {
    if (!(error instanceof BenchError)) throw error;
    program.error(error.message);
  }
}

await program
  .name('npm run bench --')
  .description("Times flatsat against QEMU and, when RTEMS_EXES is set, on RTEMS's tests against SIS.")
  .addArgument(
    new Argument('[names...]', 'what to run, if not everything').choices([...WORKLOAD_NAMES, ...RTEMS_NAMES]),
  )
  .option('-r, --repetitions <count>', 'runs of each workload on each simulator', count, 3)
  .option('--suite-repetitions <count>', 'runs of the suite on each simulator', count, 1)
  .option('--scale <factor>', "multiplies the workloads' length", positiveNumber, 1)
  .action(bench)
  .parseAsync();
