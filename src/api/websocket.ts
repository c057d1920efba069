/** WebSockets as ordinary operations: a handshake goes through the router, with its checks of token and origin. */
import { type IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { type WebSocket, WebSocketServer } from 'ws';
import { LabError } from '../lab/errors.js';
import { MiB } from '../sim/units.js';
import type { Reply } from './replies.js';

export const MAX_MESSAGE_BYTES = 1 * MiB;
const UPGRADE_REQUIRED = 426;

const handshakes = new WeakSet<IncomingMessage>();

export function acceptUpgrades(app: FastifyInstance): void {
  const sockets = new Set<Socket>();
  app.server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    if (head.length > 0) socket.unshift(head);
    if (request.method !== 'GET' || request.headers.upgrade?.toLowerCase() !== 'websocket')
      return decline(app, request, socket);
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => socket.destroy());
    const response = new ServerResponse(request);
    response.shouldKeepAlive = false;
    response.on('finish', () => socket.destroySoon());
    try {
      response.assignSocket(socket);
    } catch {
      // The client sent its handshake while an earlier reply was still under way.
      return void socket.destroy();
    }
    handshakes.add(request);
    app.routing(request, response);
  });
  // Node no longer counts these as the server's connections, but waits for them to close.
  app.addHook('preClose', async () => {
    for (const socket of sockets) socket.destroy();
  });
}

export function requireHandshake(reply: FastifyReply): void {
  if (handshakes.has(reply.request.raw)) return;
  reply.header('upgrade', 'websocket');
  throw new LabError(UPGRADE_REQUIRED, 'This route takes only a WebSocket. Connect with a WebSocket client.');
}

/** Completes the handshake. The call's `signal` aborts when the socket has closed. */
export function webSocket(serve: (socket: WebSocket) => void, maxPayload = MAX_MESSAGE_BYTES): Reply {
  return async (reply) => {
    const request = reply.request.raw;
    requireHandshake(reply);
    reply.hijack();
    const server = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload });
    server.handleUpgrade(request, request.socket, Buffer.alloc(0), (socket) => {
      socket.on('error', () => socket.terminate());
      serve(socket);
    });
  };
}

/** Some clients offer HTTP/2 with every request. Node has not read its body, so it is parsed again without the offer. */
function decline(app: FastifyInstance, request: IncomingMessage, socket: Socket): void {
  const lines = [`${request.method} ${request.url} HTTP/${request.httpVersion}`];
  for (const [name, values] of Object.entries(request.headersDistinct)) {
    if (name !== 'upgrade') lines.push(...values!.map((value) => `${name}: ${value}`));
  }
  socket.unshift(Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1'));
  app.server.emit(socket instanceof TLSSocket ? 'secureConnection' : 'connection', socket);
}
