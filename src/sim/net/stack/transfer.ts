/** Sending and receiving on a socket, and when it is ready for either. */
import type { Endpoint } from '../wire/address.js';
import { NO_BYTES } from '../wire/bytes.js';
import { sendDatagram } from './datagrams.js';
import { CLUSTER_BYTES, poolRoom } from './socket-table.js';
import { isConnected, isConnecting, nextToAccept, resolveDestination, takeError } from './sockets.js';
import type { Socket, SocketError, Stack, StackState } from './state.js';
import { owesFin } from './tcp/connection.js';
import { offeredWindow, output, updateWindow } from './tcp/output.js';

export interface Received {
  /** Empty at the end of a stream. */
  data: Uint8Array;
  from: Endpoint | null;
  /** The datagram was longer, and the rest is lost. */
  truncated: boolean;
}

function bufferSpace({ options, sending }: Socket): number {
  return Math.max(0, options.sendBuffer - sending.length);
}

/**
 * How much of a stream `send` takes now. An empty buffer always takes a cluster, so a sender that the pool holds up has
 * data of its own under way, whose ACK wakes it.
 */
export function sendSpace(state: StackState, socket: Socket): number {
  const inPool = Math.max(poolRoom(state), CLUSTER_BYTES - socket.sending.length);
  return Math.min(bufferSpace(socket), inPool);
}

/** Returns how many bytes it took: all of a datagram, and what fits of a stream. */
export function send(stack: Stack, socket: Socket, data: Uint8Array, to?: Endpoint): number | SocketError {
  const error = takeError(socket);
  if (error) return error;
  if (socket.cannotSend) return 'EPIPE';
  if (socket.protocol !== 'tcp') {
    if (to && socket.remote) return 'EISCONN';
    const destination = to ? resolveDestination(stack.state, to) : socket.remote;
    if (!destination) return 'EDESTADDRREQ';
    return sendDatagram(stack, socket, data, destination) ?? data.length;
  }
  if (!socket.connection || isConnecting(socket)) return 'ENOTCONN';
  const count = Math.min(data.length, sendSpace(stack.state, socket));
  if (count < Math.min(data.length, bufferSpace(socket))) stack.state.counters.pool.waits++;
  if (count === 0) return data.length === 0 ? 0 : 'EWOULDBLOCK';
  socket.sending.push(data.subarray(0, count));
  output(stack, socket, socket.connection);
  return count;
}

/** With `peek`, the data stays to be received again. */
export function receive(
  stack: Stack,
  socket: Socket,
  maxBytes: number,
  peek = false,
): Received | SocketError {
  const [datagram] = socket.datagrams;
  if (datagram) {
    if (!peek) {
      socket.datagrams.shift();
      socket.datagramBytes -= datagram.data.length;
    }
    const { data, from } = datagram;
    return { data: data.subarray(0, maxBytes), from, truncated: data.length > maxBytes };
  }
  if (socket.received.length > 0) {
    const data = peek ? socket.received.peek(0, maxBytes) : socket.received.take(maxBytes);
    if (socket.connection) updateWindow(stack, socket, socket.connection);
    return { data, from: socket.remote, truncated: false };
  }
  const error = peek ? socket.error : takeError(socket);
  if (error) return error;
  if (socket.cannotReceive) return { data: NO_BYTES, from: socket.remote, truncated: false };
  return socket.protocol === 'tcp' && !socket.connection ? 'ENOTCONN' : 'EWOULDBLOCK';
}

/** Whether a read of `enough` bytes, or an `accept`, would not wait. */
export function isReadable(
  state: StackState,
  socket: Socket,
  enough = socket.options.receiveLowWater,
): boolean {
  if (socket.error || socket.cannotReceive || socket.datagrams.length > 0) return true;
  if (socket.backlog !== null) return nextToAccept(state, socket) !== undefined;
  const { received, connection: tcp } = socket;
  const isWindowClosed = tcp !== null && offeredWindow(tcp) >> tcp.rcvShift === 0;
  return received.length > 0 && (received.length >= enough || isWindowClosed);
}

export function isWritable(state: StackState, socket: Socket): boolean {
  if (socket.error || socket.cannotSend || socket.protocol !== 'tcp') return true;
  if (!isConnected(socket)) return false;
  return socket.sending.length === 0 || sendSpace(state, socket) >= socket.options.sendLowWater;
}

/** Whether the peer has acknowledged all that was sent, or never will. */
export function isDrained({ connection, sending }: Socket): boolean {
  return connection === null || (sending.length === 0 && !owesFin(connection));
}
