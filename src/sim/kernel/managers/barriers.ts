/** The barrier manager. */
import type * as v from 'valibot';
import type { ObjectView } from '../../debug/kernel-view.js';
import { fields, u32 } from '../../engine/saved-state.js';
import { Attribute, Class, Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { objectFields } from '../core/objects.js';
import { ObjectManager, type Calls, type Manager } from '../manager.js';

/** `limit` is how many tasks release it by themselves, or 0 for a manual barrier. */
const barrierField = fields({ ...objectFields, limit: u32 });

type Barrier = v.InferOutput<typeof barrierField>;

export class Barriers extends ObjectManager<Barrier> implements Manager<'barriers'> {
  readonly calls: Calls<'barriers'> = {
    rtems_barrier_create: (a) => this.create(a.u32(0), a.u32(1), a.u32(2), a.word(3)),
    rtems_barrier_ident: (a) => this.identHere(a),
    rtems_barrier_delete: (a) => this.with(a.u32(0), (barrier) => this.close(barrier)),
    rtems_barrier_wait: (a) => this.with(a.u32(0), (barrier) => this.wait(barrier, a.u32(1))),
    rtems_barrier_release: (a) => this.count(a.u32(0), a.word(1), true),
    rtems_barrier_get_number_waiting: (a) => this.count(a.u32(0), a.word(1), false),
  };

  constructor(kernel: Kernel) {
    super(kernel, Class.BARRIERS, 'barriers', barrierField, true);
  }

  protected details({ limit }: Barrier): ObjectView['details'] {
    return { automatic: limit > 0, maxWaiters: limit || null };
  }

  private create(name: number, attributes: number, waiters: number, out: number): Status {
    const status = this.checkNew(name, out);
    if (status) return status;
    const isAutomatic = (attributes & Attribute.BARRIER_AUTOMATIC_RELEASE) !== 0;
    if (isAutomatic && waiters === 0) return Status.INVALID_NUMBER;
    if (!this.hasRoom()) return Status.TOO_MANY;
    const { id } = this.open(name, 0, out, { limit: isAutomatic ? waiters : 0 });
    this.kernel.queues.open(id, { byPriority: false });
    return Status.SUCCESSFUL;
  }

  private wait(barrier: Barrier, ticks: number): Status {
    const { queues, threads } = this.kernel;
    const queue = this.queueOf(barrier);
    if (queue.waiters.length + 1 === barrier.limit) queues.flush(queue, Status.SUCCESSFUL);
    else queues.wait(queue, threads.executing, 'barrier', barrier.id, ticks);
    return Status.SUCCESSFUL;
  }

  private count(id: number, out: number, releases: boolean): Status {
    const { space, queues } = this.kernel;
    if (!space.holdsU32(out)) return Status.INVALID_ADDRESS;
    return this.with(id, (barrier) => {
      const queue = this.queueOf(barrier);
      space.setU32(out, releases ? queues.flush(queue, Status.SUCCESSFUL) : queue.waiters.length);
      return Status.SUCCESSFUL;
    });
  }
}
