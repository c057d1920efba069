/** GDB's `monitor` commands. */
import { NS_PER_SECOND } from '../../units.js';
import { Inspection } from '../inspection.js';
import { printable } from '../printable.js';
import type { Work } from '../replay/moments.js';
import { findDeadlock, summariseTasks } from '../task-report.js';
import type { Stop } from './stops.js';
import type { Target } from './target.js';

const HELP = [
  'monitor time        where in the run this is',
  'monitor why         the cause of the ending that GDB has stopped at',
  'monitor tasks       what each task is doing, and any cycle of waiters',
  "monitor backtrace   the selected thread's calls, through trap handlers too",
  'monitor goto COUNT  go to an instruction count that the run has reached',
  'monitor reset       go to the start',
];
const STALE = 'Give "maintenance flush register-cache", so that GDB looks again.';
const TIME_DIGITS = 9;

/** Returns the lines to show. */
export function* monitor(target: Target, command: string, thread: number, stop: Stop): Work<string[]> {
  const [name = '', argument = ''] = command.trim().split(/\s+/);
  switch (name) {
    case 'time':
      return [describeTime(target)];
    case 'why':
      return [stop.message ?? 'The guest did not end here.'];
    case 'tasks':
      return describeTasks(target);
    case 'bt':
    case 'backtrace':
      return describeCalls(target, thread);
    case 'goto':
      return yield* goTo(target, /^\d+$/.test(argument) ? Number(argument) : NaN);
    case 'reset':
      return yield* goTo(target, target.timeline.history.start.instructions);
    case '':
    case 'help':
      return HELP;
    default:
      return [`There is no command "${printable(name)}". These are the commands:`, ...HELP];
  }
}

function describeTime({ timeline }: Target): string {
  const { board, end, isBranch } = timeline;
  const { instructions, cycle } = board.moment;
  const seconds = (board.simulatedNs / NS_PER_SECOND).toFixed(TIME_DIGITS);
  const copy = isBranch ? ', on a private copy' : '';
  return `Instruction ${instructions} of ${end.instructions}, cycle ${cycle}, ${seconds} s${copy}.`;
}

function describeTasks({ threads: { kernel } }: Target): string[] {
  if (!kernel) return ['The image has no kernel that can be read. Real RTEMS needs its debug information.'];
  const tasks = summariseTasks(kernel);
  const deadlock = findDeadlock(tasks);
  return [
    ...tasks.map(
      ({ id, name, priority, status }) => `${id} ${name ?? '-'} (priority ${priority}): ${status}`,
    ),
    ...(deadlock ? [`Deadlock: ${deadlock.message}`] : []),
  ];
}

function describeCalls({ threads }: Target, thread: number): string[] {
  const guest = new Inspection(threads.view, threads.board.image);
  const context = threads.contextOf(thread)?.context;
  return (context ? guest.unwinder.frames(context) : []).map(
    ({ pc }, index) => `#${index} ${guest.place(pc)}`,
  );
}

function* goTo(target: Target, instructions: number): Work<string[]> {
  const { timeline } = target;
  const { history, end } = timeline;
  if (!history.isRepeatable) return ["A cluster's board can go only forwards."];
  if (!(instructions >= history.start.instructions && instructions <= end.instructions)) {
    return [`Give an instruction count from ${history.start.instructions} to ${end.instructions}.`];
  }
  timeline.moveTo(yield* history.seek(instructions === end.instructions ? end : { instructions, cycle: 0 }));
  return [describeTime(target), STALE];
}
