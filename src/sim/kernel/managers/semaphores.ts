/** The semaphore manager. A binary semaphore is a recursive mutex; a simple binary one counts to 1. */
import * as v from 'valibot';
import type { ObjectView } from '../../debug/kernel-view.js';
import { fields, u32 } from '../../engine/saved-state.js';
import { Attribute, Class, Option, Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { objectFields } from '../core/objects.js';
import type { Thread } from '../core/thread.js';
import type { ThreadQueue } from '../core/thread-queues.js';
import { isGlobal, notLocal, ObjectManager, type Calls, type Manager } from '../manager.js';

const MAX_COUNT = 0xffff_ffff;
const CURRENT_PRIORITY = 0;
const CEILINGS = Attribute.PRIORITY_CEILING | Attribute.MULTIPROCESSOR_RESOURCE_SHARING;
const PROTOCOLS = Attribute.INHERIT_PRIORITY | CEILINGS;

const semaphoreField = fields({
  ...objectFields,
  kind: v.picklist(['counting', 'simpleBinary', 'binary']),
  protocol: v.picklist(['none', 'inherit', 'ceiling']),
  /** For a binary semaphore, how often its holder has obtained it. */
  count: u32,
  /** The id of the task that holds a binary semaphore, or has taken a simple one. It may be on another node. */
  holder: u32,
});

type Semaphore = v.InferOutput<typeof semaphoreField>;

function variantOf(attributes: number, global: boolean): Pick<Semaphore, 'kind' | 'protocol'> | undefined {
  const semaphoreClass = attributes & Attribute.SEMAPHORE_CLASS;
  const protocol = attributes & PROTOCOLS;
  if (protocol === 0) {
    if (semaphoreClass === Attribute.SEMAPHORE_CLASS) return undefined;
    const binary = semaphoreClass === Attribute.BINARY_SEMAPHORE ? 'binary' : 'simpleBinary';
    return { kind: semaphoreClass === 0 ? 'counting' : binary, protocol: 'none' };
  }
  const isOneProtocol = (protocol & (protocol - 1)) === 0;
  if (semaphoreClass !== Attribute.BINARY_SEMAPHORE || !(attributes & Attribute.PRIORITY)) return undefined;
  if (global || !isOneProtocol) return undefined;
  return { kind: 'binary', protocol: protocol & CEILINGS ? 'ceiling' : 'inherit' };
}

export class Semaphores extends ObjectManager<Semaphore> implements Manager<'semaphores'> {
  readonly calls: Calls<'semaphores'> = {
    rtems_semaphore_create: (a) => this.create(a.u32(0), a.u32(1), a.u32(2), a.u32(3), a.word(4)),
    rtems_semaphore_ident: (a) => this.ident(a.u32(0), a.u32(1), a.word(2)),
    rtems_semaphore_delete: (a) => this.delete(a.u32(0)),
    rtems_semaphore_obtain: (a) => this.obtain(this.kernel.threads.executing, a.u32(0), a.u32(1), a.u32(2)),
    rtems_semaphore_release: (a) => this.release(this.kernel.threads.executing.id, a.u32(0)),
    rtems_semaphore_flush: (a) => this.flush(a.u32(0)),
    _Semaphore_Set_ceiling: (a) => this.setCeiling(a.u32(0), a.u32(1), a.word(2)),
  };

  constructor(kernel: Kernel) {
    super(kernel, Class.SEMAPHORES, 'semaphores', semaphoreField, true);
  }

  obtain(thread: Thread, id: number, options: number, ticks: number): Status {
    const { queues, remote } = this.kernel;
    const semaphore = this.table.get(id);
    if (!semaphore) return remote.request('semaphoreObtain', id, { value: options, timeout: ticks });
    const isMutex = semaphore.kind === 'binary';
    if (!isMutex && semaphore.count > 0) {
      semaphore.count--;
      semaphore.holder = thread.id;
      return Status.SUCCESSFUL;
    }
    const queue = this.queueOf(semaphore);
    if (isMutex && semaphore.count === 0) return this.seize(semaphore, queue, thread);
    if (isMutex && semaphore.holder === thread.id) return this.countUp(semaphore);
    if (options & Option.NO_WAIT) return Status.UNSATISFIED;
    if (isMutex && queues.wouldDeadlock(queue, thread)) return Status.INCORRECT_STATE;
    queues.wait(queue, thread, isMutex ? 'mutex' : 'semaphore', id, ticks);
    return Status.SUCCESSFUL;
  }

  release(caller: number, id: number): Status {
    const { queues, threads, remote } = this.kernel;
    const semaphore = this.table.get(id);
    if (!semaphore) return remote.request('semaphoreRelease', id, {});
    const queue = this.queueOf(semaphore);
    if (semaphore.kind !== 'binary') {
      semaphore.holder = queue.waiters.length > 0 ? queue.waiters[0]!.id : 0;
      if (queue.waiters.length > 0) threads.wake(queue.waiters[0]!, Status.SUCCESSFUL);
      else if (semaphore.kind === 'counting') return this.countUp(semaphore);
      else semaphore.count = 1;
      return Status.SUCCESSFUL;
    }
    if (semaphore.count === 0 || semaphore.holder !== caller) return Status.NOT_OWNER_OF_RESOURCE;
    if (--semaphore.count > 0) return Status.SUCCESSFUL;
    const heir = queues.surrender(queue, Status.SUCCESSFUL);
    semaphore.holder = heir?.id ?? 0;
    semaphore.count = heir ? 1 : 0;
    return Status.SUCCESSFUL;
  }

  protected override ownerOf(semaphore: Semaphore): number {
    const { kind, holder } = semaphore;
    // A task that waits again for the simple semaphore that it took is being signalled, and holds nothing.
    const isLock =
      kind === 'simpleBinary' && !this.queueOf(semaphore).waiters.some(({ id }) => id === holder);
    return kind === 'binary' || isLock ? holder : 0;
  }

  protected details(semaphore: Semaphore): ObjectView['details'] {
    const { kind, protocol, count } = semaphore;
    const { byPriority, ceiling } = this.queueOf(semaphore);
    const isMutex = kind === 'binary';
    return {
      type: kind,
      protocol,
      discipline: byPriority ? 'priority' : 'fifo',
      count: isMutex ? Number(count === 0) : count,
      nestLevel: isMutex ? count : 0,
      ceiling: protocol === 'ceiling' ? ceiling : null,
    };
  }

  private create(name: number, count: number, attributes: number, ceiling: number, out: number): Status {
    const { kernel } = this;
    const thread = kernel.threads.executing;
    const status = this.checkNew(name, out);
    if (status) return status;
    const variant = variantOf(attributes, isGlobal(kernel, attributes));
    if (!variant) return Status.NOT_DEFINED;
    if (variant.kind !== 'counting' && count > 1) return Status.INVALID_NUMBER;
    if (!this.hasRoom(attributes)) return Status.TOO_MANY;
    const isMutex = variant.kind === 'binary';
    const hasCeiling = variant.protocol === 'ceiling';
    if (
      hasCeiling &&
      (ceiling > kernel.config.maximum_priority || (count === 0 && thread.priority < ceiling))
    ) {
      return Status.INVALID_PRIORITY;
    }

    const semaphore = this.open(name, attributes, out, { ...variant, count: isMutex ? 0 : count, holder: 0 });
    const queue = kernel.queues.open(semaphore.id, {
      byPriority: (attributes & Attribute.PRIORITY) !== 0,
      inherits: variant.protocol === 'inherit',
      ceiling: hasCeiling ? ceiling : undefined,
    });
    return isMutex && count === 0 ? this.seize(semaphore, queue, thread) : Status.SUCCESSFUL;
  }

  private seize(semaphore: Semaphore, queue: ThreadQueue, thread: Thread): Status {
    if (semaphore.protocol === 'ceiling' && thread.priority < queue.ceiling) return Status.INVALID_PRIORITY;
    semaphore.count = 1;
    semaphore.holder = thread.id;
    if (!thread.isProxy) this.kernel.queues.setOwner(queue, thread);
    return Status.SUCCESSFUL;
  }

  private countUp(semaphore: Semaphore): Status {
    if (semaphore.count === MAX_COUNT) return Status.UNSATISFIED;
    semaphore.count++;
    return Status.SUCCESSFUL;
  }

  private delete(id: number): Status {
    const semaphore = this.table.get(id);
    if (!semaphore) return notLocal(this.kernel, id);
    return semaphore.kind === 'binary' && semaphore.count > 0
      ? Status.RESOURCE_IN_USE
      : this.close(semaphore);
  }

  private flush(id: number): Status {
    const semaphore = this.table.get(id);
    if (!semaphore) return notLocal(this.kernel, id);
    this.kernel.queues.flush(this.queueOf(semaphore), Status.UNSATISFIED);
    return Status.SUCCESSFUL;
  }

  private setCeiling(id: number, ceiling: number, out: number): Status {
    const { space, config, threads } = this.kernel;
    if (!space.holdsU32(out)) return Status.INVALID_ADDRESS;
    const semaphore = this.table.get(id);
    if (!semaphore) return notLocal(this.kernel, id);
    if (ceiling > config.maximum_priority) return Status.INVALID_PRIORITY;
    if (semaphore.protocol !== 'ceiling') return Status.NOT_DEFINED;
    const queue = this.queueOf(semaphore);
    space.setU32(out, queue.ceiling);
    if (ceiling !== CURRENT_PRIORITY) queue.ceiling = ceiling;
    if (queue.owner) threads.updatePriority(queue.owner, false);
    return Status.SUCCESSFUL;
  }
}
