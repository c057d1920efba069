import { AsyncLocalStorage } from 'node:async_hooks';
import type { Logger } from '../context.js';
import { shuttingDown } from '../errors.js';
import type { StartThread } from './thread.js';
import { WorkerHandle } from './worker-handle.js';

const placements = new AsyncLocalStorage<{ pool?: WorkerPool }>();

/** Up to `size` worker threads. They start as they are needed, so a dead one is replaced. */
export class WorkerPool {
  readonly workers = new Set<WorkerHandle>();
  private closed = false;

  constructor(
    readonly size: number,
    private readonly logger: Logger,
    private readonly startThread: StartThread,
  ) {
    this.spawn();
  }

  get boardCount(): number {
    return [...this.workers].reduce((sum, worker) => sum + worker.tenants.size, 0);
  }

  /** The worker with the least to do. */
  pick(): WorkerHandle {
    const { pool = this } = placements.getStore() ?? {};
    if (pool !== this) return pool.pick();
    if (this.closed) throw shuttingDown();
    const [best] = [...this.workers].sort((a, b) => a.load - b.load || a.tenants.size - b.tenants.size);
    const unused = best?.load === 0 && best.tenants.size === 0;
    return best && (unused || this.workers.size >= this.size) ? best : this.spawn();
  }

  /** Until `work` has settled, it gets this pool's threads whichever pool it asks. So a run is placed on a host. */
  async host<Result>(work: () => Promise<Result>): Promise<Result> {
    const placement: { pool?: WorkerPool } = { pool: this };
    try {
      return await placements.run(placement, work);
    } finally {
      delete placement.pool;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.workers].map((worker) => worker.close()));
  }

  private spawn(): WorkerHandle {
    const worker: WorkerHandle = new WorkerHandle(this.startThread, (cause) => {
      this.workers.delete(worker);
      this.logger.error({ cause, boards: worker.tenants.size }, 'a worker thread died');
    });
    this.workers.add(worker);
    return worker;
  }
}
