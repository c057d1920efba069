/** The built-in executive's scheduling, from its observer. */
import type { Board } from '../../board.js';
import { GuestMemory } from '../../debug/guest-memory.js';
import type { TaskName, WaitKind } from '../../debug/kernel-view.js';
import { SparcCode } from '../../debug/sparc-code.js';
import { hex } from '../../hex.js';
import type { KernelListener, Lock, TaskFacts } from './kernel-watch.js';

/** The executive runs on one CPU. */
const CPU = 0;
const MAX_STUB_BYTES = 16;

/** False if the image is not for the executive. */
export function watchExecutive(board: Board, listener: KernelListener): boolean {
  const { executive } = board;
  if (!executive) return false;
  const { view } = executive;
  const code = new SparcCode(new GuestMemory(board.view()));
  const known = new Map<number, TaskFacts>();
  /** By task: the semaphore that it waits for. */
  const awaited = new Map<number, string>();

  function lockOf(task: number): Lock | undefined {
    const id = listener.changed && awaited.get(task);
    const { name = null, owner } = (id && view.objects('semaphores').find((it) => it.id === id)) || {};
    return id && owner && Number(owner) !== task
      ? { key: Number(id), id, name, owner: Number(owner) }
      : undefined;
  }

  function report(cycle: number, task: TaskName, state = known.get(task.id)?.state ?? 'dormant'): TaskFacts {
    const { id, name, priority, realPriority, preemptible } = task;
    if (state !== 'blocked') awaited.delete(id);
    const facts = { id, name, priority, realPriority, preemptible, state, lock: lockOf(id) };
    if (state === 'dormant') known.delete(id);
    else known.set(id, facts);
    listener.changed?.(cycle, facts);
    return facts;
  }

  function block(cycle: number, task: TaskName, why: WaitKind | 'suspended', object: string | null): void {
    if (object && (why === 'semaphore' || why === 'mutex')) awaited.set(task.id, object);
    report(cycle, task, 'blocked');
  }

  /** A lock that is handed on has a new owner for those who still wait. */
  function refreshOwners(cycle: number): void {
    for (const id of awaited.keys()) if (known.get(id)?.lock) report(cycle, known.get(id)!);
  }

  /** The call of the stub that has entered the executive, or else where the CPU is. */
  function origin(): number {
    const registers = board.registers(CPU);
    const [pc, link] = [Number(registers.pc), Number(registers.o7)];
    const offset = pc - (code.callTarget(link) ?? Infinity);
    return offset >= 0 && offset <= MAX_STUB_BYTES ? link : pc;
  }

  const { cycle: now } = board.moment;
  for (const { state, waitsFor, ...rest } of view.tasks()) {
    const task = { ...rest, id: Number(rest.id) };
    if (state === 'blocked' || state === 'suspended')
      block(now, task, waitsFor?.kind ?? 'suspended', waitsFor?.object ?? null);
    if (state === 'ready') report(now, task, 'ready');
    if (state === 'running') listener.switched?.(now, CPU, report(now, task, 'ready'));
  }
  executive.observe({
    switched(cycle, _from, to) {
      refreshOwners(cycle);
      listener.switched?.(cycle, CPU, report(cycle, to, 'ready'));
    },
    readied(cycle, task) {
      report(cycle, task, 'ready');
      refreshOwners(cycle);
    },
    blocked(cycle, task, why, object) {
      if (why === 'deleted') report(cycle, task, 'dormant');
      else block(cycle, task, why, object ? hex(object) : null);
    },
    priorityChanged: (cycle, task) => void report(cycle, task),
    dispatchDisabled: (cycle, disabled) =>
      listener.section?.(cycle, CPU, 'dispatchOff', disabled, { pc: origin() }),
    interrupt: (cycle, vector, entered) => listener.interrupt?.(cycle, CPU, vector, entered),
  });
  return true;
}
