/** The built-in executive: its managers, the entry from the guest, and its saved state. See docs/executive.md. */
import * as v from 'valibot';
import type { ExecutiveReport } from '../debug/guest-view.js';
import type { KernelObserver, KernelView } from '../debug/kernel-view.js';
import { checkSaved, fields, loadState, saveState } from '../engine/saved-state.js';
import { hex } from '../hex.js';
import { CALLS, FAMILY_SIZE, type Family } from './abi/calls.js';
import { Class, Status } from './abi/constants.js';
import { Fatal, fatalStatus } from './core/fatal.js';
import { Kernel, KERNEL_FORMAT, type KernelHost } from './core/kernel.js';
import { nameText } from './core/objects.js';
import type { Handler, Manager } from './manager.js';
import { Barriers } from './managers/barriers.js';
import { ClockManager } from './managers/clock.js';
import { Events } from './managers/events.js';
import { Extensions } from './managers/extensions.js';
import { Locks } from './managers/locks.js';
import { memoryManager } from './managers/memory.js';
import { Messages } from './managers/messages.js';
import { objectServices } from './managers/objects.js';
import { Partitions } from './managers/partitions.js';
import { Periods } from './managers/periods.js';
import { Ports } from './managers/ports.js';
import { pulseManager } from './managers/pulses.js';
import { Regions } from './managers/regions.js';
import { Semaphores } from './managers/semaphores.js';
import { Signals } from './managers/signals.js';
import { SystemManager } from './managers/system.js';
import { TaskLife } from './managers/task-life.js';
import { Tasks } from './managers/tasks.js';
import { Timers } from './managers/timers.js';
import { LinkDriver } from './mp/link.js';
import { Multiprocessing } from './mp/multiprocessing.js';
import { Network } from './network/network.js';
import { ExecutiveView } from './view.js';

/** What each call and each trap takes, beyond its instructions. This is part of the timing model. */
export const CALL_CYCLES = 100;

/** A manager that a later release adds is absent from an older checkpoint, and starts afresh. */
const savedExecutive = fields({ kernel: v.unknown(), managers: v.record(v.string(), v.unknown()) });

export type Managers = { readonly [F in Family]: Manager<F> };

export class Executive {
  readonly view: KernelView;
  readonly network: Network;
  private readonly kernel: Kernel;
  private readonly system: SystemManager;
  private readonly managers: Managers;
  /** By call number. */
  private readonly handlers: (Handler | undefined)[];
  private readonly observers = new Set<KernelObserver>();

  constructor(host: KernelHost) {
    const kernel = (this.kernel = new Kernel(host));
    const locks = new Locks(kernel);
    const events = new Events(kernel);
    const classes = {
      timers: new Timers(kernel, events),
      semaphores: new Semaphores(kernel),
      messages: new Messages(kernel),
      partitions: new Partitions(kernel),
      regions: new Regions(kernel),
      ports: new Ports(kernel),
      periods: new Periods(kernel),
      extensions: new Extensions(kernel),
      barriers: new Barriers(kernel),
    };
    const tables = Object.values(classes).map(({ table }) => table);
    const services = { ...classes, events, tasks: new Tasks(kernel), signals: new Signals(kernel) };
    const multiprocessing = new Multiprocessing(kernel, services);
    this.system = new SystemManager(
      kernel,
      new Map(tables.map((table, index) => [Class.TIMERS + index, table])),
    );
    this.network = new Network(kernel);
    this.managers = {
      ...services,
      system: this.system,
      locks,
      memory: memoryManager(kernel),
      objects: objectServices(kernel, [kernel.threads.internal, kernel.threads.tasks, ...tables]),
      taskLife: new TaskLife(kernel, locks),
      clock: new ClockManager(kernel, classes.timers, classes.periods),
      multiprocessing,
      link: new LinkDriver(kernel, () => multiprocessing.announceLater()),
      pulses: pulseManager(kernel),
      network: this.network,
      sockets: this.network.sockets,
    };
    this.handlers = Object.entries(CALLS).flatMap(([family, names]: [string, readonly string[]]) => {
      const calls: Partial<Record<string, Handler>> = this.managers[family as Family].calls;
      return Array.from({ length: FAMILY_SIZE }, (_, index) => calls[names[index] ?? '']);
    });
    this.view = new ExecutiveView(kernel, Object.values(classes));
  }

  /** What a fatal record takes from the executive. */
  get report(): ExecutiveReport {
    const { termination } = this.system.state;
    const { id, name } = this.kernel.threads.executing;
    return {
      termination: termination ? { source: termination.source, code: BigInt(termination.code) } : undefined,
      task: id === 0 ? undefined : { id: hex(id), name: nameText(name) },
    };
  }

  /** For the pseudo-instruction of a call. */
  call(): void {
    const { kernel } = this;
    const { port } = kernel;
    kernel.charge(CALL_CYCLES);
    try {
      const handler = this.handlers[port.callNumber];
      if (!handler) throw fatalStatus(Status.NOT_IMPLEMENTED);
      const result = handler(port);
      if (typeof result === 'number') port.setResult(result);
      kernel.dispatcher.dispatch();
    } catch (error) {
      this.fail(error);
    }
    kernel.host.finishCall(kernel.takeCharge());
  }

  /** For the pseudo-instruction in the trap table. */
  trap(): void {
    const { kernel } = this;
    kernel.charge(CALL_CYCLES);
    try {
      this.system.trap();
    } catch (error) {
      this.fail(error);
    }
    kernel.host.finishCall(kernel.takeCharge());
  }

  onEvent(manager: string): void {
    if (Object.hasOwn(this.managers, manager)) this.managers[manager as Family].onEvent?.();
    this.kernel.takeCharge();
  }

  /** Returns a function that removes the observer. */
  observe(observer: KernelObserver): () => void {
    this.observers.add(observer);
    this.kernel.observer = combine(this.observers);
    return () => {
      this.observers.delete(observer);
      this.kernel.observer = combine(this.observers);
    };
  }

  save(): v.InferOutput<typeof savedExecutive> {
    const managers = Object.entries(this.managers).flatMap(([name, manager]) =>
      manager.save ? [[name, manager.save()]] : [],
    );
    return { kernel: saveState(KERNEL_FORMAT, this.kernel.save()), managers: Object.fromEntries(managers) };
  }

  load(saved: unknown): void {
    const { kernel, managers } = checkSaved('executive', savedExecutive, saved);
    this.kernel.load(loadState('executive.kernel', KERNEL_FORMAT, kernel));
    for (const [name, manager] of Object.entries(this.managers)) {
      if (Object.hasOwn(managers, name)) manager.load?.(`executive.${name}`, managers[name]);
    }
  }

  private fail(error: unknown): void {
    if (!(error instanceof Fatal)) throw error;
    this.system.fail(error);
  }
}

function combine(observers: ReadonlySet<KernelObserver>): KernelObserver | undefined {
  const all = [...observers];
  if (all.length <= 1) return all[0];
  return {
    switched: (...args) => all.forEach((observer) => observer.switched?.(...args)),
    readied: (...args) => all.forEach((observer) => observer.readied?.(...args)),
    blocked: (...args) => all.forEach((observer) => observer.blocked?.(...args)),
    priorityChanged: (...args) => all.forEach((observer) => observer.priorityChanged?.(...args)),
    dispatchDisabled: (...args) => all.forEach((observer) => observer.dispatchDisabled?.(...args)),
    interrupt: (...args) => all.forEach((observer) => observer.interrupt?.(...args)),
  };
}
