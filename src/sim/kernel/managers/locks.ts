/**
 * The C library's recursive locks, and the allocator's. Where a thread cannot wait, such as in an interrupt, taking and
 * giving up a lock do nothing.
 */
import { fields, integer, list, loadState, saveState, type SavedState } from '../../engine/saved-state.js';
import { InternalError, Status } from '../abi/constants.js';
import { fatalStatus, internalError } from '../core/fatal.js';
import type { Kernel } from '../core/kernel.js';
import { Life, type Thread } from '../core/thread.js';
import { QueueKey, type ThreadQueue } from '../core/thread-queues.js';
import type { Calls, Manager } from '../manager.js';

const MAX_HELD = 4096;
const MAX_NESTING = 2 ** 32;
const DISCIPLINE = { byPriority: true, inherits: true };
const FORMAT = {
  version: 1,
  fields: list(
    fields({ key: integer(-(2 ** 32), QueueKey.allocator), depth: integer(1, MAX_NESTING) }),
    0,
    MAX_HELD,
  ),
};

export class Locks implements Manager<'locks'> {
  /** How often each held lock has been taken, by its queue's key. */
  private depths = new Map<number, number>();

  readonly calls: Calls<'locks'> = {
    _Mutex_recursive_Acquire: (a) => this.acquire(QueueKey.lock(a.u32(0))),
    _Mutex_recursive_Release: (a) => this.release(QueueKey.lock(a.u32(0))),
    _RTEMS_Lock_allocator: () => this.acquire(QueueKey.allocator),
    _RTEMS_Unlock_allocator: () => this.release(QueueKey.allocator),
    _RTEMS_Allocator_is_owner: () =>
      Number(this.kernel.queues.get(QueueKey.allocator)?.owner === this.kernel.threads.executing),
  };

  constructor(private readonly kernel: Kernel) {}

  /** A task that ends or restarts in the middle of a `printf` must not keep the stream from the others. */
  releaseAll(thread: Thread): void {
    for (const queue of thread.owned.filter(({ key }) => this.depths.has(key))) this.surrender(queue);
  }

  save(): SavedState {
    const held = [...this.depths].map(([key, depth]) => ({ key, depth }));
    return saveState(FORMAT, held);
  }

  load(part: string, saved: unknown): void {
    this.depths = new Map(loadState(part, FORMAT, saved).map(({ key, depth }) => [key, depth]));
  }

  private acquire(key: number): void {
    const { dispatcher, queues, threads } = this.kernel;
    if (dispatcher.disableLevel > 0) return;
    const thread = threads.executing;
    const depth = this.depths.get(key) ?? 0;
    if (depth === MAX_NESTING || (depth === 0 && this.depths.size === MAX_HELD))
      throw fatalStatus(Status.TOO_MANY);
    const queue = queues.open(key, DISCIPLINE);
    if (queue.owner && queue.owner !== thread) {
      if (queues.wouldDeadlock(queue, thread)) throw internalError(InternalError.THREAD_QUEUE_DEADLOCK);
      return queues.wait(queue, thread, 'mutex', 0, 0);
    }
    if (!queue.owner) queues.setOwner(queue, thread);
    this.depths.set(key, depth + 1);
    if (key === QueueKey.allocator) thread.life |= Life.protected;
  }

  private release(key: number): void {
    const { dispatcher, queues, threads } = this.kernel;
    const queue = queues.get(key);
    if (dispatcher.disableLevel > 0 || queue?.owner !== threads.executing) return;
    const depth = this.depths.get(key) ?? 1;
    if (depth > 1) this.depths.set(key, depth - 1);
    else this.surrender(queue);
  }

  private surrender(queue: ThreadQueue): void {
    const { queues } = this.kernel;
    const { key } = queue;
    if (key === QueueKey.allocator) queue.owner!.life &= ~Life.protected;
    const heir = queues.surrender(queue, Status.SUCCESSFUL);
    if (heir) {
      this.depths.set(key, 1);
      if (key === QueueKey.allocator) heir.life |= Life.protected;
    } else {
      this.depths.delete(key);
      queues.close(key, Status.SUCCESSFUL);
    }
  }
}
