import type { WebSocket } from 'ws';
import type { Pace, Worker } from '../contract/types.js';
import { newId } from '../lab/context.js';
import { conflict, shuttingDown, tooMany } from '../lab/errors.js';
import type { Lab } from '../lab/lab.js';
import { PACES } from '../lab/runs/queue.js';
import { MAX_PIECE_BYTES } from './link.js';
import { OFFER_MS, Offers } from './offers.js';
import { type Employer, type Greeting, RemoteWorker } from './remote-worker.js';

export const MAX_FARM_WORKERS = 1024;
const FARM_SETTING = 'farm';

/** Gives a lab's runs to workers. Redis says which worker gets a run, and SQLite whether it may still have it. */
export class Coordinator {
  readonly maxMessageBytes = MAX_PIECE_BYTES;
  private readonly connected = new Set<RemoteWorker>();
  private readonly employer: Employer;
  private readonly offers: Offers;
  private readonly review: NodeJS.Timeout;
  private closed = false;

  constructor(
    private readonly lab: Lab,
    redis: string,
  ) {
    const { store, logger } = lab.context;
    const farm = store.settings.get(FARM_SETTING) ?? newId('farm');
    store.settings.set(FARM_SETTING, farm);
    this.employer = {
      logger,
      farm,
      take: (worker, run, hasPlace) => this.take(worker, run, hasPlace),
      changed: (worker) => this.changed(worker),
    };
    this.offers = new Offers(redis, farm, logger, () => lab.queue.dispatch());
    this.review = setInterval(() => {
      this.offers.withdrawStale();
      lab.queue.dispatch();
    }, OFFER_MS / 2);
    lab.queue.farm = { dispatch: () => this.offer() };
  }

  get redisConnected(): boolean {
    return this.offers.connected;
  }

  /** Having no worker does not count: they could not reach a service that a balancer has taken out for that. */
  requireReady(): void {
    if (!this.redisConnected)
      throw new Error('Redis cannot be reached, so runs stay queued. Check it and --redis.');
  }

  workers(): Worker[] {
    return [...this.connected].map((worker) => worker.view).reverse();
  }

  places(pace: Pace): number {
    return [...this.connected].reduce((sum, worker) => sum + worker.places(pace), 0);
  }

  requireWelcome({ engine }: Pick<Greeting, 'engine'>): void {
    if (this.closed) throw shuttingDown();
    const own = this.lab.context.engine();
    if (engine !== own) {
      throw conflict(
        `The worker has engine version ${JSON.stringify(engine)} and the service has "${own}", so their runs could ` +
          'differ. Give both the same flatsat and the same plug-ins.',
      );
    }
    if (this.connected.size >= MAX_FARM_WORKERS)
      throw tooMany(
        `The service has its limit of ${MAX_FARM_WORKERS} workers. Give each more threads instead.`,
      );
  }

  admit(socket: WebSocket, greeting: Greeting): void {
    const worker = new RemoteWorker(socket, greeting, this.employer);
    this.connected.add(worker);
    this.lab.context.remotePools.add(worker.pool);
    this.employer.logger.info({ worker: greeting.name, threads: greeting.threads }, 'worker joined');
  }

  /** The workers' runs go back to the queue. */
  close(): void {
    this.closed = true;
    clearInterval(this.review);
    this.offers.close();
    for (const worker of this.connected) worker.dismiss('the service is shutting down');
  }

  private offer(): void {
    if (!this.offers.connected) return;
    for (const pace of PACES) {
      const offered = this.offers.of(pace);
      let free = 0;
      for (const worker of this.connected) free += worker.freePlaces(pace);
      while (offered.length < free) {
        const run = this.lab.queue.next(pace, offered);
        if (!run) break;
        offered.push(run);
        this.offers.make(pace, run);
      }
    }
  }

  private take(worker: RemoteWorker, run: string, hasPlace: boolean): boolean {
    try {
      const started = hasPlace && this.lab.queue.start(run, worker);
      this.offers.taken(run);
      return started;
    } catch (err) {
      // The offer stands until it is stale, so that a full disk does not make a busy loop.
      this.employer.logger.error({ err, run }, 'a run could not be given to a worker');
      return false;
    }
  }

  private changed(worker: RemoteWorker): void {
    if (worker.lost) {
      this.connected.delete(worker);
      this.lab.context.remotePools.delete(worker.pool);
    }
    this.lab.queue.dispatch();
  }
}
