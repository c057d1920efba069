import { formatRatio, printHeading, printRow } from '../figures.js';
import { needPrograms, type Part } from '../part.js';
import { needRtems, QEMU, qemu, qemuIcount, SIS, sis } from '../peers.js';
import { buildPingPong, rtemsCompiler } from '../ping-pong.js';
import { guest, race, ratioCell, ratioOf, timeCell, whole } from '../race.js';
import { BenchError, flatsat, isInstalled, timeSuccess, type Timing } from '../timing.js';
import { requireOneChecksum } from '../workloads.js';
import { compareOnTests } from './suite.js';

/** Each does a fixed amount of work. Those of Rhealstone switch tasks: by yielding, preempting, a semaphore and a queue. */
const PROGRAMS = ['dhrystone', 'whetstone', 'rhtaskswitch', 'rhtaskpreempt', 'rhsemshuffle', 'rhmlatency'];
/** Rhealstone's programs end so soon that they mostly measure start-up. */
const PING_PONG_ROUNDS = 1_000_000;
const TIMING_TEST = /^tm\d\d$/;
const END_BANNER = '*** END OF TEST';

function requireFinished(name: string, runs: Timing[]): void {
  if (runs.every(({ output }) => output.includes(END_BANNER))) return;
  throw new BenchError(`A simulator did not finish ${name}.`);
}

async function compare(
  name: string,
  exe: string,
  repetitions: number,
  check = requireFinished,
): Promise<void> {
  const { ours, ...peers } = await race(repetitions, {
    ours: flatsat('run', exe),
    qemu: qemu(exe),
    icount: qemuIcount(exe),
    sis: isInstalled(SIS) ? sis(exe) : undefined,
  });
  check(name, [ours, ...Object.values(peers)].flat());
  const ratios = Object.values(peers).map((runs) => ratioOf(whole(runs), whole(ours)));
  const inGuest = ratioOf(guest(peers.qemu), guest(ours));
  printRow(name, timeCell(whole(ours)), ...ratios.toSpliced(1, 0, inGuest).map(ratioCell));
}

export const rtems: Part = {
  name: 'rtems',
  about: "RTEMS's own benchmarks, against QEMU and SIS",
  async run({ repetitions }) {
    needPrograms({ [QEMU]: 'qemu-system-sparc' });
    const exes = needRtems();
    printHeading('Program', 'flatsat', 'QEMU ratio', 'guest', 'QEMU -icount', 'SIS');
    for (const name of PROGRAMS.filter((program) => exes.has(program)))
      await compare(name, exes.get(name)!, repetitions);
    const compiler = rtemsCompiler();
    if (compiler) {
      const exe = await buildPingPong(compiler, [`-DROUNDS=${PING_PONG_ROUNDS}`], 'ping-pong.rtems');
      await compare('ping-pong', exe, repetitions, (name, runs) =>
        requireOneChecksum({ name, kind: 'integer', rounds: PING_PONG_ROUNDS }, runs),
      );
    }

    const timingTests = [...exes].filter(([name]) => TIMING_TEST.test(name)).map(([, exe]) => exe);
    if (timingTests.length === 0) return;
    console.log('\nThe numbered tmtests.');
    await compareOnTests(timingTests, repetitions);
  },
};

function reportedMflops({ output }: Timing): number {
  const rating = /Precision\s+([\d.]+) Mflops/.exec(output)?.[1];
  if (!rating) throw new BenchError('Linpack printed no rating.');
  return Number(rating);
}

/** Linpack fits its work to the guest's clock, so only rates can be compared. QEMU's clock is the host's. */
export const linpack: Part = {
  name: 'linpack',
  about: "RTEMS's Linpack, in operations a second of wall time, against QEMU",
  async run() {
    needPrograms({ [QEMU]: 'qemu-system-sparc' });
    const exe = needRtems().get('linpack');
    if (!exe) throw new BenchError('RTEMS_EXES lacks linpack.exe.');
    const ours = await timeSuccess(flatsat('run', '--verbose', exe));
    const simulatedSeconds = Number(/([\d.]+) s simulated/.exec(ours.errors)![1]);
    const here = (reportedMflops(ours) * simulatedSeconds) / ours.seconds;
    const there = reportedMflops(await timeSuccess(qemu(exe)));
    console.log(`flatsat ${here.toFixed(0)} Mflops, QEMU ${there.toFixed(0)}: ${formatRatio(here / there)}.`);
  },
};
