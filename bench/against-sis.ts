import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { QEMU, qemuArguments } from '../test/support/qemu.js';
import { formatRatio, formatSeconds, median, printHeading, printRow } from './figures.js';
import { alternate, BenchError, type Command, flatsat, isInstalled, time, timeSuccess } from './timing.js';

export const SIS = 'sis';

/** The flags that RTEMS's tester uses. */
const sis = (exe: string): Command => [SIS, '-leon3', '-nouartrx', '-r', '-tlim', '400', 's', exe];

const SIS_LIMIT_SECONDS = 60;
const END_BANNER = '*** END OF TEST';
const UNSCORED_STATE = /\*\*\* TEST STATE: (?!EXPECTED.PASS)/;

/** Runs each executable on SIS, one on each core at a time, and returns those that pass. */
async function runOnSis(exes: string[], limitSeconds: number): Promise<string[]> {
  const queue = exes.values();
  const passed = new Set<string>();
  const work = async (): Promise<void> => {
    for (const exe of queue) {
      const { status, output } = await time(sis(exe), limitSeconds);
      if (status !== null && output.includes(END_BANNER) && !UNSCORED_STATE.test(output)) passed.add(exe);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return exes.filter((exe) => passed.has(exe));
}

/** Finding them takes minutes, so the list is kept until an executable changes. */
async function testsThatSisPasses(exes: string[], folder: string): Promise<string[]> {
  const identity = JSON.stringify(exes.map((exe) => [exe, statSync(exe).mtimeMs]));
  const list = join(folder, `sis-passes-${createHash('sha256').update(identity).digest('hex')}.json`);
  if (!existsSync(list)) {
    console.log(`\nFinding which of ${exes.length} tests SIS passes within ${SIS_LIMIT_SECONDS} s each.`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(list, JSON.stringify(await runOnSis(exes, SIS_LIMIT_SECONDS)));
  }
  return JSON.parse(readFileSync(list, 'utf8')) as string[];
}

/** Prints each simulator's times. flatsat comes first. */
async function race(repetitions: number, contestants: Record<string, () => Promise<unknown>>): Promise<void> {
  const timed = Object.values(contestants).map((run) => async (): Promise<number> => {
    const started = performance.now();
    await run();
    return (performance.now() - started) / 1000;
  });
  const results = await alternate(repetitions, timed);
  printHeading('Simulator', 'wall time', "over flatsat's");
  for (const [index, name] of Object.keys(contestants).entries()) {
    printRow(
      name,
      formatSeconds(results[index]!),
      formatRatio(median(results[index]!) / median(results[0]!)),
    );
  }
}

export async function compareDhrystone(exe: string, repetitions: number): Promise<void> {
  const toTheEnd = (command: Command) => async (): Promise<void> => {
    const { output } = await timeSuccess(command);
    if (!output.includes(END_BANNER)) throw new BenchError(`${command.join(' ')} did not finish Dhrystone.`);
  };
  console.log("\nRTEMS's Dhrystone. Each time is of the whole command, with start-up.\n");
  await race(repetitions, {
    flatsat: toTheEnd(flatsat('run', exe)),
    SIS: toTheEnd(sis(exe)),
    ...(isInstalled(QEMU) && { QEMU: toTheEnd([QEMU, ...qemuArguments(exe)]) }),
  });
}

export async function compareSuite(exes: string[], folder: string, repetitions: number): Promise<void> {
  const tests = await testsThatSisPasses(exes, folder);
  if (tests.length === 0) throw new BenchError('SIS passes no test. Does RTEMS_EXES hold leon3 executables?');

  console.log(
    `\nThe ${tests.length} tests that SIS passes, on ${availableParallelism()} cores, with start-up.\n`,
  );
  await race(repetitions, {
    flatsat: () => timeSuccess(flatsat('test', ...tests)),
    SIS: async () => {
      const passed = await runOnSis(tests, 10 * SIS_LIMIT_SECONDS);
      if (passed.length < tests.length) throw new BenchError('SIS failed a test that it had passed.');
    },
  });
  console.log('\nBoth passed them all.');
}
