/** Real RTEMS's scheduling, from probes on the words of its tables that decide it. */
import type { Board } from '../../board.js';
import { GuestMemory } from '../../debug/guest-memory.js';
import type { GuestValue } from '../../debug/guest-value.js';
import type { AccessEvent, Remove } from '../../engine/probes.js';
import { BadInput } from '../../errors.js';
import type { Image } from '../../image/image.js';
import { RtemsKernel } from '../../rtems/kernel/kernel.js';
import type { Thread } from '../../rtems/kernel/thread.js';
import { MAX_WATCHED_TASKS } from '../limits.js';
import type { KernelListener, Lock, TaskFacts } from './kernel-watch.js';

/** Every thread passes through this, as its first argument, when it is started. */
const STARTS_THREAD = '_Thread_Load_environment';
const STARTS_MULTITASKING = '_Thread_Start_multitasking';
const SHUTS_DOWN = '_Terminate';

/** False if the image is not one of RTEMS with debug information. */
export function watchRtems(board: Board, image: Image, listener: KernelListener): boolean {
  const kernel = RtemsKernel.of(image, new GuestMemory(board.view()));
  if (kernel) new RtemsWatch(board, kernel, listener).attach();
  return kernel !== undefined;
}

class RtemsWatch {
  /** By the address of the control block. */
  private readonly watched = new Map<number, Remove>();
  /** The threads that are ready or wait for a lock. Another's step can change their priority, or their lock's owner. */
  private readonly active = new Map<number, Thread>();
  private started = false;

  constructor(
    private readonly board: Board,
    private readonly kernel: RtemsKernel,
    private readonly listener: KernelListener,
  ) {}

  attach(): void {
    if (this.kernel.isUp) this.start(true);
    else this.onEntry(STARTS_MULTITASKING, () => this.start(false));
    this.onEntry(SHUTS_DOWN, () => this.listener.ended?.(this.cycle));
  }

  private get cycle(): number {
    return this.board.moment.cycle;
  }

  /** Until multitasking starts, the tables are being cleared and filled, and say nothing. */
  private start(isUnderWay: boolean): void {
    const { board, kernel, listener } = this;
    if (this.started) return;
    this.started = true;
    if (kernel.perCpu(1)) listener.spread?.();
    if (listener.changed) {
      for (const thread of kernel.threads()) if (factsOf(thread).state !== 'dormant') this.watch(thread);
      this.onEntry(STARTS_THREAD, (cpu) => this.watch(kernel.threadAt(Number(board.registers(cpu).o0))));
    }
    for (let cpu = 0; cpu < board.config.cpus; cpu++) {
      const perCpu = kernel.perCpu(cpu);
      if (isUnderWay) this.switched(cpu);
      this.onWrite(perCpu?.member('executing'), () => this.switched(cpu));
      const level = listener.section && perCpu?.member('thread_dispatch_disable_level');
      this.onWrite(level, ({ pc }) =>
        listener.section!(this.cycle, cpu, 'dispatchOff', level!.unsigned() !== 0n, { pc }),
      );
    }
  }

  private switched(cpu: number): void {
    const thread = this.kernel.executing(cpu);
    if (!thread) return;
    if (this.listener.changed) {
      this.watch(thread);
      this.refresh();
    }
    this.listener.switched?.(this.cycle, cpu, factsOf(thread));
  }

  private watch(thread: Thread | undefined): void {
    if (!thread || this.watched.has(thread.address) || this.watched.size > MAX_WATCHED_TASKS) return;
    const remove = this.onWrite(thread.control.member('current_state'), () => {
      this.refresh(thread);
      this.report(thread);
    });
    if (remove) this.watched.set(thread.address, remove);
    this.report(thread);
  }

  private refresh(except?: Thread): void {
    for (const thread of [...this.active.values()]) if (thread !== except) this.report(thread);
  }

  private report(thread: Thread): void {
    const facts = factsOf(thread);
    this.listener.changed!(this.cycle, facts);
    if (facts.state === 'ready' || facts.lock) this.active.set(thread.address, thread);
    else this.active.delete(thread.address);
    // The control block will be cleared for the next thread, which would read as ready.
    if (thread.state !== 'zombie') return;
    this.watched.get(thread.address)?.();
    this.watched.delete(thread.address);
  }

  private onEntry(name: string, listener: (cpu: number) => void): void {
    const address = this.kernel.layout.address(name);
    if (address !== undefined) this.board.probes.onAddress(address, ({ cpu }) => void listener(cpu));
  }

  /** Undefined for a value that is not in RAM, as when the guest has overwritten a pointer. */
  private onWrite(value: GuestValue | undefined, listener: (event: AccessEvent) => void): Remove | undefined {
    const length = value?.type.size;
    if (!value || !length || value.unsigned() === undefined) return undefined;
    try {
      return this.board.probes.onAccess(
        { address: value.address, length },
        'write',
        (event) => void listener(event),
      );
    } catch (error) {
      if (error instanceof BadInput) return undefined;
      throw error;
    }
  }
}

const STATES = {
  running: 'ready',
  ready: 'ready',
  blocked: 'blocked',
  suspended: 'blocked',
  dormant: 'dormant',
  zombie: 'dormant',
} as const;

function factsOf(thread: Thread): TaskFacts {
  const { id, name, priority, realPriority, state } = thread;
  const preemptible = thread.control.number('is_preemptible') !== 0;
  const lock = state === 'blocked' ? lockOf(thread) : undefined;
  return { id, name, priority, realPriority, state: STATES[state], preemptible, lock };
}

function lockOf(thread: Thread): Lock | undefined {
  const { queue } = thread;
  const owner = queue?.member('owner')?.pointee()?.number('Object.id');
  if (!queue || !owner || owner === thread.id) return undefined;
  const { kind, object = null, name = null } = thread.waitsFor ?? {};
  // A join has an owner too, but waiting for a task's end is no inversion.
  return kind === 'join' ? undefined : { key: queue.address, id: object, name, owner };
}
