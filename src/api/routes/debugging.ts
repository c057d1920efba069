/** Loopback ports, and tunnels that carry the same bytes to other hosts. */
import { type Duplex, pipeline } from 'node:stream';
import { createWebSocketStream } from 'ws';
import { consoleStream } from '../../lab/debug/console-stream.js';
import type { Lab } from '../../lab/lab.js';
import { json, nothing, type Reply } from '../replies.js';
import type { Handlers } from '../router.js';
import { requireHandshake, webSocket } from '../websocket.js';

type Ids = Extract<keyof Handlers, `${'open' | 'close'}${'Gdb' | 'Console'}Port` | `tunnelTo${string}`>;

/** Proxies close a connection that is silent for about a minute, and a debugger's often is. */
const PING_MS = 20_000;

export function debuggingRoutes({ boards, debuggers, ports }: Lab): Pick<Handlers, Ids> {
  const closePort = (id: string, use: 'gdb' | 'console'): Reply => {
    ports.close(boards.get(id).id, use);
    return nothing();
  };
  return {
    async openGdbPort({ id, body }) {
      await body();
      return json({ port: await ports.gdb(id) });
    },
    closeGdbPort: ({ id }) => closePort(id, 'gdb'),
    openConsolePort: async ({ id, body }) => json({ port: await ports.console(id, await body()) }),
    closeConsolePort: ({ id }) => closePort(id, 'console'),

    tunnelToConsole: ({ id, query }) => tunnel(async () => consoleStream(boards, id, query.history ?? false)),
    tunnelToGdb: ({ id }) => tunnel(() => debuggers.onBoard(id)),
    tunnelToTestGdb: ({ id }) => tunnel(() => debuggers.onRun(id)),
    tunnelToFatalGdb: ({ id }) => tunnel(() => debuggers.onFatalError(id)),
    tunnelToSavedGdb: ({ id }) => tunnel(() => debuggers.onCheckpoint(id)),
  };
}

/** Carries a stream's bytes in a WebSocket's messages. It is opened first, so that a refusal is an HTTP problem. */
export function tunnel(open: () => Promise<Duplex>): Reply {
  return async (reply, signal) => {
    requireHandshake(reply);
    const stream = await open();
    if (signal.aborted) return void stream.destroy();
    signal.addEventListener('abort', () => stream.destroy());
    await webSocket((socket) => {
      const pings = setInterval(() => socket.ping(), PING_MS);
      socket.on('close', () => clearInterval(pings));
      const far = createWebSocketStream(socket);
      far.pipe(stream, { end: false });
      pipeline(stream, far, () => socket.close());
    })(reply, signal);
  };
}
