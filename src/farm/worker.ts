/** A worker process: one shift after another, for as long as it is not told to stop or refused. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import { ApiError } from '../client/errors.js';
import { openWebSocket } from '../client/websocket.js';
import { messageOf } from '../lab/errors.js';
import { engineVersion } from '../lab/workers/engine-version.js';
import { MAX_PIECE_BYTES } from './link.js';
import { Shift, type ShiftOptions } from './shift.js';

const RECONNECT_MS = 500;
const TOO_MANY = 429;
const FIRST_SERVER_ERROR = 500;

export interface WorkerOptions extends ShiftOptions {
  server: URL;
  token: string | undefined;
  name: string;
}

/** Resolves once `drain` has aborted and the last run is over. Throws the ApiError with which the service refuses. */
export async function work(options: WorkerOptions, drain: AbortSignal): Promise<void> {
  const { server, logger } = options;
  let shift: Shift | undefined;
  drain.addEventListener('abort', () => {
    logger.info({}, 'draining');
    shift?.drain();
  });
  while (!drain.aborted) {
    const socket = await connect(options, drain);
    if (!socket) return;
    logger.info({ server: server.origin }, 'joined the service');
    shift = new Shift(socket, options);
    if (drain.aborted) shift.drain();
    logger.info({ cause: await shift.over }, 'left the service');
    if (!drain.aborted) await sleep(RECONNECT_MS);
  }
}

/** Waits for a service that is away. */
async function connect(options: WorkerOptions, drain: AbortSignal): Promise<WebSocket | undefined> {
  const { server, token, name, threads, logger } = options;
  const url = new URL(`${server.pathname.replace(/\/$/, '')}/v1/workers/link`, server);
  url.search = String(new URLSearchParams({ name, threads: String(threads), engine: engineVersion() }));
  for (let reported = ''; !drain.aborted; await sleep(RECONNECT_MS)) {
    try {
      return await openWebSocket(url, token, { maxPayload: MAX_PIECE_BYTES });
    } catch (error) {
      if (error instanceof ApiError && error.status < FIRST_SERVER_ERROR && error.status !== TOO_MANY)
        throw error;
      const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
      if (cause !== reported) logger.error({ server: server.origin, cause }, 'the service cannot be reached');
      reported = cause;
    }
  }
  return undefined;
}
