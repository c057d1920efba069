/** The table of sockets, their ports, and the pool from which their buffers come. */
import { KiB } from '../../units.js';
import { ANY_ADDRESS, sameEndpoint, type Endpoint } from '../wire/address.js';
import { ByteQueue } from './byte-queue.js';
import { DEFAULT_SERVICE } from './ip-output.js';
import { MAX_SOCKETS } from './limits.js';
import { bytesIn } from './pieces.js';
import type { Socket, SocketOptions, StackState } from './state.js';

/** BSD's two sizes of buffer, in which the pool is described to users. */
export const MBUF_BYTES = 128;
export const CLUSTER_BYTES = 2 * KiB;
/** RFC 6335's dynamic ports. */
export const FIRST_DYNAMIC_PORT = 49152;
const LAST_PORT = 0xffff;
const RAW_BUFFER_BYTES = 8 * KiB;

function defaultOptions({ settings }: StackState, protocol: Socket['protocol']): SocketOptions {
  const { sendBuffer, receiveBuffer } = {
    tcp: { sendBuffer: settings.tcpSendBuffer, receiveBuffer: settings.tcpReceiveBuffer },
    udp: { sendBuffer: settings.udpSendBuffer, receiveBuffer: settings.udpReceiveBuffer },
    icmp: { sendBuffer: RAW_BUFFER_BYTES, receiveBuffer: RAW_BUFFER_BYTES },
  }[protocol];
  return {
    sendBuffer,
    receiveBuffer,
    sendLowWater: CLUSTER_BYTES,
    receiveLowWater: 1,
    reuseAddress: false,
    reusePort: false,
    broadcast: false,
    keepAlive: false,
    noDelay: false,
    ...DEFAULT_SERVICE,
  };
}

export function openSocket(state: StackState, protocol: Socket['protocol']): Socket | 'ENOBUFS' {
  if (state.sockets.length >= MAX_SOCKETS) {
    const spent = state.sockets.find(
      ({ orphaned, connection }) => orphaned && connection?.state === 'time-wait',
    );
    if (!spent) return 'ENOBUFS';
    removeSocket(state, spent);
  }
  const socket: Socket = {
    id: state.nextSocketId++,
    protocol,
    local: { address: ANY_ADDRESS, port: 0 },
    remote: null,
    options: defaultOptions(state, protocol),
    error: null,
    cannotSend: false,
    cannotReceive: false,
    orphaned: false,
    backlog: null,
    listener: null,
    connection: null,
    sending: new ByteQueue(),
    received: new ByteQueue(),
    datagrams: [],
    datagramBytes: 0,
  };
  state.sockets.push(socket);
  return socket;
}

export function removeSocket(state: StackState, socket: Socket): void {
  state.sockets = state.sockets.filter((other) => other !== socket);
}

export function socketById(state: StackState, id: number | null): Socket | undefined {
  return state.sockets.find((socket) => socket.id === id);
}

/** The connections that `listener` has not handed out, whether or not their handshakes are over. */
export function pendingOf(state: StackState, listener: Socket): Socket[] {
  return state.sockets.filter((socket) => socket.listener === listener.id);
}

export function findConnected(
  state: StackState,
  protocol: Socket['protocol'],
  local: Endpoint,
  remote: Endpoint,
): Socket | undefined {
  return state.sockets.findLast(
    (socket) =>
      socket.remote !== null &&
      sameEndpoint(socket.remote, remote) &&
      sameEndpoint(socket.local, local) &&
      socket.protocol === protocol &&
      (protocol !== 'tcp' || socket.connection !== null),
  );
}

export function isBoundTo({ local }: Socket, { address, port }: Endpoint): boolean {
  return local.port === port && (local.address === ANY_ADDRESS || local.address === address);
}

/** Of sockets that are all bound to fit, one that named the address wins over one that did not. */
export function mostSpecific(sockets: Socket[]): Socket | undefined {
  return sockets.findLast(({ local }) => local.address !== ANY_ADDRESS) ?? sockets.at(-1);
}

/** There is always one, because there are more of them than sockets. */
export function freePort(state: StackState): number {
  const used = new Set(state.sockets.map(({ local }) => local.port));
  for (;;) {
    const port = Math.max(state.nextPort, FIRST_DYNAMIC_PORT);
    state.nextPort = port === LAST_PORT ? FIRST_DYNAMIC_PORT : port + 1;
    if (!used.has(port)) return port;
  }
}

export function queuedDatagrams({ sockets }: StackState): number {
  return sockets.reduce((sum, { datagrams }) => sum + datagrams.length, 0);
}

export function poolUse({ sockets }: StackState): number {
  let used = 0;
  for (const socket of sockets) {
    used += socket.sending.length + socket.received.length + socket.datagramBytes;
    if (socket.connection) used += bytesIn(socket.connection.outOfOrder);
  }
  return used;
}

export function poolRoom(state: StackState): number {
  return Math.max(0, state.settings.poolBytes - poolUse(state));
}
