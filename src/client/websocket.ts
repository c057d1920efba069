import { text } from 'node:stream/consumers';
import { type ClientOptions, WebSocket } from 'ws';
import { ApiError } from './errors.js';

const HANDSHAKE_MS = 30_000;

/**
 * Opens a route's WebSocket, given its http or https URL. A refusal is an ApiError. The socket comes paused, so that
 * no message is missed: add listeners, then call `resume`.
 */
export function openWebSocket(
  url: string | URL,
  token?: string,
  options?: ClientOptions,
): Promise<WebSocket> {
  const headers = token === undefined ? undefined : { authorization: `Bearer ${token}` };
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url, { handshakeTimeout: HANDSHAKE_MS, ...options, headers });
    socket.on('error', reject);
    socket.on('open', () => {
      socket.pause();
      resolve(socket);
    });
    socket.on('unexpected-response', async (_request, response) => {
      const { statusCode = 0, statusMessage } = response;
      const problem = await text(response)
        .then(JSON.parse)
        .catch(() => undefined);
      const fallback = `${new URL(url).origin} answered ${statusCode} ${statusMessage}.`;
      reject(new ApiError(statusCode, typeof problem?.detail === 'string' ? problem.detail : fallback));
      socket.terminate();
    });
  });
}
