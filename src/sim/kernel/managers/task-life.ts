/**
 * How a task is made, started, restarted and ended. The SDK calls the stack allocator and the extensions between these
 * steps. A task that ends stays a zombie until the next one is made.
 */
import { list, loadState, saveState, u32, type SavedState } from '../../engine/saved-state.js';
import { Attribute, InternalError, Mode, Status } from '../abi/constants.js';
import { internalError } from '../core/fatal.js';
import type { Kernel } from '../core/kernel.js';
import { prepareToStart, setStorage } from '../core/stacks.js';
import { Life, State, Thread, THREAD_MODES } from '../core/thread.js';
import { MAX_THREADS } from '../core/threads.js';
import { isGlobal, notLocal, type Calls, type Manager } from '../manager.js';
import type { Locks } from './locks.js';

/** A `Thread_Control` starts with the id and the name. */
export const CONTROL_NAME_OFFSET = 4;

const FORMAT = { version: 1, fields: list(u32, 0, MAX_THREADS) };
const JOIN = { byPriority: true, inherits: true };

interface Creation {
  readonly name: number;
  readonly priority: number;
  readonly modes: number;
  readonly attributes: number;
  readonly isInternal: boolean;
}

export class TaskLife implements Manager<'taskLife'> {
  /** Oldest first. */
  private zombies: number[] = [];

  readonly calls: Calls<'taskLife'> = {
    _Thread_Allocate: (a) =>
      this.allocate(
        {
          name: a.u32(0),
          priority: a.u32(1),
          modes: a.u32(2),
          attributes: a.u32(3),
          isInternal: a.u32(4) !== 0,
        },
        a.word(5),
      ),
    _Thread_Set_storage: (a) => this.setStorage(a.u32(0), a.word(1), a.word(2)),
    _Thread_Open: (a) => this.open(a.u32(0)),
    _Thread_Free: (a) => this.free(a.u32(0)),
    _Thread_Next_zombie: () => this.kernel.threads.find(this.zombies.shift() ?? 0)?.control ?? 0,
    _Thread_Start: (a) => this.start(a.u32(0), a.word(1)),
    _Thread_Restart: (a) => this.restart(a.u32(0), a.word(1)),
    _Thread_Finish_life_change: (a) => this.finishChange(a.u32(0) !== 0),
    rtems_task_delete: (a) => this.delete(a.u32(0)),
    rtems_task_exit: () => this.exit(),
  };

  constructor(
    private readonly kernel: Kernel,
    private readonly locks: Locks,
  ) {}

  save(): SavedState {
    return saveState(FORMAT, this.zombies);
  }

  load(part: string, saved: unknown): void {
    this.zombies = loadState(part, FORMAT, saved);
  }

  private allocate({ name, priority, modes, attributes, isInternal }: Creation, out: number): Status {
    const { kernel } = this;
    const { config, port, space, threads } = kernel;
    const highest = attributes & Attribute.SYSTEM_TASK ? 0 : 1;
    if (priority < highest || priority > config.maximum_priority) return Status.INVALID_PRIORITY;
    const table = isInternal ? threads.internal : threads.tasks;
    const global = isGlobal(kernel, attributes);
    if (!table.hasRoom() || (global && !kernel.remote.hasRoom)) return Status.TOO_MANY;

    const thread = table.add((id) => new Thread(id, port.newContext()));
    thread.name = name;
    thread.global = global;
    thread.states = State.dormant | State.unopened;
    thread.priority = thread.realPriority = thread.initialPriority = priority;
    thread.initialModes = modes;
    thread.modes = modes & THREAD_MODES;
    thread.usesFpu = port.alwaysUsesFpu || (attributes & Attribute.FLOATING_POINT) !== 0;
    thread.control = table.controlOf(thread.id);
    space.fill(thread.control, config.thread_control_size, 0);
    space.writer(thread.control).u32(thread.id, name);
    space.setWord(out, thread.control);
    return Status.SUCCESSFUL;
  }

  private setStorage(id: number, base: number, size: number): Status {
    const { kernel } = this;
    const thread = this.unopened(id);
    if (!thread) return Status.INVALID_ID;
    if (!kernel.space.isWritable(base, size)) return Status.INVALID_ADDRESS;
    setStorage(kernel, thread, base, size);
    return Status.SUCCESSFUL;
  }

  private open(id: number): void {
    const thread = this.unopened(id);
    if (!thread) return;
    thread.states &= ~State.unopened;
    if (thread.global) this.kernel.remote.opened(thread);
  }

  private unopened(id: number): Thread | undefined {
    const thread = this.kernel.threads.find(id);
    return thread && thread.states & State.unopened ? thread : undefined;
  }

