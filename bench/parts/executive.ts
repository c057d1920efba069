import { printHeading, printRow } from '../figures.js';
import { Missing, needPrograms, type Part } from '../part.js';
import { buildPingPong, rtemsCompiler } from '../ping-pong.js';
import { guest, race, ratioCell, ratioOf, timeCell, whole } from '../race.js';
import { flatsat } from '../timing.js';
import { COMPILER, requireOneChecksum } from '../workloads.js';

const ROUNDS = 2_000_000;
const FLAGS = { semaphores: [], messages: ['-DMESSAGES'] };

export const executive: Part = {
  name: 'executive',
  about: 'semaphore and message ping-pong on the built-in executive, against real RTEMS on the same board',
  async run({ repetitions, scale }) {
    needPrograms({ [COMPILER]: 'gcc-sparc64-linux-gnu' });
    const compiler = rtemsCompiler();
    if (!compiler)
      throw new Missing(
        "It needs RTEMS_CC: a command that compiles and links a C file for RTEMS 6's leon3 BSP.",
      );
    const rounds = Math.ceil(ROUNDS * scale);
    console.log(
      `${rounds} round trips between two tasks. A ratio is RTEMS's host time over the executive's.\n`,
    );
    printHeading('Ping-pong', 'executive', 'RTEMS', 'ratio', 'guest');
    for (const [name, ownFlags] of Object.entries(FLAGS)) {
      const flags = [`-DROUNDS=${rounds}`, ...ownFlags];
      const { ours, theirs } = await race(repetitions, {
        ours: flatsat('run', await buildPingPong(flatsat('cc'), flags, `${name}.executive`)),
        theirs: flatsat('run', await buildPingPong(compiler, flags, `${name}.rtems`)),
      });
      requireOneChecksum({ name, kind: 'integer', rounds }, [...ours, ...theirs]);
      const ratios = [ratioOf(whole(theirs), whole(ours)), ratioOf(guest(theirs), guest(ours))];
      printRow(name, timeCell(whole(ours)), timeCell(whole(theirs)), ...ratios.map(ratioCell));
    }
    console.log('\nAll outputs agree.');
  },
};
