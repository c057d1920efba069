/** A bare client of the remote protocol, for what GDB itself would never send. */
import { once } from 'node:events';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { createWebSocketStream } from 'ws';
import { openWebSocket } from '../../src/client/websocket.js';

export function packet(text: string) {
  const sum = Buffer.from(text, 'latin1').reduce((total, byte) => total + byte, 0) % 256;
  return Buffer.from(`$${text}#${sum.toString(16).padStart(2, '0')}`, 'latin1');
}

export class Client {
  /** What `O` packets have said. */
  output = '';
  readonly closed: Promise<unknown>;
  private received = '';

  constructor(readonly stream: Duplex) {
    stream.on('data', (chunk) => (this.received += chunk.toString('latin1'))).on('error', () => {});
    this.closed = new Promise((resolve) => stream.on('end', resolve).on('close', resolve));
  }

  static onPort(port: number) {
    return new Client(connect({ port, host: '127.0.0.1', noDelay: true }));
  }

  async ask(text: string) {
    this.stream.write(packet(text));
    return this.reply();
  }

  async reply(): Promise<string> {
    for (;;) {
      const match = /\$([^#]*)#../.exec(this.received);
      if (!match) {
        await once(this.stream, 'data');
        continue;
      }
      this.received = this.received.slice(match.index + match[0].length);
      if (!/^O([0-9a-f]{2})+$/.test(match[1])) return match[1];
      this.output += Buffer.from(match[1].slice(1), 'hex').toString();
    }
  }
}

export async function tunnel(url: string, token?: string) {
  const socket = await openWebSocket(url, token);
  const stream = createWebSocketStream(socket);
  socket.resume();
  return stream;
}
