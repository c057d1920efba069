/** A TCP port on this host that joins each connection to a stream. The service and the command line both use it. */
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { type Duplex, pipeline, Transform } from 'node:stream';
import { fromTelnet, TELNET_GREETING, toTelnet } from './telnet.js';

export const LOOPBACK = '127.0.0.1';
export const MAX_PORT_CONNECTIONS = 16;
/** Any web page can have a browser send this to a loopback port, with a body of the page's choosing. */
const HTTP_REQUEST = /^[A-Z]{3,7} \/(\S* HTTP\/1|\S{1000})/;
const SNIFFED_BYTES = 1100;

export interface PortOptions {
  protocol: 'gdb' | 'raw' | 'telnet';
  /** 0, the default, takes any that is free. */
  port?: number;
  open(): Promise<Duplex>;
  /** A connection got no stream, and was closed. */
  refused(error: unknown): void;
}

export class LoopbackPort {
  private readonly server: Server;
  private readonly sockets = new Set<Socket>();

  private constructor(readonly options: PortOptions) {
    // A console's client may end its input, and still want the output.
    const allowHalfOpen = options.protocol !== 'gdb';
    this.server = createServer({ noDelay: true, allowHalfOpen }, (socket) => this.accept(socket));
  }

  static async listen(options: PortOptions): Promise<LoopbackPort> {
    const port = new LoopbackPort(options);
    await once(port.server.listen(options.port ?? 0, LOOPBACK), 'listening');
    port.server.on('error', options.refused);
    return port;
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  get inUse(): boolean {
    return this.sockets.size > 0;
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private accept(socket: Socket): void {
    socket.on('error', () => {}).on('close', () => this.sockets.delete(socket));
    if (this.sockets.size >= MAX_PORT_CONNECTIONS) {
      // Until something is sent, one that has gone looks like one that has only ended its input.
      const stale = [...this.sockets].find(({ readableEnded }) => readableEnded);
      (stale ?? socket).destroy();
      if (!stale) return;
    }
    this.sockets.add(socket);
    this.join(socket).catch((error) => {
      socket.destroy();
      this.options.refused(error);
    });
  }

  private async join(socket: Socket): Promise<void> {
    const { protocol, open } = this.options;
    const input = socket.pipe(withoutHttp(socket));
    // GDB speaks first. A port scan must not pause the board.
    if (protocol === 'gdb') await new Promise((resolve) => input.once('readable', resolve));
    if (protocol === 'gdb' && input.readableLength === 0) return;
    const stream = await open();
    if (socket.destroyed) return void stream.destroy();
    socket.on('close', () => stream.destroy());

    const isTelnet = protocol === 'telnet';
    if (isTelnet) socket.write(TELNET_GREETING);
    (isTelnet ? input.pipe(fromTelnet()) : input).pipe(stream, { end: false });
    pipeline([stream, ...(isTelnet ? [toTelnet()] : []), socket], () => socket.destroySoon());
  }
}

function withoutHttp(socket: Socket): Transform {
  let isFirst = true;
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      if (isFirst && HTTP_REQUEST.test(chunk.toString('latin1', 0, SNIFFED_BYTES)))
        return void socket.destroy();
      isFirst = false;
      done(null, chunk);
    },
  });
}
