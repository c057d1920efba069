/**
 * Finds deadlocks over semaphores that are used as locks. RTEMS refuses a wait that would close a cycle of mutexes,
 * so the cycles that do hang a run go through simple binary and counting semaphores, which have no owner. A replay
 * shows which task took each of them last.
 */
import type { Board } from '../../board.js';
import { BadInput } from '../../errors.js';
import { hex } from '../../hex.js';
import type { FatalReport } from '../../types.js';
import { KiB } from '../../units.js';
import type { TaskView } from '../kernel-view.js';
import { RETURN_OFFSET } from '../sparc-code.js';
import { findDeadlock, summariseTasks } from '../task-report.js';
import { History } from './history.js';
import { RESET, type StampedInput, Unrepeatable } from './moments.js';

const OBTAIN = 'rtems_semaphore_obtain';
const RTEMS_SUCCESSFUL = 0n;
/** A poll comes every 100,000 instructions or sooner, and a call that is followed counts as one. */
const MAX_POLLS = 10_000;
const POLLS_PER_LOOK = 16;
const MAX_INPUT_BYTES = 256 * KiB;
const BYTES_PER_INPUT = 128;

/** A board's first inputs. Where it has had more than a record is worth, the replay misses and finds nothing. */
export class EarlyInputs {
  readonly all: StampedInput[] = [];
  private bytes = 0;

  add(stamped: StampedInput): void {
    this.bytes += BYTES_PER_INPUT + ('bytes' in stamped.input ? stamped.input.bytes.length : 0);
    if (this.bytes <= MAX_INPUT_BYTES) this.all.push(stamped);
  }
}

/** Gives the report with such a deadlock, if there is one. `inputs` are the board's from reset. */
export function withLockCycle(
  report: FatalReport,
  board: Board,
  inputs: readonly StampedInput[],
): FatalReport {
  const kernel = report.tasks && !report.deadlock ? board.kernel() : undefined;
  const stuck = (kernel?.tasks() ?? []).filter(
    ({ waitsFor }) => waitsFor?.object && waitsFor.timeoutTicks === null,
  );
  const semaphores = stuck.flatMap(({ waitsFor }) =>
    waitsFor!.kind === 'semaphore' ? waitsFor!.object! : [],
  );
  const lockWaits = stuck.filter(({ waitsFor }) => ['semaphore', 'mutex', 'join'].includes(waitsFor!.kind));
  const obtain = semaphores.length > 0 && lockWaits.length > 1 && board.image.symbols.byName(OBTAIN);
  const takers = obtain && replayUntilStuck(board, inputs, obtain.address, new Set(semaphores), lockWaits);
  const tasks = kernel && takers ? summariseTasks(kernel, takers) : [];
  const deadlock = findDeadlock(tasks);
  if (!deadlock) return report;
  const inCycle = new Map(
    tasks.filter(({ id }) => deadlock.tasks.includes(id)).map((task) => [task.id, task]),
  );
  return { ...report, tasks: report.tasks!.map((task) => ({ ...task, ...inCycle.get(task.id) })), deadlock };
}

/** Gives each semaphore's last taker. Undefined if the replay does not get there within its bounds. */
function replayUntilStuck(
  { image, config, moment: end }: Board,
  inputs: readonly StampedInput[],
  obtain: number,
  semaphores: ReadonlySet<string>,
  stuck: readonly TaskView[],
): Map<string, string> | undefined {
  let polls = 0;
  let nextLook = POLLS_PER_LOOK;
  const recording = {
    image: image.bytes,
    options: { plugins: [], ...config },
    inputs,
    keepsSnapshots: false,
  };
  const replay = new History(recording, () => ++polls < nextLook).replayFrom(RESET);
  const { board } = replay;
  const takers = followTakers(board, obtain, semaphores, () => polls++);
  // A task that has had all its processor time will not run again.
  const isStuck = (): boolean => {
    const now = new Map(
      board
        .kernel()!
        .tasks()
        .map((task) => [task.id, task]),
    );
    return stuck.every(({ id, cpuTimeNs, waitsFor }) => {
      const task = now.get(id);
      return task?.cpuTimeNs === cpuTimeNs && task.waitsFor?.object === waitsFor!.object;
    });
  };
  try {
    const run = replay.runTo(end);
    for (let done; !done && polls < MAX_POLLS; nextLook = polls + POLLS_PER_LOOK) {
      done = run.next().done;
      if (isStuck()) return takers;
    }
    return undefined;
  } catch (error) {
    if (error instanceof Unrepeatable || error instanceof BadInput) return undefined;
    throw error;
  } finally {
    board.dispose();
  }
}

/** Watches each call of the directive, and its return. */
function followTakers(
  board: Board,
  obtain: number,
  semaphores: ReadonlySet<string>,
  spend: () => void,
): Map<string, string> {
  const takers = new Map<string, string>();
  /** By the caller's stack pointer, which tells the tasks apart. */
  const calls = new Map<number, string>();
  const returns = new Set<number>();
  const onReturn = ({ cpu }: { cpu: number }): void => {
    const semaphore = calls.get(board.stackPointer(cpu));
    if (!calls.delete(board.stackPointer(cpu))) return;
    const task = board.kernel()!.summary().executing[cpu];
    if (task && BigInt(board.registers(cpu).o0!) === RTEMS_SUCCESSFUL) takers.set(semaphore!, task);
  };
  board.probes.onAddress(obtain, ({ cpu }) => {
    spend();
    const { o0, o7 } = board.registers(cpu);
    const semaphore = hex(BigInt.asUintN(32, BigInt(o0!)));
    if (!semaphores.has(semaphore)) return;
    calls.set(board.stackPointer(cpu), semaphore);
    const back = Number(o7) + RETURN_OFFSET;
    if (!returns.has(back)) board.probes.onAddress(back, onReturn);
    returns.add(back);
  });
  return takers;
}
