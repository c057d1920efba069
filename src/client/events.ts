import { setTimeout as sleep } from 'node:timers/promises';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import type { BoardEvent, SuiteEvent } from '../contract/types.js';
import type { Client } from './client.js';
import { ApiError, unwrap } from './errors.js';

const RETRY_MS = 250;
const DEFAULT_RECONNECT_SECONDS = 60;
const FIRST_SERVER_ERROR = 500;

export interface EventOptions {
  /** Start after the event with this id. */
  after?: number;
  signal?: AbortSignal;
  /** How long to keep trying when the connection is lost, as it is when the service restarts. */
  reconnectSeconds?: number;
}

type EventPath = `/v1/${'boards' | 'clusters' | 'runs' | 'suites'}/{id}/events`;

/** A board's events until it stops. */
export function boardEvents(client: Client, id: string, options?: EventOptions): AsyncGenerator<BoardEvent> {
  return follow(client, '/v1/boards/{id}/events', id, options);
}

/** A cluster's events until it stops. */
export function clusterEvents(
  client: Client,
  id: string,
  options?: EventOptions,
): AsyncGenerator<BoardEvent> {
  return follow(client, '/v1/clusters/{id}/events', id, options);
}

/** The events of a run's board, until the run has its verdict. */
export function runEvents(client: Client, id: string, options?: EventOptions): AsyncGenerator<BoardEvent> {
  return follow(client, '/v1/runs/{id}/events', id, options);
}

/** Each run of a suite as it finishes, and then the suite's summary. */
export function suiteEvents(client: Client, id: string, options?: EventOptions): AsyncGenerator<SuiteEvent> {
  return follow(client, '/v1/suites/{id}/events', id, options);
}

/** The service ends a stream cleanly only when it is complete, so any other end is worth a retry. */
async function* follow<Event>(
  client: Client,
  path: EventPath,
  id: string,
  { after = 0, signal, reconnectSeconds = DEFAULT_RECONNECT_SECONDS }: EventOptions = {},
): AsyncGenerator<Event> {
  let lostAt: number | undefined;
  let connected = false;
  for (;;) {
    try {
      const params = { path: { id }, header: { 'Last-Event-ID': String(after) } };
      const body = await unwrap(client.GET(path, { params, signal, parseAs: 'stream' }));
      connected = true;
      lostAt = undefined;
      const messages = body?.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream());
      for await (const message of messages ?? []) {
        after = Number(message.id);
        yield { id: after, event: message.event, data: JSON.parse(message.data) } as Event;
      }
      return;
    } catch (error) {
      lostAt ??= Date.now();
      const refused = error instanceof ApiError && error.status < FIRST_SERVER_ERROR;
      const late = Date.now() - lostAt >= reconnectSeconds * 1000;
      if (!connected || refused || late || signal?.aborted) throw error;
      await sleep(RETRY_MS, undefined, { signal });
    }
  }
}
