/** A socket's life, by BSD's rules. No call blocks, and each returns an error by its name. */
import { ANY_ADDRESS, LOOPBACK_ADDRESS, type Endpoint } from '../wire/address.js';
import { MAX_BACKLOG } from './limits.js';
import { findPath, isBroadcast, isOwnAddress } from './routes.js';
import { findConnected, freePort, pendingOf, removeSocket } from './socket-table.js';
import type { Socket, SocketError, SocketOptions, Stack, StackState } from './state.js';
import { beginConnection, endConnection, isOpening, setExpiry } from './tcp/connection.js';
import { abortConnection, output, sendSyn, updateWindow } from './tcp/output.js';

function conflicts(socket: Socket, { address, port }: Endpoint, other: Socket): boolean {
  if (other.protocol !== socket.protocol || other.local.port !== port) return false;
  if (socket.options.reusePort && other.options.reusePort) return false;
  const isSameAddress = other.local.address === address;
  if (socket.options.reuseAddress || socket.options.reusePort) return isSameAddress && other.remote === null;
  return isSameAddress || address === ANY_ADDRESS || other.local.address === ANY_ADDRESS;
}

export function bind({ state }: Stack, socket: Socket, local: Endpoint): SocketError | undefined {
  const { address, port } = local;
  if (socket.local.port !== 0) return 'EINVAL';
  const hearsBroadcasts = socket.protocol === 'udp' && isBroadcast(state, address);
  if (address !== ANY_ADDRESS && !isOwnAddress(state, address) && !hearsBroadcasts) return 'EADDRNOTAVAIL';
  if (socket.protocol === 'icmp') {
    socket.local.address = address;
    return undefined;
  }
  if (port !== 0 && state.sockets.some((other) => conflicts(socket, local, other))) return 'EADDRINUSE';
  socket.local = { address, port: port || freePort(state) };
  return undefined;
}

export function listen({ state }: Stack, socket: Socket, backlog: number): SocketError | undefined {
  if (socket.protocol !== 'tcp') return 'EOPNOTSUPP';
  if (socket.remote) return 'EINVAL';
  socket.local.port ||= freePort(state);
  socket.backlog = backlog < 0 ? MAX_BACKLOG : Math.min(backlog, MAX_BACKLOG);
  return undefined;
}

export function isConnected({ protocol, connection, remote }: Socket): boolean {
  return protocol === 'tcp' ? connection !== null && !isOpening(connection) : remote !== null;
}

export function isConnecting({ connection }: Socket): boolean {
  return connection !== null && isOpening(connection);
}

export function nextToAccept(state: StackState, listener: Socket): Socket | undefined {
  return pendingOf(state, listener).find(isConnected);
}

export function accept({ state }: Stack, listener: Socket): Socket | SocketError {
  if (listener.backlog === null) return 'EINVAL';
  const socket = nextToAccept(state, listener);
  if (!socket) return 'EWOULDBLOCK';
  socket.listener = null;
  return socket;
}

/** 0.0.0.0 as a destination means this host. */
export function resolveDestination({ ethernet }: StackState, { address, port }: Endpoint): Endpoint {
  return { address: address || (ethernet?.addresses[0]?.address ?? LOOPBACK_ADDRESS), port };
}

/** TCP answers EINPROGRESS, and the socket is writable once the attempt is over. */
export function connect(stack: Stack, socket: Socket, to: Endpoint): SocketError | undefined {
  const { state } = stack;
  const { protocol } = socket;
  if (socket.backlog !== null) return 'EOPNOTSUPP';
  if (protocol === 'tcp' && socket.remote) {
    if (socket.connection) return isConnecting(socket) ? 'EALREADY' : 'EISCONN';
    return takeError(socket) ?? 'EINVAL';
  }
  const remote = resolveDestination(state, to);
  if (remote.port === 0 && protocol !== 'icmp') return 'EADDRNOTAVAIL';
  if (protocol === 'tcp' && isBroadcast(state, remote.address)) return 'EACCES';
  const path = findPath(state, remote.address);
  if (typeof path === 'string') return path;
  const local = {
    address: socket.local.address || path.source,
    port: protocol === 'icmp' ? 0 : socket.local.port || freePort(state),
  };
  const twin = protocol === 'icmp' ? undefined : findConnected(state, protocol, local, remote);
  if (twin && twin !== socket) return 'EADDRINUSE';
  socket.local = local;
  socket.remote = remote;
  if (protocol !== 'tcp') return undefined;
  state.counters.tcp.connectionsInitiated++;
  sendSyn(stack, socket, beginConnection(stack, socket, 'syn-sent'));
  return 'EINPROGRESS';
}

export function takeError(socket: Socket): SocketError | undefined {
  const { error } = socket;
  socket.error = null;
  return error ?? undefined;
}

export function setOptions(stack: Stack, socket: Socket, changes: Partial<SocketOptions>): void {
  const { keepAlive } = socket.options;
  Object.assign(socket.options, changes);
  const tcp = socket.connection;
  if (!tcp) return;
  if (socket.options.keepAlive !== keepAlive) setExpiry(stack, socket, tcp);
  output(stack, socket, tcp);
  updateWindow(stack, socket, tcp);
}

/** What has come and what will come is thrown away. */
export function stopReceiving(stack: Stack, socket: Socket): void {
  socket.cannotReceive = true;
  socket.received.take();
  socket.datagrams = [];
  socket.datagramBytes = 0;
  stack.wake(socket, 'read');
  if (socket.connection) updateWindow(stack, socket, socket.connection);
}

/** TCP sends its FIN after the data that waits. */
export function stopSending(stack: Stack, socket: Socket): void {
  const tcp = socket.connection;
  socket.cannotSend = true;
  stack.wake(socket, 'write');
  if (!tcp) return;
  if (isOpening(tcp)) return endConnection(stack, socket, null);
  if (tcp.state === 'established') tcp.state = 'fin-wait-1';
  if (tcp.state === 'close-wait') tcp.state = 'last-ack';
  output(stack, socket, tcp);
}

/** A connection lives on until it has delivered its data. With `abort` it is reset instead. */
export function close(stack: Stack, socket: Socket, abort = false): void {
  for (const pending of pendingOf(stack.state, socket)) close(stack, pending, true);
  const tcp = socket.connection;
  socket.orphaned = true;
  if (!tcp) return removeSocket(stack.state, socket);
  if (abort) return abortConnection(stack, socket, tcp, 'ECONNRESET');
  setExpiry(stack, socket, tcp);
  stopSending(stack, socket);
  stopReceiving(stack, socket);
}
