/** What a route can answer with. */
import { once } from 'node:events';
import type { FastifyReply } from 'fastify';
import type { Created } from '../lab/context.js';
import { LabError } from '../lab/errors.js';

const HEARTBEAT_MS = 5000;
/** A client that takes nothing of a reply for this long loses its connection. */
export const STALL_SECONDS = 600;
const OK = 200;
const CREATED = 201;
const NO_CONTENT = 204;
const BYTES = 'application/octet-stream';

/** `signal` aborts when the client has gone. */
export type Reply = (reply: FastifyReply, signal: AbortSignal) => FastifyReply | Promise<void>;

type Chunk = string | Uint8Array;

export function json(value: object): Reply {
  return (reply) => reply.send(value);
}

export function created(collection: string, { value, isNew }: Created<{ id: string }>): Reply {
  return (reply) =>
    reply
      .code(isNew ? CREATED : OK)
      .header('location', `${collection}/${value.id}`)
      .send(value);
}

export function nothing(): Reply {
  return (reply) => reply.code(NO_CONTENT).send();
}

export function bytes(data: Uint8Array): Reply {
  return (reply) => reply.type(BYTES).send(Buffer.from(data.buffer, data.byteOffset, data.length));
}

/**
 * Takes a chunk from the source only when the client has room for it. A stream that cannot be completed
 * loses its connection, so that no client mistakes it for the whole.
 */
export function stream(
  source: Iterable<Chunk> | AsyncIterable<Chunk>,
  headers: Record<string, string> = {},
): Reply {
  return async (reply, signal) => {
    const response = reply.hijack().raw;
    response.writeHead(OK, {
      'content-type': BYTES,
      'cache-control': 'no-cache',
      'x-content-type-options': 'nosniff',
      // Tells nginx not to hold a live stream back.
      'x-accel-buffering': 'no',
      ...headers,
    });
    response.flushHeaders();
    try {
      for await (const chunk of reply.request.method === 'HEAD' ? [] : source) {
        if (response.write(chunk)) continue;
        const stalled = setTimeout(() => response.destroy(), STALL_SECONDS * 1000);
        await once(response, 'drain', { signal }).finally(() => clearTimeout(stalled));
      }
      response.end();
    } catch (err) {
      if (!signal.aborted && !(err instanceof LabError)) reply.log.error({ err }, 'a stream failed');
      response.socket?.destroySoon();
    }
  };
}

export function events(source: AsyncIterable<{ id: number; event: string; data: object }>): Reply {
  async function* lines(): AsyncGenerator<string> {
    for await (const { id, event, data } of source) {
      yield `id: ${id}\nevent: ${event}\ndata: ${JSON.stringify(data)}\n\n`;
    }
  }
  return async (reply, signal) => {
    const beat = (): unknown => reply.raw.writableNeedDrain || reply.raw.write(': heartbeat\n\n');
    const heartbeat = setInterval(beat, HEARTBEAT_MS);
    try {
      await stream(lines(), { 'content-type': 'text/event-stream' })(reply, signal);
    } finally {
      clearInterval(heartbeat);
    }
  };
}
