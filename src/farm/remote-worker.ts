import type { WebSocket } from 'ws';
import type { Pace, Worker } from '../contract/types.js';
import { type Logger, newId, now } from '../lab/context.js';
import { messageOf } from '../lab/errors.js';
import { MAX_REALTIME_RUNS } from '../lab/limits.js';
import type { Site } from '../lab/runs/queue.js';
import { WorkerPool } from '../lab/workers/pool.js';
import type { Thread, ThreadListener } from '../lab/workers/thread.js';
import { Link } from './link.js';
import { Contents } from './parcels.js';
import type { Fetch, ToCoordinator, ToWorker, WorkerStatus } from './protocol.js';

export type Greeting = Pick<Worker, 'name' | 'engine' | 'threads' | 'address'>;

export interface Employer {
  logger: Logger;
  farm: string;
  /** The worker has the run's job from Redis. */
  take(worker: RemoteWorker, run: string, hasPlace: boolean): boolean;
  /** It has more or fewer places, or has gone. */
  changed(worker: RemoteWorker): void;
}

interface Lent {
  listener: ThreadListener;
  /** By the number of the call that they were taken from. */
  contents: Map<number, Contents>;
}

/** The coordinator's end of one worker process, whose threads it uses as a pool. */
export class RemoteWorker implements Site {
  readonly pool: WorkerPool;
  lost = false;
  private readonly id = newId('wrk');
  private readonly connectedAt = now();
  private readonly link: Link<ToCoordinator, ToWorker>;
  private readonly threads = new Map<number, Lent>();
  private readonly runs = new Map<string, { ticket: number; pace: Pace }>();
  private status: WorkerStatus = { state: 'waiting', cacheBytes: 0 };
  private serial = 0;
  private finishedRuns = 0;

  constructor(
    socket: WebSocket,
    private readonly greeting: Greeting,
    private readonly employer: Employer,
  ) {
    this.link = new Link(socket, {
      message: (each) => this.receive(each),
      closed: (cause) => this.lose(cause),
    });
    this.link.send({ type: 'welcome', farm: employer.farm });
    this.pool = new WorkerPool(greeting.threads, employer.logger, (listener) => this.spawn(listener));
  }

  get view(): Worker {
    const { id, greeting, status, finishedRuns, connectedAt } = this;
    return { id, ...greeting, ...status, runs: [...this.runs.keys()], finishedRuns, connectedAt };
  }

  places(pace: Pace): number {
    if (this.status.state !== 'ready') return 0;
    return pace === 'fast' ? this.greeting.threads : MAX_REALTIME_RUNS;
  }

  freePlaces(pace: Pace): number {
    let free = this.places(pace);
    for (const run of this.runs.values()) free -= Number(run.pace === pace);
    return Math.max(0, free);
  }

  vacate(run: string): void {
    this.link.send({ type: 'vacated', ticket: this.runs.get(run)!.ticket });
    this.runs.delete(run);
    this.finishedRuns++;
  }

  dismiss(cause: string): void {
    this.link.close(cause);
  }

  private receive(message: ToCoordinator): void {
    switch (message.type) {
      case 'take': {
        const { run, ticket, pace } = message;
        if (this.employer.take(this, run, this.freePlaces(pace) > 0)) this.runs.set(run, { ticket, pace });
        else this.link.send({ type: 'vacated', ticket });
        return this.employer.changed(this);
      }
      case 'message': {
        const thread = this.threads.get(message.thread);
        if ('call' in message.message) thread?.contents.delete(message.message.call);
        return thread?.listener.message(message.message);
      }
      case 'ended':
        return this.end(message.thread, message.cause);
      case 'fetch':
        return void this.supply(message.ticket, message.fetch);
      case 'status':
        this.status = { state: message.status.state, cacheBytes: message.status.cacheBytes };
        return this.employer.changed(this);
    }
  }

  private spawn(listener: ThreadListener): Thread {
    const thread = ++this.serial;
    const contents = new Map<number, Contents>();
    this.threads.set(thread, { listener, contents });
    this.link.send({ type: 'spawn', thread });
    return {
      post: (whole) => {
        const parcel = new Contents(whole);
        if (!parcel.isEmpty) contents.set(whole.call, parcel);
        this.link.send({ type: 'post', thread, request: parcel.request });
      },
      stored: (bytes) => this.link.send({ type: 'stored', thread, bytes }),
      terminate: async () => this.link.send({ type: 'terminate', thread }),
    };
  }

  private async supply(ticket: number, fetch: Fetch): Promise<void> {
    try {
      const contents = this.threads.get(fetch.thread)?.contents.get(fetch.call);
      if (!contents) throw new Error('The request is over.');
      this.link.send({ type: 'fetched', ticket, result: await contents.read(fetch) });
    } catch (error) {
      this.link.send({ type: 'fetched', ticket, failure: messageOf(error) });
    }
  }

  private end(thread: number, cause: string): void {
    const lent = this.threads.get(thread);
    this.threads.delete(thread);
    lent?.listener.ended(cause);
  }

  private lose(cause: string): void {
    const { name } = this.greeting;
    this.lost = true;
    this.employer.logger.info({ worker: name, cause, runs: this.runs.size }, 'worker left');
    for (const thread of [...this.threads.keys()])
      this.end(thread, `the worker "${name}" was lost, as ${cause}`);
    void this.pool.close();
    this.employer.changed(this);
  }
}
