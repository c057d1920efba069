import { printHeading, printRow, printSummary } from '../figures.js';
import { needPrograms, type Part } from '../part.js';
import { QEMU_USER } from '../peers.js';
import { guest, race, ratioCell, ratioOf, timeCell, whole } from '../race.js';
import { flatsat } from '../timing.js';
import { build, chosenWorkloads, COMPILER, requireOneChecksum } from '../workloads.js';

export const v9: Part = {
  name: 'v9',
  about: 'the C workloads on niagara, against QEMU in user mode',
  async run(options) {
    needPrograms({ [QEMU_USER]: 'qemu-user', [COMPILER]: 'gcc-sparc64-linux-gnu' });
    console.log(
      'In user mode QEMU has no memory map or devices, and spills windows without running guest code.\n',
    );
    printHeading('Workload', 'flatsat', 'QEMU', 'ratio', 'guest');
    const results = [];
    for (const workload of chosenWorkloads(options).filter(({ needsBoard }) => !needsBoard)) {
      const { ours, theirs } = await race(options.repetitions, {
        ours: flatsat('run', build(workload, 'niagara')),
        theirs: [QEMU_USER, build(workload, 'linux64')],
      });
      requireOneChecksum(workload, [...ours, ...theirs]);
      const ratio = ratioOf(whole(theirs), whole(ours))!;
      const ratios = [ratio, ratioOf(guest(theirs), guest(ours))];
      printRow(workload.name, timeCell(whole(ours)), timeCell(whole(theirs)), ...ratios.map(ratioCell));
      results.push({ kind: workload.kind, ratio });
    }
    console.log('\nAll outputs agree.');
    printSummary('Against QEMU', results);
  },
};
