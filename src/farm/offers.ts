import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Pace } from '../contract/types.js';
import { type Logger, newId } from '../lab/context.js';
import { messageOf } from '../lab/errors.js';
import type { Holder } from '../lab/runs/fairness.js';
import { type Offer, QUEUE_PREFIX, queueName } from './protocol.js';
import { connectRedis } from './redis.js';

/** A free worker takes a job at once. One that is not taken by this time may be lost, and is made again. */
export const OFFER_MS = 2000;
const QUEUE_OPTIONS = {
  prefix: QUEUE_PREFIX,
  defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
  streams: { events: { maxLen: 100 } },
};

interface Standing extends Holder {
  pace: Pace;
  job: string;
  madeAt: number;
}

/**
 * The runs that are on offer in BullMQ: one for each free place. The rest of the queue stays in SQLite, so order,
 * fairness and cancelling work as on one host, and Redis holds nothing that cannot be made again.
 */
export class Offers {
  private readonly redis: Redis;
  private readonly standing = new Map<string, Standing>();
  /** Only while Redis is connected. */
  private queues: Record<Pace, Queue<Offer>> | undefined;
  private lastComplaint = '';

  constructor(
    url: string,
    farm: string,
    private readonly logger: Logger,
    onConnect: () => void,
  ) {
    this.redis = connectRedis(url, logger, { enableOfflineQueue: false, maxRetriesPerRequest: 0 });
    this.redis.on('ready', () => {
      const open = (pace: Pace): Queue<Offer> => {
        const queue = new Queue<Offer>(queueName(farm, pace), { ...QUEUE_OPTIONS, connection: this.redis });
        queue.on('error', (error) => this.complain(error));
        // An earlier connection, or service, may have left jobs.
        queue.drain().catch((error) => this.complain(error));
        return queue;
      };
      this.queues = { fast: open('fast'), realtime: open('realtime') };
      onConnect();
    });
    this.redis.on('close', () => this.forget());
  }

  get connected(): boolean {
    return this.queues !== undefined;
  }

  of(pace: Pace): Holder[] {
    return [...this.standing.values()].filter((offer) => offer.pace === pace);
  }

  make(pace: Pace, { id, owner }: Holder): void {
    const job = newId('job');
    this.standing.set(id, { id, owner, pace, job, madeAt: performance.now() });
    this.queues?.[pace].add('run', { run: id }, { jobId: job }).catch((error) => this.complain(error));
  }

  taken(run: string): void {
    this.standing.delete(run);
  }

  withdrawStale(): void {
    for (const { id, pace, job, madeAt } of this.standing.values()) {
      if (performance.now() - madeAt < OFFER_MS) continue;
      this.standing.delete(id);
      this.queues?.[pace].remove(job).catch((error) => this.complain(error));
    }
  }

  close(): void {
    this.forget();
    this.redis.disconnect();
  }

  private forget(): void {
    for (const queue of Object.values(this.queues ?? {})) queue.close().catch(() => {});
    this.queues = undefined;
    this.standing.clear();
  }

  private complain(error: unknown): void {
    const cause = messageOf(error);
    if (this.connected && cause !== this.lastComplaint)
      this.logger.error({ cause }, 'Redis refused a command');
    this.lastComplaint = cause;
  }
}
