/** Answers pings, and tells sockets of the errors that concern them. */
import { get16, get32 } from '../wire/bytes.js';
import {
  decodeIcmp,
  encodeIcmp,
  IcmpType,
  QUOTED_PAYLOAD_BYTES,
  Unreachable,
  type Icmp,
} from '../wire/icmp.js';
import { IP_HEADER_BYTES, ipHeaderLength, Protocol, readPacket, type Packet } from '../wire/ip.js';
import { deliverToRawSockets } from './datagrams.js';
import { replyAddresses, sendPacket } from './ip-output.js';
import { findConnected } from './socket-table.js';
import type { SocketError, Stack } from './state.js';
import { endConnection } from './tcp/connection.js';

const UNREACHABLE_ERRORS: Partial<Record<number, SocketError>> = {
  [Unreachable.network]: 'ENETUNREACH',
  [Unreachable.protocol]: 'ECONNREFUSED',
  [Unreachable.port]: 'ECONNREFUSED',
};

function reportUnreachable(stack: Stack, { code, data }: Icmp): void {
  const { state } = stack;
  const quote = readPacket(data);
  if (ipHeaderLength(data) < IP_HEADER_BYTES || quote.payload.length < QUOTED_PAYLOAD_BYTES) {
    state.counters.icmp.badQuote++;
    return;
  }
  const error = UNREACHABLE_ERRORS[code] ?? 'EHOSTUNREACH';
  const local = { address: quote.source, port: get16(quote.payload, 0) };
  const remote = { address: quote.destination, port: get16(quote.payload, 2) };
  if (quote.protocol === Protocol.udp) {
    const socket = findConnected(state, 'udp', local, remote);
    if (!socket) return;
    socket.error = error;
    stack.wake(socket, 'read');
  } else if (quote.protocol === Protocol.tcp) {
    // Only an attempt to connect gives up at once (RFC 5461, section 4).
    const socket = findConnected(state, 'tcp', local, remote);
    const tcp = socket?.connection;
    if (socket && tcp?.state === 'syn-sent' && get32(quote.payload, 4) === tcp.iss)
      endConnection(stack, socket, error);
  }
}

export function receiveIcmp(stack: Stack, packet: Packet): void {
  const counters = stack.state.counters.icmp;
  counters.received++;
  const icmp = decodeIcmp(packet.payload);
  if (typeof icmp === 'string') {
    counters[icmp]++;
    return;
  }
  if (icmp.type === IcmpType.echo) {
    // As in BSD, raw sockets do not see the requests that the stack answers.
    counters.echoesReceived++;
    const addresses = replyAddresses(stack, packet);
    if (!addresses) return;
    counters.echoRepliesSent++;
    sendPacket(stack, addresses, Protocol.icmp, encodeIcmp({ ...icmp, type: IcmpType.echoReply }));
    return;
  }
  if (icmp.type === IcmpType.echoReply) counters.echoRepliesReceived++;
  if (icmp.type === IcmpType.unreachable) {
    counters.unreachablesReceived++;
    reportUnreachable(stack, icmp);
  }
  deliverToRawSockets(stack, packet);
}
