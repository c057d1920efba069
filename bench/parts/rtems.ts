import { printHeading, printRow } from '../figures.js';
import { needPrograms, type Part } from '../part.js';
import { needRtems, QEMU, qemu, qemuIcount, SIS, sis } from '../peers.js';
import { race, ratioCell, ratioOf, timeCell, whole } from '../race.js';
import { BenchError, flatsat, isInstalled } from '../timing.js';

const PROGRAMS = ['dhrystone', 'whetstone', 'linpack'];
const END_BANNER = '*** END OF TEST';

export const rtems: Part = {
  name: 'rtems',
  about: "RTEMS's own benchmarks, against QEMU and SIS",
  async run({ repetitions }) {
    needPrograms({ [QEMU]: 'qemu-system-sparc' });
    const exes = needRtems();
    printHeading('Program', 'flatsat', 'QEMU', 'QEMU -icount', 'SIS');
    for (const name of PROGRAMS.filter((program) => exes.has(program))) {
      const exe = exes.get(name)!;
      const { ours, ...peers } = await race(repetitions, {
        ours: flatsat('run', exe),
        qemu: qemu(exe),
        icount: qemuIcount(exe),
        sis: isInstalled(SIS) ? sis(exe) : undefined,
      });
      const finished = [ours, ...Object.values(peers)]
        .flat()
        .every(({ output }) => output.includes(END_BANNER));
      if (!finished) throw new BenchError(`A simulator did not finish ${name}.`);
      const ratios = Object.values(peers).map((runs) => ratioOf(whole(runs), whole(ours)));
      printRow(name, timeCell(whole(ours)), ...ratios.map(ratioCell));
    }
  },
};
