/** A port on this host whose connections are carried to a service. */
import { once } from 'node:events';
import type { Duplex } from 'node:stream';
import { createWebSocketStream } from 'ws';
import { unwrap } from '../../client/index.js';
import { openWebSocket } from '../../client/websocket.js';
import { LOOPBACK, LoopbackPort, type PortOptions } from '../../lab/debug/loopback-port.js';
import { messageOf } from '../../lab/errors.js';
import { EXIT_PASSED, UsageError, watchInterrupts } from '../main.js';
import { connect, serverUrl, tokenFromEnvironment } from '../server.js';
import { joinLines, printLines } from '../text.js';

/** @param path That of a tunnel's route. */
export async function openTunnel(server: string, path: string): Promise<Duplex> {
  const socket = await openWebSocket(
    serverUrl(server).href.replace(/\/$/, '') + path,
    tokenFromEnvironment(),
  );
  const stream = createWebSocketStream(socket);
  socket.resume();
  return stream;
}

export async function listen(
  protocol: PortOptions['protocol'],
  port: number,
  open: PortOptions['open'],
): Promise<LoopbackPort> {
  const refused = (error: unknown): void =>
    void process.stderr.write(joinLines([`flatsat: A connection was refused: ${messageOf(error)}`]));
  try {
    return await LoopbackPort.listen({ protocol, port, open, refused });
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw new UsageError(`Cannot listen on port ${port}: ${cause}. Choose another, or 0 for any.`);
  }
}

interface ConsoleFlags {
  server: string;
  history: boolean;
  port?: number;
  telnet?: boolean;
}

/** `flatsat attach --port`. Returns the exit status. */
export async function serveConsole(
  id: string,
  { server, history, port = 0, telnet }: ConsoleFlags,
): Promise<number> {
  const interrupted = once(watchInterrupts().signal, 'abort');
  const board = await unwrap(connect(server).GET('/v1/boards/{id}', { params: { path: { id } } }));
  const open = (): Promise<Duplex> =>
    openTunnel(server, `/v1/boards/${board.id}/console/tunnel?history=${history}`);
  const listener = await listen(telnet ? 'telnet' : 'raw', port, open);
  process.stderr.write(
    joinLines([`The console is on port ${listener.port}. Ctrl-C ends. In another terminal:`]),
  );
  printLines([
    telnet
      ? `telnet ${LOOPBACK} ${listener.port}`
      : `socat -,rawer,escape=0x1d TCP:${LOOPBACK}:${listener.port}`,
  ]);
  await interrupted;
  listener.close();
  return EXIT_PASSED;
}
