import { createSocket, type RemoteInfo } from 'node:dgram';
import { once } from 'node:events';
import { MAX_FORWARD_CLIENTS } from '../limits.js';
import { type Exchange, type Listener, LOOPBACK, type Target } from './exchange.js';

/** Datagrams that wait for the cluster, or for the host's network, are dropped beyond this many. */
const MAX_WAITING = 256;

/** Each peer on the host gets its own port on the gateway, so that answers find their way back. */
export async function listenUdp(exchange: Exchange, target: Target, hostPort: number): Promise<Listener> {
  const socket = createSocket('udp4');
  /** The one that has been silent longest comes first. */
  const peers = new Map<string, number>();
  let waiting = 0;

  function forget(key: string): void {
    const id = peers.get(key)!;
    peers.delete(key);
    exchange.leave(id);
    exchange.send({ kind: 'abort', id }).catch(() => {});
  }

  function idOf({ address, port }: RemoteInfo): number {
    const key = `${address}:${port}`;
    const id =
      peers.get(key) ??
      exchange.join({
        hear(event) {
          if (event.kind === 'datagram' && socket.getSendQueueCount() < MAX_WAITING)
            socket.send(event.data, port, address);
        },
        part: () => peers.delete(key),
      });
    peers.delete(key);
    peers.set(key, id);
    if (peers.size > MAX_FORWARD_CLIENTS) forget(peers.keys().next().value!);
    return id;
  }

  try {
    await once(socket.bind(hostPort, LOOPBACK), 'listening');
  } catch (error) {
    socket.close();
    throw error;
  }
  // UDP promises no delivery.
  socket.on('error', () => {});
  socket.on('message', (data, peer) => {
    if (waiting >= MAX_WAITING) return;
    const done = (): number => waiting--;
    waiting++;
    exchange
      .send({ kind: 'datagram', id: idOf(peer), ...target, data: data.toString('base64') })
      .then(done, done);
  });
  return {
    port: socket.address().port,
    close() {
      for (const key of [...peers.keys()]) forget(key);
      // Answers that have been given go out first.
      setImmediate(() => socket.close());
    },
  };
}
