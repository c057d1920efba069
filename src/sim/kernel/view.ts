/** The executive as the API, GDB and the timeline see it. */
import type {
  KernelSummary,
  KernelView,
  ObjectClass,
  ObjectView,
  TaskContext,
  TaskState,
  TaskView,
  WaitView,
} from '../debug/kernel-view.js';
import { hex } from '../hex.js';
import { normalized } from './core/address-space.js';
import type { Kernel } from './core/kernel.js';
import { nameText } from './core/objects.js';
import { stackPointerOf, stackUsed } from './core/stacks.js';
import { State, type Thread } from './core/thread.js';
import type { Base } from './core/watchdogs.js';

interface Listed {
  readonly className: ObjectClass;
  views(): ObjectView[];
}

export class ExecutiveView implements KernelView {
  constructor(
    private readonly kernel: Kernel,
    private readonly managers: readonly Listed[],
  ) {}

  summary(): KernelSummary {
    const { time, threads } = this.kernel;
    return {
      kind: 'executive',
      ticks: time.ticks,
      executing: [threads.executing.id ? hex(threads.executing.id) : null],
    };
  }

  tasks(): TaskView[] {
    return this.kernel.threads
      .all()
      .flatMap((thread) => (thread.states & State.unopened ? [] : this.describe(thread)));
  }

  objects(objectClass: ObjectClass): ObjectView[] {
    return this.managers.find(({ className }) => className === objectClass)?.views() ?? [];
  }

  taskContext(id: number): TaskContext | undefined {
    const { threads, port } = this.kernel;
    const thread = id === 0 ? undefined : threads.get(id);
    if (!thread || thread === threads.executing || thread.states & State.dormant) return undefined;
    return port.describe(thread.context);
  }

  private describe(thread: Thread): TaskView {
    const { kernel } = this;
    const { id, stackBase, stackEnd, priority, realPriority } = thread;
    const address = (value: number): string => hex(value, 2 * kernel.port.wordBytes);
    const isExecuting = thread === kernel.threads.executing;
    const isLive = (thread.states & (State.dormant | State.zombie)) === 0;
    const pointer = isLive ? stackPointerOf(kernel, thread) : undefined;
    return {
      id: hex(id),
      name: nameText(thread.name),
      state: stateOf(thread, isExecuting),
      suspended: (thread.states & State.suspended) !== 0,
      priority,
      realPriority,
      preemptible: thread.isPreemptible,
      cpu: isExecuting ? 0 : null,
      pc: isLive ? address(kernel.port.pc(isExecuting ? undefined : thread.context)) : null,
      waitsFor: thread.states & State.waiting ? this.waitOf(thread) : null,
      stack: {
        base: address(stackBase),
        sizeBytes: stackEnd - stackBase,
        pointer: pointer === undefined ? null : address(pointer),
        usedBytes: stackUsed(kernel, thread, pointer ?? stackEnd),
      },
      cpuTimeNs: kernel.time.nanoseconds(kernel.dispatcher.cpuCycles(thread) - thread.cyclesAtReset),
    };
  }

  private waitOf({ id, waitKind, waitObject, waitValue, queue }: Thread): WaitView {
    const { watchdogs } = this.kernel;
    const watchdog = watchdogs.get(waitKind === 'period' ? waitObject : id);
    return {
      kind: waitKind,
      object: waitObject ? hex(waitObject) : null,
      ...(queue?.owner && { owner: hex(queue.owner.id) }),
      timeoutTicks: watchdog ? this.ticksUntil(watchdog.base, watchdog.due) : null,
      ...((waitKind === 'event' || waitKind === 'systemEvent') && { events: hex(waitValue) }),
    };
  }

  private ticksUntil(base: Base, due: number): number {
    const { time, config } = this.kernel;
    if (base === 'ticks') return due - time.ticks;
    const cycle =
      base === 'cycles' ? due : time.cycles(normalized(due - time.boot.seconds, -time.boot.nanoseconds));
    const tickCycles = time.cycles({
      seconds: 0,
      nanoseconds: Math.max(config.microseconds_per_tick, 1) * 1000,
    });
    return Math.max(Math.ceil((cycle - time.tickCycle) / tickCycles), 0);
  }
}

function stateOf({ states }: Thread, isExecuting: boolean): TaskState {
  if (states & State.zombie) return 'zombie';
  if (states & State.dormant) return 'dormant';
  if (states & State.waiting) return 'blocked';
  if (states & State.suspended) return 'suspended';
  return isExecuting ? 'running' : 'ready';
}
