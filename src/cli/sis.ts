/** Stands in for SIS, the simulator that RTEMS's `rtems-test` runs. */
import type { RunRequest } from '../contract/types.js';
import { MHz } from '../sim/units.js';
import { NO_INPUT, openInput } from './input.js';
import { EXIT_PASSED, UsageError, watchInterrupts } from './main.js';
import { execute, explainResult } from './run/job.js';
import { escapeNonAscii, joinLines } from './text.js';

const HELP = `Usage: flatsat-sis [options] EXECUTABLE

Runs an executable on flatsat, taking the options of SIS. For rtems-test, put this in ~/.rtemstesterrc:

  [leon3-sis]
  bsp_run_cmd = flatsat-sis

Options:
  -erc32, -leon2, -leon3, -gr712rc, -gr740   the board (default: chosen from the image)
  -m COUNT                                   CPUs, 1 to 4
  -freq MHZ                                  clock rate
  -tlim NUMBER us|ms|s                       limit on simulated time (default: none)
  -rt                                        run at the real-time pace
  -nouartrx                                  leave standard input unread
  -r, -a, -v, -dumbio, -d CLOCKS             accepted, and have no effect

Set FLATSAT_URL to run on a service. Bytes above 127 are printed as \\xNN.
As with SIS, the exit status is 0 however the guest ends. It is 2 for wrong usage or bad input.
`;

const UNIPROCESSORS = ['erc32', 'leon2'];
const MACHINE_FLAGS = [...UNIPROCESSORS, 'leon3', 'gr712rc', 'gr740'].map((name) => `-${name}`);
const IGNORED_FLAGS = ['-r', '-a', '-v', '-dumbio'];
const UNITS_PER_SECOND = new Map([
  ['us', 1_000_000],
  ['ms', 1000],
  ['s', 1],
]);
const MAX_CPUS = 4;

export interface SisArguments {
  path: string;
  request: RunRequest;
  readsInput: boolean;
}

export function parseSisArguments(args: string[]): SisArguments {
  const limits: RunRequest['limits'] = { simulatedSeconds: null, wallSeconds: null };
  const request: RunRequest = { limits };
  const paths: string[] = [];
  let readsInput = true;

  const words = [...args];
  const numberFor = (flag: string, isValid = (value: number) => value > 0): number => {
    const value = Number(words.shift());
    if (Number.isFinite(value) && isValid(value)) return value;
    throw new UsageError(`${flag} needs a number above 0. Add -help to see the usage.`);
  };
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (!word.startsWith('-')) paths.push(word);
    else if (MACHINE_FLAGS.includes(word)) request.machine = word.slice(1);
    else if (word === '-nouartrx') readsInput = false;
    else if (word === '-rt') request.pace = 'realtime';
    else if (word === '-freq') request.clockHz = Math.round(numberFor(word) * MHz);
    else if (word === '-m') request.cpus = numberFor(word, Number.isInteger);
    else if (word === '-tlim') limits.simulatedSeconds = numberFor(word) / unitsPerSecond(words.shift());
    else if (word === '-d') numberFor(word);
    else if (!IGNORED_FLAGS.includes(word)) {
      throw new UsageError(`The option ${word} is not supported. Add -help to see those that are.`);
    }
  }

  // SIS takes any count that it cannot give as one.
  const { cpus = 1, machine = '' } = request;
  if (cpus < 1 || cpus > MAX_CPUS || UNIPROCESSORS.includes(machine)) request.cpus = 1;
  if (paths.length !== 1) throw new UsageError('Name one executable. Add -help to see the usage.');
  return { path: paths[0]!, request, readsInput };
}

function unitsPerSecond(unit = ''): number {
  const units = UNITS_PER_SECOND.get(unit);
  if (units === undefined)
    throw new UsageError('-tlim needs a number and a unit (us, ms or s), as in -tlim 400 s.');
  return units;
}

/** Returns the exit status. */
export async function sisCommand(args: string[]): Promise<number> {
  if (args.some((word) => ['-h', '-help', '--help'].includes(word))) {
    process.stdout.write(HELP);
    return EXIT_PASSED;
  }
  const { path, request, readsInput } = parseSisArguments(args);
  const { signal } = watchInterrupts();
  const input = readsInput ? openInput() : Promise.resolve(NO_INPUT);
  // rtems-test stops reading at the first byte that is not UTF-8, or at a character split over two reads.
  const output = (bytes: Uint8Array): void => void process.stdout.write(escapeNonAscii(bytes));
  const result = await execute({ path, request, input, output, signal }, process.env.FLATSAT_URL);

  const lines = explainResult('flatsat-sis', result);
  if (lines.length > 0) process.stderr.write(escapeNonAscii(Buffer.from(joinLines(['', ...lines]))));
  return signal.aborted ? signal.reason : EXIT_PASSED;
}