  private free(id: number): void {
    const { threads } = this.kernel;
    const thread = threads.find(id);
    if (!thread || thread.isOpen || thread === threads.executing || thread === threads.scheduler.heir) return;
    this.zombies = this.zombies.filter((other) => other !== id);
    (threads.tasks.get(id) ? threads.tasks : threads.internal).remove(thread);
  }

  private start(id: number, out: number): Status {
    const { kernel } = this;
    const thread = kernel.threads.get(id);
    if (!thread) return notLocal(kernel, id);
    if (!(thread.states & State.dormant) || thread.id === 0) return Status.INCORRECT_STATE;
    kernel.space.setWord(out, thread.control);
    prepareToStart(kernel, thread, thread.initialModes & Mode.INTERRUPT_MASK);
    kernel.threads.clearState(thread, State.dormant | State.suspended);
    return Status.SUCCESSFUL;
  }

  private restart(id: number, out: number): Status {
    const { kernel } = this;
    const { threads, dispatcher } = kernel;
    const thread = threads.get(id);
    if (!thread) return notLocal(kernel, id);
    if (thread.states & State.dormant) return Status.INCORRECT_STATE;
    kernel.space.setWord(out, thread.control);
    this.requestChange(thread, Life.restarting);
    if (thread === threads.executing && dispatcher.interrupts.length === 0) this.liftProtection(thread);
    threads.setRealPriority(thread, thread.initialPriority);
    return Status.SUCCESSFUL;
  }

  /** Waits until the task has run its terminate extensions, and lends it the caller's priority for that. */
  private delete(id: number): Status {
    const { kernel } = this;
    const { threads, queues, dispatcher } = kernel;
    const thread = threads.get(id);
    if (!thread) return notLocal(kernel, id);
    if (dispatcher.interrupts.length > 0) return Status.CALLED_FROM_ISR;
    if (thread === threads.executing) return this.exit();
    if (thread.states & State.dormant) return this.makeZombie(thread);

    threads.checkMayBlock(threads.executing);
    this.requestChange(thread, Life.terminating);
    const join = queues.open(thread.id, JOIN);
    if (!join.owner) queues.setOwner(join, thread);
    if (queues.wouldDeadlock(join, threads.executing)) return Status.INCORRECT_STATE;
    queues.wait(join, threads.executing, 'join', thread.id, 0);
    return Status.SUCCESSFUL;
  }

  private exit(): Status {
    const { threads } = this.kernel;
    threads.checkMayBlock(threads.executing);
    threads.executing.life |= Life.terminating;
    this.liftProtection(threads.executing);
    return Status.SUCCESSFUL;
  }

  /** A task that changes its own life does so at once, even from within an extension. */
  private liftProtection(thread: Thread): void {
    this.locks.releaseAll(thread);
    thread.life &= ~Life.changing;
  }

  /** Makes the thread ready, behind its equals, so that it can make the change itself. */
  private requestChange(thread: Thread, change: number): void {
    const { threads, remote } = this.kernel;
    thread.life |= change;
    if (thread.life & (Life.changing | Life.protected)) return threads.clearState(thread, State.suspended);
    if (thread.states === 0) return threads.requeue(thread);
    if (thread.states & State.waiting && thread.waitKind === 'reply') remote.cancel(thread);
    threads.leaveWait(thread);
    threads.clearState(thread, State.waiting | State.suspended);
  }

  /** A delete that came while the restart extensions ran is carried out after the restart. */
  private finishChange(terminates: boolean): void {
    const { kernel } = this;
    const { threads, dispatcher } = kernel;
    const thread = threads.executing;
    threads.checkMayBlock(thread);
    this.locks.releaseAll(thread);
    if (terminates) return void this.makeZombie(thread);

    thread.life &= Life.terminating;
    dispatcher.forget(thread);
    prepareToStart(kernel, thread, thread.initialModes & Mode.INTERRUPT_MASK);
    dispatcher.resume(thread);
    thread.events = thread.systemEvents = 0;
    // As on RTEMS, it keeps the CPU for now, its signal handler, and whether that is enabled.
    thread.modes = (thread.modes & Mode.NO_ASR) | (thread.initialModes & (Mode.NO_PREEMPT | Mode.TIMESLICE));
  }

  private makeZombie(thread: Thread): Status {
    const { threads, queues, dispatcher, remote } = this.kernel;
    if (thread.owned.some(({ key }) => key !== thread.id)) throw internalError(InternalError.RESOURCE_IN_USE);
    threads.setState(thread, State.zombie);
    dispatcher.forget(thread);
    this.zombies.push(thread.id);
    queues.close(thread.id, Status.SUCCESSFUL);
    if (thread.global) remote.closed(thread);
    return Status.SUCCESSFUL;
  }
}
