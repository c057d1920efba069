/** Real RTEMS in the form that it shares with the built-in executive. */
import type { Inspection } from '../../debug/inspection.js';
import type {
  KernelSummary,
  KernelView,
  ObjectClass,
  ObjectView,
  TaskContext,
  TaskView,
} from '../../debug/kernel-view.js';
import { hex } from '../../hex.js';
import { KiB, NS_PER_SECOND } from '../../units.js';
import { RtemsKernel } from './kernel.js';
import { readObjects } from './objects.js';
import { savedContext } from './saved-context.js';
import type { Thread } from './thread.js';

/** The stack checker fills each new stack with this byte, above a guard. */
const UNUSED_STACK_BYTE = 0xa5;
const STACK_GUARD_BYTES = 16;
const MAX_SCANNED_STACK_BYTES = 256 * KiB;
/** A `Timestamp_Control` is seconds with this many bits of fraction. */
const FRACTION_BITS = 32n;

/** Undefined unless the image's debug information describes RTEMS. It is valid until the board runs again. */
export function rtemsKernelView(guest: Inspection): KernelView | undefined {
  const kernel = RtemsKernel.of(guest.image, guest.memory);
  return kernel && new RtemsView(guest, kernel);
}

class RtemsView implements KernelView {
  private byId?: Map<number, Thread>;
  private onCpus?: (Thread | undefined)[];

  constructor(
    private readonly guest: Inspection,
    private readonly kernel: RtemsKernel,
  ) {}

  summary(): KernelSummary {
    const ticks = this.kernel.layout.address('_Watchdog_Ticks_since_boot');
    return {
      kind: 'rtems',
      ticks: (ticks === undefined ? undefined : this.guest.memory.u32(ticks)) ?? null,
      executing: this.running.map((thread) => (thread ? hex(thread.id) : null)),
    };
  }

  tasks(): TaskView[] {
    return [...this.threads.values()].map((thread) => this.describe(thread));
  }

  objects(objectClass: ObjectClass): ObjectView[] {
    return readObjects(this.kernel, objectClass);
  }

  taskContext(id: number): TaskContext | undefined {
    const thread = this.threads.get(id);
    return thread && this.cpuOf(thread) === null ? savedContext(this.guest, thread) : undefined;
  }

  /** A thread that deletes itself runs on for a while after it has left its table. */
  private get threads(): Map<number, Thread> {
    if (this.byId) return this.byId;
    const all = [...this.kernel.threads(), ...this.running.filter((thread) => thread !== undefined)];
    const entries = all.map((thread): [number, Thread] => [thread.id, thread]);
    return (this.byId = new Map(entries.sort(([a], [b]) => a - b)));
  }

  private get running(): (Thread | undefined)[] {
    return (this.onCpus ??= this.guest.view.cpus.map((_, cpu) => this.threadOn(cpu)));
  }

  /** The dispatcher names the next thread before it switches. Until then, the stack tells whose the registers are. */
  private threadOn(cpu: number): Thread | undefined {
    const executing = this.kernel.isUp ? this.kernel.executing(cpu) : undefined;
    if (!executing?.id) return undefined;
    const pointer = this.stackAddress(this.guest.view.cpus[cpu]!.registers.o6);
    const holdsPointer = ({ stack: { base, size } }: Thread): boolean =>
      pointer >= base && pointer < base + size;
    return holdsPointer(executing) ? executing : (this.kernel.threads().find(holdsPointer) ?? executing);
  }

  private cpuOf({ address }: Thread): number | null {
    const cpu = this.running.findIndex((thread) => thread?.address === address);
    return cpu < 0 ? null : cpu;
  }

  private describe(thread: Thread): TaskView {
    const { guest } = this;
    const cpu = this.cpuOf(thread);
    const { pc, o6 } = (cpu === null ? this.taskContext(thread.id) : guest.view.cpus[cpu])?.registers ?? {};
    const { state, stack, control } = thread;
    const pointer = o6 === undefined ? undefined : this.stackAddress(o6);
    const used = control.member('cpu_time_used')?.unsigned();
    return {
      id: hex(thread.id),
      name: thread.name,
      state: state === 'ready' && cpu !== null ? 'running' : state,
      suspended: thread.suspended,
      priority: thread.priority,
      realPriority: thread.realPriority,
      preemptible: control.number('is_preemptible') !== 0,
      cpu,
      pc: pc === undefined ? null : guest.hex(pc),
      waitsFor: thread.waitsFor,
      stack: {
        base: guest.hex(stack.base),
        sizeBytes: stack.size,
        pointer: pointer === undefined ? null : guest.hex(pointer),
        usedBytes: this.usedStack(stack, pointer),
      },
      cpuTimeNs: used === undefined ? null : Number((used * BigInt(NS_PER_SECOND)) >> FRACTION_BITS),
    };
  }

  private usedStack({ base, size }: Thread['stack'], pointer = 0): number | null {
    const length = Math.min(size - STACK_GUARD_BYTES, MAX_SCANNED_STACK_BYTES);
    const isChecked = this.kernel.layout.address('rtems_stack_checker_create_extension') !== undefined;
    const bottom = isChecked && length > 0 && this.guest.memory.bytes(base + STACK_GUARD_BYTES, length);
    const unused = bottom ? bottom.findIndex((byte) => byte !== UNUSED_STACK_BYTE) : 0;
    if (unused > 0) return size - STACK_GUARD_BYTES - unused;
    return pointer >= base && pointer <= base + size ? base + size - pointer : null;
  }

  private stackAddress(register = 0n): number {
    return Number(register) + this.guest.view.stackBias;
  }
}
