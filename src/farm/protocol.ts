/**
 * What a coordinator and a worker say to each other. Both run the same engine version, so none of it is public.
 *
 * A worker lends its threads: the coordinator's lab sends them the messages that it would send its own, and stores
 * what they report. So whatever a run can do on one host, it can do on the farm.
 */
import type { Pace } from '../contract/types.js';
import type { Request, WorkerMessage } from '../lab/workers/protocol.js';

/** The data that a request names by hash can be fetched until its reply. */
export interface Parcel {
  thread: number;
  call: number;
}

export type Fetch = Parcel & ({ image: string; offset: number } | { blobs: string[] });

export type ToWorker =
  | { type: 'welcome'; farm: string }
  | { type: 'spawn'; thread: number }
  | { type: 'post'; thread: number; request: Request }
  | { type: 'stored'; thread: number; bytes: number }
  | { type: 'terminate'; thread: number }
  /** The run has ended, or was not there to take. */
  | { type: 'vacated'; ticket: number }
  | { type: 'fetched'; ticket: number; result?: unknown; failure?: string };

export type ToCoordinator =
  | { type: 'take'; ticket: number; run: string; pace: Pace }
  | { type: 'message'; thread: number; message: WorkerMessage }
  | { type: 'ended'; thread: number; cause: string }
  | { type: 'fetch'; ticket: number; fetch: Fetch }
  | { type: 'status'; status: WorkerStatus };

export interface WorkerStatus {
  /** `waiting` is for Redis. */
  state: 'ready' | 'waiting' | 'draining';
  cacheBytes: number;
}

/** A job's data in Redis, which holds nothing else. */
export interface Offer {
  run: string;
}

export const QUEUE_PREFIX = 'flatsat';

/** `farm` keeps apart the services that share a Redis. */
export function queueName(farm: string, pace: Pace): string {
  return `${farm}-${pace}`;
}
