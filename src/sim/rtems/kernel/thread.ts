/** A `Thread_Control`. Each getter reads the guest as it is now. */
import { GuestValue } from '../../debug/guest-value.js';
import type { TaskState, WaitKind, WaitView } from '../../debug/kernel-view.js';
import { printable } from '../../debug/printable.js';
import { hex } from '../../hex.js';
import type { RtemsKernel } from './kernel.js';
import { classicNameText } from './names.js';
import { describeQueue } from './thread-queue.js';
import { ticksUntil } from './watchdog.js';

/** The bits of `current_state`. They are macros, so debug information lacks them. RTEMS 5 and 6 agree on them. */
const State = { exited: 0x2000, suspended: 0x8000, zombie: 0x4000_0000, dormant: 0x8000_0000 };
/** Life is changing, held by a debugger, and interruptible by a signal. */
const NOT_A_WAIT = 0x0002_0000 | 0x0800_0000 | 0x1000_0000 | State.suspended | State.zombie | State.dormant;
const WAITS: [bits: number, kind: WaitKind][] = [
  [0x1, 'mutex'],
  [0x2, 'semaphore'],
  [0x4, 'event'],
  [0x8, 'systemEvent'],
  [0x10, 'message'],
  [0x20, 'condition'],
  [0x100, 'time'],
  [0x200, 'period'],
  [0x400, 'signal'],
  [0x800, 'barrier'],
  [0x1000, 'readWriteLock'],
  [0x4000, 'join'],
  [0x1_0000, 'segment'],
  [0x2000_0000, 'reply'],
];
/** The EDF schedulers set the top bit for a task without a deadline. */
const PRIORITY_BITS = 63;

export class Thread {
  constructor(
    private readonly kernel: RtemsKernel,
    readonly control: GuestValue,
  ) {}

  get address(): number {
    return this.control.address;
  }

  get id(): number {
    return this.control.number('Object.id') ?? 0;
  }

  get name(): string | null {
    // From RTEMS 5 on, a thread can have a longer name too.
    const longName = this.control.member('Join_queue.Queue.name')?.string();
    return longName ? printable(longName) : classicNameText(this.control.number('Object.name.name_u32') ?? 0);
  }

  /** 0 while it is ready. */
  get stateBits(): number {
    return this.control.number('current_state') ?? 0;
  }

  /** A thread that a CPU runs is `ready` here. */
  get state(): TaskState {
    const bits = this.stateBits;
    if (bits & (State.zombie | State.exited)) return 'zombie';
    if (bits & State.dormant) return 'dormant';
    if (bits & ~NOT_A_WAIT) return 'blocked';
    return bits === 0 ? 'ready' : 'suspended';
  }

  get suspended(): boolean {
    return (this.stateBits & State.suspended) !== 0;
  }

  get realPriority(): number {
    return unmapPriority(this.control.member('Real_priority.priority'));
  }

  /** With inheritance and ceilings. */
  get priority(): number {
    const priority = this.homeNode?.member('Wait.Priority.Node.priority');
    return priority ? unmapPriority(priority) : this.realPriority;
  }

  /** Its `Scheduler_Node` in the scheduler that it belongs to. */
  get homeNode(): GuestValue | undefined {
    const first = this.control.member('Scheduler.nodes')?.pointee();
    const link = this.control.number('Scheduler.Wait_nodes.Head.Node.next');
    const offset = first?.type.member('Thread.Wait_node')?.offset;
    if (!first || !link || offset === undefined) return first;
    return new GuestValue(this.kernel.memory, first.type, link - offset);
  }

  get stack(): { base: number; size: number } {
    const base = this.control.number('Start.Initial_stack.area') ?? 0;
    return { base, size: this.control.number('Start.Initial_stack.size') ?? 0 };
  }

  /** The `Thread_queue_Queue` that it waits in. */
  get queue(): GuestValue | undefined {
    return this.control.member('Wait.queue')?.pointee();
  }

  get waitsFor(): WaitView | null {
    if (this.state !== 'blocked') return null;
    const { control, kernel, queue, stateBits } = this;
    const kind = WAITS.find(([bits]) => stateBits & bits)?.[1] ?? 'other';
    const timer = control.member('Timer.Watchdog');
    return {
      kind,
      object: null,
      timeoutTicks: ticksUntil(kernel, timer, control.number('Timer.header')),
      ...(queue && describeQueue(kernel, queue, kind)),
      ...((kind === 'event' || kind === 'systemEvent') && { events: hex(control.number('Wait.count') ?? 0) }),
    };
  }
}

/** A scheduler keeps a priority doubled, with a flag in the lowest bit. */
export function unmapPriority(priority: GuestValue | undefined): number {
  return Number(BigInt.asUintN(PRIORITY_BITS, priority?.unsigned() ?? 0n) >> 1n);
}
