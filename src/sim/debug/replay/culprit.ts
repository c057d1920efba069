/** The last moment before a guest's ending at which its own code was running, and its stack is worth a look. */
import type { Board } from '../../board.js';
import type { Moment } from '../../types.js';
import type { History } from './history.js';
import { beforeInstruction, type Work } from './moments.js';
import { findLast } from './search.js';

export interface Culprit {
  readonly moment: Moment;
  readonly cpu: number;
}

/** Before the instruction that took the fatal trap, or at the call that ended RTEMS. `board` has ended. */
export function* findCulprit(history: History, board: Board): Work<Culprit> {
  const { ending, moment: end } = board;
  const report = ending && 'report' in ending ? ending.report : undefined;
  const cpu = report?.cpu ?? board.currentCpu;
  if (!history.isRepeatable) return { moment: end, cpu };
  const { firstTrap, lastWatch, registers } = board.view().cpus[cpu]!;
  const reported = report?.trap && { type: Number(report.trap.type), pc: Number(report.trap.pc) };
  const trap = reported ?? (lastWatch ? undefined : firstTrap);

  let moment: Moment | undefined;
  if (trap?.pc === Number(registers.pc)) {
    // The CPU could not enter the trap, and still stands at its cause.
    moment = beforeInstruction(end);
  } else if (trap) {
    moment = yield* findLast<Moment>(history, end, {
      arm: ({ board: copy }, found) =>
        copy.probes.onTrap((event) => {
          if (event.cpu === cpu && event.pc === trap.pc && event.type === trap.type) {
            found(beforeInstruction(copy.moment));
          }
        }),
    });
  } else if (lastWatch) {
    moment = yield* findLast<Moment>(history, end, {
      arm: ({ board: copy }, found) =>
        copy.probes.onAddress(lastWatch.address, (event) => {
          if (event.cpu === cpu) found(copy.moment);
        }),
    });
  }
  return { moment: moment ?? end, cpu };
}
