/** What each task is doing, and who waits for whom, for either kernel. */
import type { Deadlock, FatalReport, TaskReport } from '../types.js';
import type { Inspection } from './inspection.js';
import type { KernelView, ObjectClass, WaitKind, WaitView } from './kernel-view.js';

export const MAX_REPORTED_TASKS = 1024;
const MAX_TASK_FRAMES = 64;
/** Many tasks get shorter backtraces. */
const MAX_FRAMES_OF_ALL_TASKS = 8192;
const MAX_DESCRIBED_LINKS = 16;

export type TaskSummary = Omit<TaskReport, 'backtrace'>;
type Named = Pick<TaskReport, 'id' | 'name'>;

/** What a task waits for, with no particular object; and the object's noun and class, if it can have one. */
const WAITS: Record<WaitKind, [what: string, noun?: string, objectClass?: ObjectClass]> = {
  semaphore: ['a semaphore', 'semaphore', 'semaphores'],
  mutex: ['a mutex', 'mutex', 'semaphores'],
  message: ['a message', 'message queue', 'messageQueues'],
  event: ['events'],
  systemEvent: ['system events'],
  barrier: ['a barrier', 'barrier', 'barriers'],
  segment: ['a segment', 'a segment of region', 'regions'],
  period: ['its next period'],
  time: ['a time'],
  join: ['the end of a task', 'the end of task'],
  reply: ["another node's reply"],
  socket: ['a socket'],
  condition: ['a condition variable', 'condition variable'],
  readWriteLock: ['a read-write lock', 'read-write lock'],
  signal: ['a signal'],
  other: ['something', 'object'],
};

/**
 * In order of id.
 * @param takers For semaphores without an owner, the id of the task that took each last.
 */
export function summariseTasks(
  kernel: KernelView,
  takers?: ReadonlyMap<string | null, string>,
): TaskSummary[] {
  const views = kernel.tasks();
  const names = new Map(views.map((task) => [task.id, label(task)]));
  const complete = waitCompleter(kernel);
  return views.map(({ id, name, state, suspended, priority, cpu, waitsFor: partial }) => {
    const waitsFor = partial && complete(partial);
    // A task that waits for what it took itself is waiting for a signal.
    const taker = waitsFor?.owner === null ? takers?.get(waitsFor.object) : undefined;
    if (taker !== undefined && taker !== id) waitsFor!.owner = taker;
    const doing = waitsFor ? describeWait(waitsFor, names) : state;
    const status = suspended && state !== 'suspended' ? `${doing}, and is suspended` : doing;
    return { id, name, state, priority, cpu, waitsFor, status };
  });
}

/** Adds every task with its backtrace, and a cycle of waiters if there is one. */
export function withTasks(
  report: FatalReport,
  guest: Inspection,
  kernel: KernelView | undefined,
): FatalReport {
  const all = kernel ? summariseTasks(kernel) : [];
  if (!kernel || all.length === 0) return report;
  const listed = all.slice(0, MAX_REPORTED_TASKS);
  const limit = Math.min(MAX_TASK_FRAMES, Math.floor(MAX_FRAMES_OF_ALL_TASKS / listed.length));
  const tasks = listed.map((task) => {
    if (task.cpu === report.cpu) return { ...task, backtrace: report.backtrace.slice(0, limit) };
    const place = task.cpu === null ? kernel.taskContext(Number(task.id)) : guest.view.cpus[task.cpu];
    const frames = place ? guest.unwinder.frames(place.context, limit) : [];
    return { ...task, backtrace: guest.backtrace(frames).slice(0, limit) };
  });
  const deadlock = findDeadlock(all);
  return { ...report, tasks, ...(deadlock && { deadlock }) };
}

/** A task waits for at most one other, so following the owners from each finds every cycle. */
export function findDeadlock(tasks: readonly TaskSummary[]): Deadlock | undefined {
  const byId = new Map(tasks.map((task) => [task.id, task]));
  const seen = new Set<TaskSummary>();
  for (const first of tasks) {
    const path: TaskSummary[] = [];
    let task: TaskSummary | undefined = first;
    for (; task && !seen.has(task); task = byId.get(task.waitsFor?.owner ?? '')) {
      seen.add(task);
      path.push(task);
    }
    if (!task || !path.includes(task)) continue;
    const cycle = path.slice(path.indexOf(task));
    const links = cycle.slice(0, MAX_DESCRIBED_LINKS).map((each) => `${label(each)} ${each.status}`);
    if (cycle.length > links.length) links.push(`and ${cycle.length - links.length} more`);
    return { tasks: cycle.map(({ id }) => id), message: `${links.join('; ')}.` };
  }
  return undefined;
}

/** Fills in the object's name and owner where the kernel has given only its id. */
function waitCompleter(kernel: KernelView): (wait: WaitView) => WaitView {
  const classes = new Map<ObjectClass, Map<string | null, Pick<WaitView, 'name' | 'owner'>>>();
  return (wait) => {
    const objectClass = wait.name === undefined ? WAITS[wait.kind][2] : undefined;
    if (objectClass && !classes.has(objectClass)) {
      classes.set(objectClass, new Map(kernel.objects(objectClass).map((object) => [object.id, object])));
    }
    const object = objectClass && classes.get(objectClass)!.get(wait.object);
    const owner = wait.kind === 'join' ? wait.object : object?.owner;
    return { ...wait, name: wait.name ?? object?.name ?? null, owner: wait.owner ?? owner ?? null };
  };
}

function describeWait(wait: WaitView, tasks: ReadonlyMap<string, string>): string {
  const { kind, object, name, owner, timeoutTicks, events } = wait;
  const ticks =
    timeoutTicks === null ? undefined : `${timeoutTicks} more tick${timeoutTicks === 1 ? '' : 's'}`;
  if (kind === 'time') return ticks ? `sleeps for ${ticks}` : 'sleeps';
  const [what, noun] = WAITS[kind];
  const objectName = name?.trim() || object;
  const subject = noun && objectName ? `${noun} ${objectName}` : events ? `${what} ${events}` : what;
  // Any task may release a semaphore, so none holds it.
  const has = kind === 'semaphore' ? 'took last' : 'holds';
  const holder = owner && kind !== 'join' ? `, which ${tasks.get(owner) ?? owner} ${has}` : '';
  return `waits for ${subject}${holder}${ticks ? `, for ${ticks} at most` : ''}`;
}

function label({ id, name }: Named): string {
  return name?.trim() || id;
}
