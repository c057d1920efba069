import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { printHeading, printRow } from '../figures.js';
import { FOLDER, Missing, type Part } from '../part.js';
import { needRtems, QEMU, qemuIcount, SIS, sis } from '../peers.js';
import { ratioCell, ratioOf, timeCell } from '../race.js';
import {
  alternate,
  BenchError,
  type Command,
  flatsat,
  isInstalled,
  secondsFor,
  time,
  timeSuccess,
} from '../timing.js';

type Peer = (exe: string) => Command;

/** Without -icount QEMU waits out every delay in real time, which makes it slower here. */
const PEERS = [
  { name: 'SIS', program: SIS, command: (exe: string) => sis(exe) },
  { name: 'QEMU -icount', program: QEMU, command: qemuIcount },
];

const LIMIT_SECONDS = 60;
const END_BANNER = '*** END OF TEST';
/** It waits for the whole line, because output comes in pieces. */
const UNSCORED_STATE = /\*\*\* TEST STATE: (?!EXPECTED.PASS).*\r?\n/;

/** Runs the executables, one on each core at a time, and returns those that pass. */
async function runOn(peer: Peer, exes: string[], limitSeconds: number): Promise<string[]> {
  const queue = exes.values();
  const passed = new Set<string>();
  const work = async (): Promise<void> => {
    for (const exe of queue) {
      const { status, output } = await time(peer(exe), limitSeconds, UNSCORED_STATE);
      if (status !== null && output.includes(END_BANNER) && !UNSCORED_STATE.test(output)) passed.add(exe);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return exes.filter((exe) => passed.has(exe));
}

/** Finding them takes minutes, so the list is kept until an executable changes. */
async function testsThatPass(name: string, peer: Peer, exes: string[]): Promise<string[]> {
  const identity = JSON.stringify([name, exes.map((exe) => [exe, statSync(exe).mtimeMs])]);
  const list = join(FOLDER, `passes-${createHash('sha256').update(identity).digest('hex')}.json`);
  if (!existsSync(list)) {
    console.log(`Finding which of ${exes.length} tests ${name} passes within ${LIMIT_SECONDS} s each.`);
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(list, JSON.stringify(await runOn(peer, exes, LIMIT_SECONDS)));
  }
  return JSON.parse(readFileSync(list, 'utf8')) as string[];
}

/** Times `flatsat test` and each peer on those of the executables that all peers pass. */
export async function compareOnTests(exes: string[], repetitions: number): Promise<void> {
  let tests = exes;
  const peers = PEERS.filter(({ program }) => isInstalled(program));
  if (peers.length === 0) throw new Missing(`It needs ${SIS} or ${QEMU} on the PATH.`);
  for (const { name, command } of peers) tests = await testsThatPass(name, command, tests);
  if (tests.length === 0)
    throw new BenchError('The peers pass no test. Does RTEMS_EXES hold leon3 executables?');

  console.log(
    `The ${tests.length} tests that every peer passes, on ${availableParallelism()} cores, with start-up.\n`,
  );
  const runPeer = async ({ name, command }: (typeof PEERS)[number]): Promise<void> => {
    const passed = await runOn(command, tests, 10 * LIMIT_SECONDS);
    if (passed.length < tests.length) throw new BenchError(`${name} failed a test that it had passed.`);
  };
  const [ours, ...theirs] = await alternate(repetitions, [
    () => secondsFor(() => timeSuccess(flatsat('test', ...tests))),
    ...peers.map((peer) => () => secondsFor(() => runPeer(peer))),
  ]);
  printHeading('Simulator', 'wall time', "over flatsat's");
  printRow('flatsat', timeCell(ours!), ratioCell(1));
  peers.forEach(({ name }, i) => printRow(name, timeCell(theirs[i]!), ratioCell(ratioOf(theirs[i]!, ours!))));
  console.log('\nEach passed them all.');
}

export const suite: Part = {
  name: 'suite',
  about: "RTEMS's leon3 tests on all cores, against SIS and QEMU",
  run: ({ suiteRepetitions }) => compareOnTests([...needRtems().values()], suiteRepetitions),
};
