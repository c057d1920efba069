/** All threads, and the changes of their states and priorities. */
import * as v from 'valibot';
import type { KernelObserver, TaskName, WaitKind } from '../../debug/kernel-view.js';
import { fields, list, nullable, u32 } from '../../engine/saved-state.js';
import { Api, Class, InternalError, Mode } from '../abi/constants.js';
import { damaged, internalError } from './fatal.js';
import type { Kernel } from './kernel.js';
import { kindFor, nameText, ObjectTable, tableField } from './objects.js';
import { Scheduler } from './scheduler.js';
import { State, Thread, THREAD_MODES, threadField } from './thread.js';

export const MAX_TASKS = 4096;
export const MAX_PROXIES = 4096;
/** The idle thread and the receive server. */
export const INTERNAL_THREADS = 2;
export const MAX_THREADS = MAX_TASKS + MAX_PROXIES + INTERNAL_THREADS;
const CYCLES_PER_PRIORITY_CHANGE = 10;

export const threadsField = fields({
  boot: threadField,
  internal: tableField(threadField),
  tasks: tableField(threadField),
  proxies: list(threadField, 0, MAX_PROXIES),
  ready: list(u32, 0, MAX_THREADS),
  heir: u32,
  displaced: nullable(u32),
  executing: u32,
});

type SavedThreads = v.InferOutput<typeof threadsField>;

export function taskName({ id, name, priority, realPriority, isPreemptible }: Thread): TaskName {
  return { id, name: nameText(name), priority, realPriority, preemptible: isPreemptible };
}

export class Threads {
  readonly internal: ObjectTable<Thread>;
  readonly tasks: ObjectTable<Thread>;
  /** By the id of the task that each stands for. */
  readonly proxies = new Map<number, Thread>();
  readonly scheduler: Scheduler;
  executing: Thread;
  /** Stands for the start-up code, with id 0. It is never ready. */
  private boot: Thread;

  constructor(private readonly kernel: Kernel) {
    this.internal = new ObjectTable(kindFor(Api.INTERNAL, Class.TASKS), kernel.blocks, INTERNAL_THREADS);
    this.tasks = new ObjectTable(kindFor(Api.CLASSIC, Class.TASKS), kernel.blocks, MAX_TASKS);
    this.executing = this.boot = new Thread(0, kernel.port.newContext());
    this.scheduler = new Scheduler(this.boot);
  }

  /** The thread that a directive means. 0 is the executing one. */
  get(id: number): Thread | undefined {
    const thread = id === 0 ? this.executing : (this.tasks.get(id) ?? this.internal.get(id));
    return thread?.isOpen ? thread : undefined;
  }

  /** Also one that no directive can name. */
  find(id: number): Thread | undefined {
    return id === 0 ? this.boot : (this.tasks.get(id) ?? this.internal.get(id) ?? this.proxies.get(id));
  }

  /** For an id in a checkpoint. */
  saved(id: number): Thread {
    const thread = this.find(id);
    if (!thread) throw damaged('state names a thread that it does not have');
    return thread;
  }

  /** In order of id, without the proxies. */
  all(): Thread[] {
    return [...this.internal.all(), ...this.tasks.all()];
  }

  checkMayBlock(thread: Thread): void {
    if (thread.isProxy || this.kernel.dispatcher.disableLevel === 0) return;
    throw internalError(InternalError.BAD_THREAD_DISPATCH_DISABLE_LEVEL);
  }

  /** Makes the thread wait until `wake`, or for `ticks` unless that is 0. `object` is an id, or 0. */
  block(thread: Thread, kind: WaitKind, object: number, ticks: number): void {
    this.checkMayBlock(thread);
    thread.waitKind = kind;
    thread.waitObject = object;
    if (ticks > 0) this.kernel.watchdogs.insert(thread.id, 'ticks', this.kernel.time.ticks + ticks);
    this.setState(thread, State.waiting);
  }

  /** Ends a wait. The call in which the thread waited returns `result`. */
  wake(thread: Thread, result: number): void {
    this.leaveWait(thread);
    thread.result = result;
    thread.hasResult = true;
    if (thread.isProxy) this.kernel.remote.releaseProxy(thread);
    else this.clearState(thread, State.waiting);
  }

  /** Takes the thread out of its queue, and stops its time-out. */
  leaveWait(thread: Thread): void {
    const { queue } = thread;
    this.kernel.watchdogs.remove(thread.id);
    if (!queue) return;
    queue.remove(thread);
    thread.queue = undefined;
    // As on RTEMS, the owner goes ahead of its new equals only when the queue lends it nothing more.
    if (queue.inherits && queue.owner) this.updatePriority(queue.owner, queue.waiters.length === 0);
  }

  setState(thread: Thread, state: number): void {
    const wasReady = thread.states === 0;
    thread.states |= state;
    if (!wasReady || thread.isProxy) return;
    this.scheduler.block(thread);
    if (this.kernel.observer) this.reportBlocked(this.kernel.observer, thread);
  }

