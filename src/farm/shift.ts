import { Worker as Consumer } from 'bullmq';
import type { Redis } from 'ioredis';
import type { WebSocket } from 'ws';
import type { Pace } from '../contract/types.js';
import { sha256 } from '../lab/checkpoints/blobs.js';
import type { Logger } from '../lab/context.js';
import { messageOf } from '../lab/errors.js';
import { MAX_REALTIME_RUNS } from '../lab/limits.js';
import { Turns } from '../lab/turns.js';
import type { Request } from '../lab/workers/protocol.js';
import { LocalThread, type ThreadOptions } from '../lab/workers/thread.js';
import type { Cache } from './cache.js';
import { Link } from './link.js';
import { type Blob, IMAGE_PIECE_BYTES, refill } from './parcels.js';
import { type Fetch, type Offer, type Parcel, QUEUE_PREFIX, queueName } from './protocol.js';
import type { ToCoordinator, ToWorker } from './protocol.js';
import { connectRedis } from './redis.js';

const BLOBS_AT_A_TIME = 256;
/** The coordinator queues a lost run again by itself, so BullMQ need only clear the job away. */
const CONSUMER_OPTIONS = { prefix: QUEUE_PREFIX, maxStalledCount: 0, runRetryDelay: 500 };

export interface ShiftOptions extends ThreadOptions {
  redis: string;
  threads: number;
  cache: Cache;
  logger: Logger;
}

/** A worker's time on one connection to its coordinator. It takes jobs from Redis, and lends its threads to them. */
export class Shift {
  /** Gives the cause. */
  readonly over: Promise<string>;
  private readonly link: Link<ToWorker, ToCoordinator>;
  private readonly threads = new Map<number, { local: LocalThread; turns: Turns }>();
  /** Each of these has a ticket, under which it awaits an answer. */
  private readonly runs = new Map<number, () => void>();
  private readonly fetches = new Map<number, (answer: { result?: unknown; failure?: string }) => void>();
  private redis: Redis | undefined;
  private consumers: Consumer<Offer>[] = [];
  private tickets = 0;
  private draining = false;
  private ended = false;

  constructor(
    socket: WebSocket,
    private readonly options: ShiftOptions,
  ) {
    let closed: (cause: string) => void;
    this.over = new Promise<string>((resolve) => (closed = resolve)).finally(() => this.clearUp());
    this.link = new Link(socket, { message: (message) => this.receive(message), closed: closed! });
  }

  /** Takes no more runs, and ends when those that it has are over. */
  drain(): void {
    this.draining = true;
    this.report();
    for (const consumer of this.consumers) consumer.pause(true).catch(() => {});
    this.leaveIfDrained();
  }

  private receive(message: ToWorker): void {
    switch (message.type) {
      case 'welcome':
        return this.consume(message.farm);
      case 'spawn':
        return this.spawn(message.thread);
      case 'post':
        return this.post(message.thread, message.request);
      case 'stored':
        return this.threads.get(message.thread)?.local.stored(message.bytes);
      case 'terminate':
        return void this.threads.get(message.thread)?.local.terminate();
      case 'vacated':
        this.runs.get(message.ticket)?.();
        this.runs.delete(message.ticket);
        return this.leaveIfDrained();
      case 'fetched':
        return this.fetches.get(message.ticket)?.(message);
    }
  }

  private consume(farm: string): void {
    const { redis, threads, logger } = this.options;
    const connection = (this.redis = connectRedis(redis, logger, { maxRetriesPerRequest: null }));
    connection.on('ready', () => this.report()).on('close', () => this.report());
    const places: [Pace, number][] = [
      ['fast', threads],
      ['realtime', MAX_REALTIME_RUNS],
    ];
    this.consumers = places.map(([pace, concurrency]) =>
      new Consumer<Offer>(queueName(farm, pace), (job) => this.take(job.data.run, pace), {
        ...CONSUMER_OPTIONS,
        connection,
        concurrency,
        // The connection logs when Redis goes, and a job that Redis has lost needs no word.
      }).on('error', () => {}),
    );
  }

