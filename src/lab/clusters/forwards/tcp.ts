import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { FORWARD_WINDOW, type ForwardEvent, type ForwardInput } from '../../../sim/net/gateway/types.js';
import { MAX_FORWARD_CLIENTS } from '../limits.js';
import { type Client, type Exchange, type Listener, LOOPBACK, type Target } from './exchange.js';

/** Each grant is a stored input, so they are made few. */
const GRANT_BYTES = FORWARD_WINDOW / 4;
/** How long a client has to read the rest once the guest's end has gone. */
const DRAIN_MS = 60_000;

/** One connection. Credit in both directions keeps either end from burying the other. */
class Connection implements Client {
  private readonly id: number;
  private credit = FORWARD_WINDOW;
  private ungranted = 0;
  private guestHasEnded = false;
  private hostHasEnded = false;
  private over = false;

  constructor(
    private readonly socket: Socket,
    private readonly exchange: Exchange,
    target: Target,
  ) {
    const id = (this.id = exchange.join(this));
    this.send({ kind: 'connect', id, ...target });
    socket.on('data', (data: Buffer) => this.take(data));
    socket.on('end', () => {
      this.hostHasEnded = true;
      this.send({ kind: 'end', id });
    });
    socket.on('error', () => this.abort());
    // After an orderly close, the gateway still has data to deliver.
    socket.on('close', () => (this.hostHasEnded && this.guestHasEnded) || this.abort());
  }

  hear(event: ForwardEvent): void {
    if (event.kind === 'data') {
      this.socket.write(event.data, () => this.grant(event.data.length));
    } else if (event.kind === 'credit') {
      this.credit += event.bytes;
      this.socket.resume();
    } else if (event.kind === 'end') {
      this.guestHasEnded = true;
      this.socket.end();
    } else if (event.kind === 'closed') {
      this.part();
    }
  }

  /** Delivers what the guest has sent. Unless it had finished, a reset follows, so that nobody takes a part for the whole. */
  part(): void {
    const { socket } = this;
    this.over = true;
    this.exchange.leave(this.id);
    if (socket.destroyed) return;
    const timer = setTimeout(() => socket.destroy(), DRAIN_MS).unref();
    socket.once('close', () => clearTimeout(timer));
    socket.resume().unref();
    if (!this.guestHasEnded) socket.write('', () => socket.destroyed || socket.resetAndDestroy());
  }

  abort(): void {
    if (this.over) return;
    this.send({ kind: 'abort', id: this.id });
    this.over = true;
    this.exchange.leave(this.id);
    if (this.socket.writableEnded || this.socket.destroyed) this.socket.destroy();
    else this.socket.resetAndDestroy();
  }

  private take(data: Buffer): void {
    if (this.over) return;
    const piece = data.subarray(0, this.credit);
    this.credit -= piece.length;
    if (piece.length > 0) this.send({ kind: 'data', id: this.id, data: piece.toString('base64') });
    if (piece.length < data.length) this.socket.pause().unshift(data.subarray(piece.length));
  }

  private grant(bytes: number): void {
    this.ungranted += bytes;
    if (this.ungranted < GRANT_BYTES) return;
    this.send({ kind: 'credit', id: this.id, bytes: this.ungranted });
    this.ungranted = 0;
  }

  private send(input: ForwardInput): void {
    if (!this.over) this.exchange.send(input).catch(() => this.over || this.part());
  }
}

export async function listenTcp(exchange: Exchange, target: Target, hostPort: number): Promise<Listener> {
  const connections = new Set<Connection>();
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    const connection = new Connection(socket, exchange, target);
    connections.add(connection);
    socket.once('close', () => connections.delete(connection));
  });
  server.maxConnections = MAX_FORWARD_CLIENTS;
  await once(server.listen(hostPort, LOOPBACK), 'listening');
  // A connection that cannot be accepted concerns only its client.
  server.on('error', () => {});
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      server.close();
      for (const connection of connections) connection.abort();
    },
  };
}