  clearState(thread: Thread, state: number): void {
    if ((thread.states & state) === 0) return;
    thread.states &= ~state;
    if (thread.states !== 0) return;
    this.scheduler.unblock(thread);
    this.kernel.observer?.readied?.(this.kernel.now(), taskName(thread));
  }

  yield(thread: Thread): void {
    if (thread.states === 0) this.scheduler.yield(thread);
  }

  /** As if a ready thread had blocked and become ready again. */
  requeue(thread: Thread): void {
    this.scheduler.block(thread);
    this.scheduler.unblock(thread);
  }

  /** Sets the modes that `mask` selects, but for the interrupt level. */
  setModes(thread: Thread, modes: number, mask: number): void {
    const wasPreemptible = thread.isPreemptible;
    thread.modes = ((thread.modes & ~mask) | (modes & mask)) & THREAD_MODES;
    if (mask & Mode.TIMESLICE) thread.sliceLeft = this.kernel.config.ticks_per_timeslice;
    if (thread.isPreemptible === wasPreemptible) return;
    if (thread.isPreemptible) this.scheduler.schedule();
    this.kernel.observer?.priorityChanged?.(this.kernel.now(), taskName(thread));
  }

  setRealPriority(thread: Thread, priority: number): void {
    const before = thread.priority;
    thread.realPriority = priority;
    this.updatePriority(thread, false);
    // A borrowed priority hides the change from the scheduler, but not from an observer.
    if (thread.priority === before)
      this.kernel.observer?.priorityChanged?.(this.kernel.now(), taskName(thread));
  }

  /**
   * Works out the thread's priority from its own and from what it owns, and passes a change on to the owner that it
   * waits for. `first` puts it ahead of its new equals.
   */
  updatePriority(thread: Thread, first: boolean): void {
    const { kernel } = this;
    let current: Thread | undefined = thread;
    for (let left = MAX_THREADS; current && left > 0; left--) {
      const { owned } = current;
      const queue: Thread['queue'] = current.queue;
      let priority = current.realPriority;
      for (let i = 0; i < owned.length; i++) priority = Math.min(priority, owned[i]!.priority);
      kernel.charge(owned.length);
      if (priority === current.priority) return;

      if (current.states === 0) this.scheduler.changePriority(current, priority, first && current === thread);
      else current.priority = priority;
      if (queue?.byPriority) {
        queue.remove(current);
        queue.insert(current);
      }
      kernel.charge(CYCLES_PER_PRIORITY_CHANGE);
      kernel.observer?.priorityChanged?.(kernel.now(), taskName(current));
      current = queue?.inherits ? queue.owner : undefined;
    }
  }

  save(): SavedThreads {
    const saveThread = (thread: Thread): SavedThreads['boot'] =>
      thread.save(this.kernel.port, thread === this.executing);
    return {
      boot: saveThread(this.boot),
      internal: this.internal.save(saveThread),
      tasks: this.tasks.save(saveThread),
      proxies: [...this.proxies.values()].map(saveThread),
      ready: this.scheduler.readyThreads().map(({ id }) => id),
      heir: this.scheduler.heir.id,
      displaced: this.scheduler.displaced?.id ?? null,
      executing: this.executing.id,
    };
  }

  load(saved: SavedThreads): void {
    const loadThread = (thread: SavedThreads['boot']): Thread => Thread.load(this.kernel.port, thread);
    this.boot = loadThread(saved.boot);
    this.internal.load(saved.internal, loadThread);
    this.tasks.load(saved.tasks, loadThread);
    for (const proxy of saved.proxies) this.proxies.set(proxy.id, loadThread(proxy));

    const ready = new Set(saved.ready.map((id) => this.saved(id)));
    const isSound = (thread: Thread): boolean =>
      ready.has(thread) === (thread.states === 0) && !thread.isProxy;
    const waits = ({ isProxy, states }: Thread): boolean => isProxy && states === State.waiting;
    if (![this.boot, ...this.all()].every(isSound) || ![...this.proxies.values()].every(waits)) {
      throw damaged('ready threads do not match their states');
    }
    for (const thread of ready) if (!thread.isProxy) this.scheduler.append(thread);
    this.scheduler.heir = this.saved(saved.heir);
    this.scheduler.displaced = saved.displaced === null ? undefined : this.saved(saved.displaced);
    this.executing = this.saved(saved.executing);
  }

  private reportBlocked(observer: KernelObserver, thread: Thread): void {
    const waits = (thread.states & State.waiting) !== 0;
    const why = waits ? thread.waitKind : thread.states & State.suspended ? 'suspended' : 'deleted';
    observer.blocked?.(this.kernel.now(), taskName(thread), why, waits ? thread.waitObject : 0);
  }
}
