/** The directives for a task that exists, and the figures of its CPU and stack use. */
import { count, loadState, saveState, type SavedState } from '../../engine/saved-state.js';
import { Mode, Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { isStackBlown, stackPointerOf, stackUsed } from '../core/stacks.js';
import { State, type Thread } from '../core/thread.js';
import { identify, notLocal, type Calls, type Manager } from '../manager.js';

const WHO_AM_I = 0;
const CURRENT_PRIORITY = 0;
const FORMAT = { version: 1, fields: count };

export class Tasks implements Manager<'tasks'> {
  /** When the figures of CPU use were reset. */
  private resetCycle = 0;

  readonly calls: Calls<'tasks'> = {
    rtems_task_ident: (a) => this.ident(a.u32(0), a.u32(1), a.word(2)),
    rtems_task_self: () => this.kernel.threads.executing.id,
    rtems_task_suspend: (a) => this.suspend(a.u32(0)),
    rtems_task_resume: (a) => this.resume(a.u32(0)),
    rtems_task_is_suspended: (a) => this.isSuspended(a.u32(0)),
    rtems_task_set_priority: (a) => this.setPriority(a.u32(0), a.u32(1), a.word(2)),
    rtems_task_mode: (a) => this.mode(a.u32(0), a.u32(1), a.word(2)),
    rtems_task_wake_after: (a) => this.wakeAfter(a.u32(0)),
    _Thread_Get_executing: () => this.kernel.threads.executing.control,
    _Thread_Get_next: (a) => this.next(a.u32(0)),
    _Thread_Get_current_priority: (a) => this.getPriority(a.u32(0), a.word(1)),
    _Thread_Get_usage: (a) => this.getUsage(a.u32(0), a.word(1)),
    rtems_cpu_usage_reset: () => this.resetUsage(),
    rtems_stack_checker_is_blown: () => this.isBlown(),
  };

  constructor(private readonly kernel: Kernel) {}

  suspend(id: number): Status {
    const { threads, remote } = this.kernel;
    const thread = threads.get(id);
    if (!thread) return remote.request('taskSuspend', id, {});
    if (thread.states & State.suspended) return Status.ALREADY_SUSPENDED;
    threads.setState(thread, State.suspended);
    return Status.SUCCESSFUL;
  }

  resume(id: number): Status {
    const { threads, remote } = this.kernel;
    const thread = threads.get(id);
    if (!thread) return remote.request('taskResume', id, {});
    if (!(thread.states & State.suspended)) return Status.INCORRECT_STATE;
    threads.clearState(thread, State.suspended);
    return Status.SUCCESSFUL;
  }

  changePriority(thread: Thread, priority: number): Status {
    if (priority === CURRENT_PRIORITY) return Status.SUCCESSFUL;
    if (priority > this.kernel.config.maximum_priority) return Status.INVALID_PRIORITY;
    this.kernel.threads.setRealPriority(thread, priority);
    return Status.SUCCESSFUL;
  }

  save(): SavedState {
    return saveState(FORMAT, this.resetCycle);
  }

  load(part: string, saved: unknown): void {
    this.resetCycle = loadState(part, FORMAT, saved);
  }

  private ident(name: number, node: number, out: number): Status {
    const { kernel } = this;
    const { threads, space } = kernel;
    if (name === WHO_AM_I && space.holdsU32(out)) {
      space.setU32(out, threads.executing.id);
      return Status.SUCCESSFUL;
    }
    kernel.charge(threads.tasks.maximum);
    const tasks = threads.tasks.all().filter(({ isOpen }) => isOpen);
    return identify(kernel, threads.tasks.kind, tasks, [name, node, out]);
  }

  private isSuspended(id: number): Status {
    const thread = this.kernel.threads.get(id);
    if (!thread) return notLocal(this.kernel, id);
    return thread.states & State.suspended ? Status.ALREADY_SUSPENDED : Status.SUCCESSFUL;
  }

  private setPriority(id: number, priority: number, out: number): Status {
    const { threads, remote, space } = this.kernel;
    if (!space.holdsU32(out)) return Status.INVALID_ADDRESS;
    const thread = threads.get(id);
    if (!thread) return remote.request('taskSetPriority', id, { value: priority, out });
    space.setU32(out, thread.priority);
    return this.changePriority(thread, priority);
  }

  private getPriority(id: number, out: number): Status {
    const { threads, space } = this.kernel;
    if (!space.holdsU32(out)) return Status.INVALID_ADDRESS;
    const thread = threads.get(id);
    if (!thread) return notLocal(this.kernel, id);
    space.setU32(out, thread.priority);
    return Status.SUCCESSFUL;
  }

  private mode(modes: number, mask: number, out: number): Status {
    const { threads, space, port } = this.kernel;
    if (!space.holdsU32(out)) return Status.INVALID_ADDRESS;
    space.setU32(out, threads.executing.modes | port.level);
    if (mask & Mode.INTERRUPT_MASK) port.level = modes & Mode.INTERRUPT_MASK;
    threads.setModes(threads.executing, modes, mask);
    return Status.SUCCESSFUL;
  }

  private wakeAfter(ticks: number): Status {
    const { threads } = this.kernel;
    threads.checkMayBlock(threads.executing);
    if (ticks === 0) threads.yield(threads.executing);
    else threads.block(threads.executing, 'time', 0, ticks);
    return Status.SUCCESSFUL;
  }

  /** The control block of the thread with the next higher id, or 0. */
  private next(id: number): number {
    const { threads } = this.kernel;
    this.kernel.charge(threads.tasks.maximum);
    return threads.all().find((thread) => thread.id > id && thread.isOpen)?.control ?? 0;
  }

  private getUsage(id: number, out: number): Status {
    const { kernel } = this;
    const { time, dispatcher } = kernel;
    const thread = kernel.threads.get(id);
    if (!thread) return Status.INVALID_ID;
    const { stackBase, stackEnd } = thread;
    const pointer = thread.states & State.dormant ? stackEnd : stackPointerOf(kernel, thread);
    if (kernel.config.stack_checker)
      kernel.charge(Math.floor((stackEnd - stackBase) / kernel.port.wordBytes));
    kernel.space
      .writer(out)
      .timespec(time.duration(dispatcher.cpuCycles(thread) - thread.cyclesAtReset))
      .timespec(time.duration(kernel.now() - this.resetCycle))
      .word(stackBase, stackEnd - stackBase, pointer, stackUsed(kernel, thread, pointer));
    return Status.SUCCESSFUL;
  }

  private resetUsage(): void {
    const { kernel } = this;
    kernel.charge(kernel.threads.tasks.maximum);
    this.resetCycle = kernel.now();
    for (const thread of kernel.threads.all()) thread.cyclesAtReset = kernel.dispatcher.cpuCycles(thread);
  }

  private isBlown(): number {
    const { kernel } = this;
    const thread = kernel.threads.executing;
    return Number(thread.stackBase !== 0 && isStackBlown(kernel, thread, stackPointerOf(kernel, thread)));
  }
}
