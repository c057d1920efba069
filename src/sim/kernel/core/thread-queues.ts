/** The queues in which threads wait, their owners, and the priorities that owners borrow from them. */
import * as v from 'valibot';
import type { WaitKind } from '../../debug/kernel-view.js';
import { fields, flag, list, nullable, u32 } from '../../engine/saved-state.js';
import { damaged } from './fatal.js';
import { LOWEST_PRIORITY, priorityField, State, wordField, type Thread } from './thread.js';
import { MAX_THREADS, type Threads } from './threads.js';

const MAX_QUEUES = 2 ** 19;

export interface Discipline {
  readonly byPriority: boolean;
  /** The owner runs at least at the priority of the first waiter. */
  readonly inherits?: boolean;
  /** The owner runs at least at this priority. */
  readonly ceiling?: number;
}

export const queuesField = list(
  fields({
    key: wordField,
    byPriority: flag,
    inherits: flag,
    ceiling: priorityField,
    owner: nullable(u32),
    waiters: list(u32, 0, MAX_THREADS),
  }),
  0,
  MAX_QUEUES,
);

type SavedQueues = v.InferOutput<typeof queuesField>;

export class ThreadQueue {
  readonly byPriority: boolean;
  readonly inherits: boolean;
  ceiling: number;
  owner: Thread | undefined = undefined;
  /** In the order in which they are served. */
  readonly waiters: Thread[] = [];

  constructor(
    readonly key: number,
    discipline: Discipline,
  ) {
    this.byPriority = discipline.byPriority;
    this.inherits = discipline.inherits ?? false;
    this.ceiling = discipline.ceiling ?? LOWEST_PRIORITY;
  }

  /** What it lends to its owner. */
  get priority(): number {
    const first = this.inherits ? this.waiters[0] : undefined;
    return first ? Math.min(first.priority, this.ceiling) : this.ceiling;
  }

  insert(thread: Thread): void {
    const { waiters } = this;
    let place = waiters.push(thread) - 1;
    if (!this.byPriority) return;
    for (; place > 0 && waiters[place - 1]!.priority > thread.priority; place--)
      waiters[place] = waiters[place - 1]!;
    waiters[place] = thread;
  }

  remove(thread: Thread): void {
    const { waiters } = this;
    for (let place = waiters.indexOf(thread) + 1; place < waiters.length; place++) {
      waiters[place - 1] = waiters[place]!;
    }
    waiters.pop();
  }
}

/** An object's queue has its id as the key. Keys that are no ids are listed in `QueueKey`. */
export class ThreadQueues {
  private readonly queues = new Map<number, ThreadQueue>();

  constructor(private readonly threads: Threads) {}

  get(key: number): ThreadQueue | undefined {
    return this.queues.get(key);
  }

  /** The queue with this key, which is made if there is none. */
  open(key: number, discipline: Discipline): ThreadQueue {
    let queue = this.queues.get(key);
    if (!queue) this.queues.set(key, (queue = new ThreadQueue(key, discipline)));
    return queue;
  }

  /** Its waiters' calls return `result`. */
  close(key: number, result: number): void {
    const queue = this.queues.get(key);
    if (!queue) return;
    this.flush(queue, result);
    this.setOwner(queue, undefined);
    this.queues.delete(key);
  }

  /** The thread's call returns what it is woken with, or `TIMEOUT` after `ticks`, unless that is 0. */
  wait(queue: ThreadQueue, thread: Thread, kind: WaitKind, object: number, ticks: number): void {
    this.threads.checkMayBlock(thread);
    queue.insert(thread);
    thread.queue = queue;
    this.threads.block(thread, kind, object, ticks);
    if (queue.inherits && queue.owner) this.threads.updatePriority(queue.owner, false);
  }

  /** Returns how many threads it has woken. */
  flush(queue: ThreadQueue, result: number): number {
    const { length } = queue.waiters;
    while (queue.waiters.length > 0) this.threads.wake(queue.waiters[0]!, result);
    return length;
  }

  /** Whether the thread would wait for itself, through the owners and what they wait for. */
  wouldDeadlock(queue: ThreadQueue, thread: Thread): boolean {
    let { owner } = queue;
    for (let left = MAX_THREADS; owner && owner !== thread && left > 0; left--) owner = owner.queue?.owner;
    return owner !== undefined;
  }

  setOwner(queue: ThreadQueue, thread: Thread | undefined): void {
    const previous = queue.owner;
    queue.owner = thread;
    if (previous) {
      const { owned } = previous;
      const last = owned.pop()!;
      if (last !== queue) owned[owned.indexOf(queue)] = last;
      this.threads.updatePriority(previous, true);
    }
    if (thread) {
      thread.owned.push(queue);
      this.threads.updatePriority(thread, false);
    }
  }

  /** Gives the queue to its first waiter, if it has one, and wakes that with `result`. */
  surrender(queue: ThreadQueue, result: number): Thread | undefined {
    const heir = queue.waiters[0];
    if (heir) {
      queue.remove(heir);
      heir.queue = undefined;
    }
    this.setOwner(queue, heir?.isProxy ? undefined : heir);
    if (heir) this.threads.wake(heir, result);
    return heir;
  }

  save(): SavedQueues {
    return [...this.queues.values()].map(({ key, byPriority, inherits, ceiling, owner, waiters }) => ({
      ...{ key, byPriority, inherits, ceiling },
      owner: owner?.id ?? null,
      waiters: waiters.map(({ id }) => id),
    }));
  }

  load(saved: SavedQueues): void {
    for (const { key, owner, waiters, ...discipline } of saved) {
      if (this.queues.has(key)) throw damaged('queues repeat');
      const queue = this.open(key, discipline);
      queue.owner = owner === null ? undefined : this.threads.saved(owner);
      queue.owner?.owned.push(queue);
      for (const thread of waiters.map((id) => this.threads.saved(id))) {
        if (thread.queue || !(thread.states & State.waiting))
          throw damaged('queues do not match its threads');
        thread.queue = queue;
        queue.waiters.push(thread);
      }
    }
  }
}

/** The keys of queues that belong to no object. */
export const QueueKey = {
  allocator: 1,
  receiveServer: 2,
  pulse: 3,
  /** From here to `lastOfNetwork`, the keys are the network's. */
  firstOfNetwork: 0x100,
  lastOfNetwork: 0xff_ffff,
  /** A lock of the C library, which is named by an address. */
  lock: (address: number): number => -1 - address,
} as const;
