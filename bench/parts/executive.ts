import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { printHeading, printRow } from '../figures.js';
import { FOLDER, Missing, needPrograms, type Part } from '../part.js';
import { guest, race, ratioCell, ratioOf, timeCell, whole } from '../race.js';
import { type Command, flatsat, timeSuccess } from '../timing.js';
import { COMPILER, requireOneChecksum } from '../workloads.js';

/** A round is four directives and two task switches. */
const ROUNDS = 2_000_000;
const FLAGS = { semaphores: [], messages: ['-DMESSAGES'] };

function needRtemsCompiler(): Command {
  const [compiler, ...flags] = (process.env.RTEMS_CC ?? '').trim().split(/\s+/);
  if (compiler) return [compiler, ...flags];
  throw new Missing("It needs RTEMS_CC: a command that compiles and links a C file for RTEMS 6's leon3 BSP.");
}

/** Returns the command that runs the program. */
async function build(compiler: Command, flags: string[], file: string): Promise<Command> {
  mkdirSync(FOLDER, { recursive: true });
  const executable = join(FOLDER, file);
  await timeSuccess([...compiler, '-O2', ...flags, '-o', executable, 'bench/workloads/ping-pong.c']);
  return flatsat('run', executable);
}

export const executive: Part = {
  name: 'executive',
  about: 'semaphore and message ping-pong on the built-in executive, against real RTEMS on the same board',
  async run({ repetitions, scale }) {
    needPrograms({ [COMPILER]: 'gcc-sparc64-linux-gnu' });
    const rtemsCompiler = needRtemsCompiler();
    const rounds = Math.ceil(ROUNDS * scale);
    console.log(
      `${rounds} round trips between two tasks. A ratio is RTEMS's host time over the executive's.\n`,
    );
    printHeading('Ping-pong', 'executive', 'RTEMS', 'ratio', 'guest');
    for (const [name, ownFlags] of Object.entries(FLAGS)) {
      const flags = [`-DROUNDS=${rounds}`, ...ownFlags];
      const { ours, theirs } = await race(repetitions, {
        ours: await build(flatsat('cc'), flags, `${name}.executive`),
        theirs: await build(rtemsCompiler, flags, `${name}.rtems`),
      });
      requireOneChecksum({ name, kind: 'integer', rounds }, [...ours, ...theirs]);
      const ratios = [ratioOf(whole(theirs), whole(ours)), ratioOf(guest(theirs), guest(ours))];
      printRow(name, timeCell(whole(ours)), timeCell(whole(theirs)), ...ratios.map(ratioCell));
    }
    console.log('\nAll outputs agree.');
  },
};
