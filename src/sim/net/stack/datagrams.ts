/** UDP and raw ICMP sockets. */
import type { Endpoint } from '../wire/address.js';
import { IcmpType, Unreachable } from '../wire/icmp.js';
import { Protocol, type Packet } from '../wire/ip.js';
import { decodeUdp, encodeUdp, MAX_UDP_DATA_BYTES } from '../wire/udp.js';
import { sendIcmpError, sendPacket } from './ip-output.js';
import { findPath, isBroadcast, isUnicast } from './routes.js';
import {
  findConnected,
  freePort,
  isBoundTo,
  MBUF_BYTES,
  mostSpecific,
  poolRoom,
  queuedDatagrams,
} from './socket-table.js';
import type { Socket, SocketError, Stack } from './state.js';

/** The sender's `struct sockaddr_in` counts against the receive buffer. */
export const SENDER_BYTES = 16;

/** False if it does not fit. */
function enqueue(stack: Stack, socket: Socket, from: Endpoint, data: Uint8Array): boolean {
  const { state } = stack;
  const { datagrams, options } = socket;
  if (socket.cannotReceive) return true;
  const isFull =
    socket.datagramBytes + data.length + (datagrams.length + 1) * SENDER_BYTES > options.receiveBuffer ||
    socket.datagramBytes + datagrams.length * MBUF_BYTES > state.settings.efficiency * options.receiveBuffer;
  if (isFull) return false;
  if (data.length > poolRoom(state) || queuedDatagrams(state) >= state.settings.poolDatagrams) {
    state.counters.pool.drops++;
    return false;
  }
  datagrams.push({ from, data: new Uint8Array(data) });
  socket.datagramBytes += data.length;
  stack.wake(socket, 'read');
  return true;
}

export function receiveUdp(stack: Stack, packet: Packet): void {
  const { state } = stack;
  const counters = state.counters.udp;
  counters.received++;
  const udp = decodeUdp(packet, packet.payload);
  if (typeof udp === 'string') {
    counters[udp]++;
    return;
  }
  const from = { address: packet.source, port: udp.sourcePort };
  const to = { address: packet.destination, port: udp.destinationPort };
  const bound = state.sockets.filter(
    (socket) => socket.protocol === 'udp' && !socket.remote && to.port !== 0 && isBoundTo(socket, to),
  );
  const isForAll = isBroadcast(state, to.address);
  const one = findConnected(state, 'udp', to, from) ?? mostSpecific(bound);
  if (!one) {
    counters.noPort++;
    if (isForAll) counters.noPortBroadcast++;
    return sendIcmpError(stack, packet, IcmpType.unreachable, Unreachable.port);
  }
  for (const socket of isForAll ? bound : [one]) {
    if (!enqueue(stack, socket, from, udp.data)) counters.socketFull++;
  }
}

/** Every raw socket whose addresses fit gets the message, with its IP header. */
export function deliverToRawSockets(stack: Stack, packet: Packet): void {
  for (const socket of stack.state.sockets) {
    if (socket.protocol !== 'icmp' || !isBoundTo(socket, { address: packet.destination, port: 0 })) continue;
    if (socket.remote && socket.remote.address !== packet.source) continue;
    enqueue(stack, socket, { address: packet.source, port: 0 }, packet.bytes);
  }
}

export function sendDatagram(
  stack: Stack,
  socket: Socket,
  data: Uint8Array,
  to: Endpoint,
): SocketError | undefined {
  const { state } = stack;
  const { local, options } = socket;
  if (data.length > options.sendBuffer) return 'EMSGSIZE';
  const path = findPath(state, to.address);
  if (typeof path === 'string') {
    state.counters.ip.noRoute++;
    return path;
  }
  if (isBroadcast(state, to.address) && !options.broadcast) return 'EACCES';
  const source = isUnicast(state, local.address) ? local.address : path.source;
  const addresses = { source, destination: to.address };
  if (socket.protocol === 'icmp') {
    state.counters.ip.rawSent++;
    return sendPacket(stack, addresses, Protocol.icmp, data, options);
  }
  if (to.port === 0) return 'EADDRNOTAVAIL';
  if (data.length > MAX_UDP_DATA_BYTES) return 'EMSGSIZE';
  local.port ||= freePort(state);
  state.counters.udp.sent++;
  const udp = encodeUdp(addresses, { sourcePort: local.port, destinationPort: to.port, data });
  return sendPacket(stack, addresses, Protocol.udp, udp, options);
}