  /** The job stays active for as long as its run has a place here. */
  private async take(run: string, pace: Pace): Promise<void> {
    if (this.ended) return;
    const ticket = ++this.tickets;
    this.link.send({ type: 'take', ticket, run, pace });
    await new Promise<void>((vacated) => this.runs.set(ticket, vacated));
  }

  private spawn(thread: number): void {
    const local = new LocalThread(
      {
        message: (message) => this.link.send({ type: 'message', thread, message }),
        ended: (cause) => {
          this.threads.delete(thread);
          this.link.send({ type: 'ended', thread, cause });
        },
      },
      this.options,
    );
    this.threads.set(thread, { local, turns: new Turns() });
  }

  /** In turn, so that no request overtakes one that is waiting for its image. */
  private post(thread: number, request: Request): void {
    const { call } = request;
    const lent = this.threads.get(thread);
    void lent?.turns.take(async () => {
      try {
        const image = (id: string): Promise<Uint8Array> => this.image({ thread, call }, id);
        const blobs = (hashes: string[]): Promise<Blob[]> => this.blobs({ thread, call }, hashes);
        lent.local.post(await refill(request, { image, blobs }));
      } catch (error) {
        const failure = { message: `The worker could not fetch its data: ${messageOf(error)}` };
        this.link.send({ type: 'message', thread, message: { call, failure } });
      }
    });
  }

  private async image(parcel: Parcel, id: string): Promise<Uint8Array> {
    const { cache } = this.options;
    const cached = await cache.image(id);
    if (cached) return cached;
    const pieces: Uint8Array[] = [];
    do {
      pieces.push(await this.fetch({ ...parcel, image: id, offset: pieces.length * IMAGE_PIECE_BYTES }));
    } while (pieces.at(-1)!.length === IMAGE_PIECE_BYTES);
    const bytes = Buffer.concat(pieces);
    if (sha256(bytes) !== id) throw new Error(`The service's copy of image ${id} does not match its hash.`);
    await cache.keepImage(id, bytes);
    this.report();
    return bytes;
  }

  private async blobs(parcel: Parcel, hashes: string[]): Promise<Blob[]> {
    const { cache } = this.options;
    const blobs = new Map(hashes.map((hash) => [hash, cache.page(hash)]));
    const missing = [...blobs.keys()].filter((hash) => !blobs.get(hash));
    while (missing.length > 0) {
      for (const blob of await this.fetch<Blob[]>({ ...parcel, blobs: missing.splice(-BLOBS_AT_A_TIME) })) {
        blobs.set(blob.hash, blob);
        cache.keepPage(blob);
      }
    }
    return hashes.map((hash) => blobs.get(hash)!);
  }

  private fetch<Result>(fetch: Fetch): Promise<Result> {
    const ticket = ++this.tickets;
    this.link.send({ type: 'fetch', ticket, fetch });
    return new Promise((resolve, reject) => {
      this.fetches.set(ticket, ({ result, failure }) => {
        this.fetches.delete(ticket);
        if (failure === undefined) resolve(result as Result);
        else reject(new Error(failure));
      });
    });
  }

  private report(): void {
    const state = this.draining ? 'draining' : this.redis?.status === 'ready' ? 'ready' : 'waiting';
    this.link.send({ type: 'status', status: { state, cacheBytes: this.options.cache.imageBytes } });
  }

  private leaveIfDrained(): void {
    if (this.draining && this.runs.size === 0) this.link.close('the worker has drained');
  }

  /** The coordinator has given up on these runs, so whatever they would still report is of no use. */
  private async clearUp(): Promise<void> {
    this.ended = true;
    for (const vacated of this.runs.values()) vacated();
    // Not awaited, because Redis may be away.
    void Promise.allSettled(this.consumers.map((consumer) => consumer.close(true)));
    this.redis?.disconnect();
    await Promise.all([...this.threads.values()].map(({ local }) => local.terminate()));
  }
}
