import type { Lease, Stop } from '../../contract/types.js';
import type { Context } from '../context.js';
import { conflict, LabError } from '../errors.js';

/** After a lapse that could not be stored. */
const RETRY_SECONDS = 5;

/** What can hold a lease, by its table. */
export type Leaseholders = Record<string, { expire(id: string, stop: Stop): Promise<void> }>;

interface Term extends Lease {
  timer: NodeJS.Timeout;
}

/** Frees what its client has stopped renewing. */
export class Leases {
  private readonly terms = new Map<string, Term>();
  private readonly lapsing = new Set<string>();

  constructor(
    private readonly context: Context,
    private readonly holders: Leaseholders,
  ) {}

  recover(): void {
    for (const { resource, seconds } of this.context.store.leases.all()) this.begin(resource, seconds);
  }

  /** Starts a new term: of `seconds`, or as long as the last. */
  renew(id: string, seconds = this.terms.get(id)?.seconds): Lease {
    const { resources, leases } = this.context.store;
    const resource = resources.get(id);
    if (!resource?.active || this.lapsing.has(id))
      throw conflict(
        `${id} has stopped, so it holds no lease. Start another, from its checkpoint if it has one.`,
      );
    if (resource.parent !== null)
      throw conflict(`${id} is part of ${resource.parent}, and has no lease of its own.`);
    if (seconds === undefined) throw conflict(`${id} has no lease to renew. Give "seconds".`);
    if (seconds !== this.terms.get(id)?.seconds) leases.put({ resource: id, seconds });
    this.begin(id, seconds);
    return this.get(id);
  }

  get(id: string): Lease {
    const term = this.terms.get(id);
    if (!term) throw new LabError(404, `${id} has no lease. POST {"seconds": …} here to give it one.`);
    return { seconds: term.seconds, expiresAt: term.expiresAt };
  }

  release(id: string): void {
    this.context.store.leases.delete(id);
    clearTimeout(this.terms.get(id)?.timer);
    this.terms.delete(id);
  }

  close(): void {
    for (const { timer } of this.terms.values()) clearTimeout(timer);
    this.terms.clear();
  }

  private begin(id: string, seconds: number, secondsLeft = seconds): void {
    clearTimeout(this.terms.get(id)?.timer);
    const timer = setTimeout(() => void this.lapse(id, seconds), secondsLeft * 1000).unref();
    this.terms.set(id, {
      seconds,
      expiresAt: new Date(Date.now() + secondsLeft * 1000).toISOString(),
      timer,
    });
  }

  private async lapse(id: string, seconds: number): Promise<void> {
    const { store, logger } = this.context;
    const message = `Its lease of ${seconds} s was not renewed. Start again from its checkpoint.`;
    this.lapsing.add(id);
    try {
      const resource = store.resources.get(id);
      if (resource?.active) await this.holders[resource.kind]!.expire(id, { reason: 'lease', message });
      this.release(id);
    } catch (err) {
      logger.error({ err, id }, 'a lapsed lease could not be ended');
      if (this.terms.has(id)) this.begin(id, seconds, RETRY_SECONDS);
    } finally {
      this.lapsing.delete(id);
    }
  }
}
