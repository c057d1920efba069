/** SEGMENT ARRIVES (RFC 9293, section 3.10.7), with the checks of RFC 5961. */
import type { Packet } from '../../wire/ip.js';
import { ACK, decodeSegment, FIN, RST, segmentLength, SYN, type Segment } from '../../wire/tcp.js';
import { isOwnAddress, isUnicast } from '../routes.js';
import { findConnected, isBoundTo, mostSpecific, openSocket, pendingOf } from '../socket-table.js';
import { after, type Connection, type Socket, type Stack } from '../state.js';
import { measureRoundTrip, onDuplicateAck, onNewAck } from './congestion.js';
import {
  acceptSyn,
  beginConnection,
  endConnection,
  establish,
  expectsData,
  owesFin,
  setExpiry,
  unwrap,
} from './connection.js';
import { abortConnection, output, refuse, retransmitOldest, sendAck, sendSyn } from './output.js';
import { receiveContent, windowEnd } from './receive.js';

export function receiveTcp(stack: Stack, packet: Packet): void {
  const { state } = stack;
  const counters = state.counters.tcp;
  counters.received++;
  const segment = decodeSegment(packet, packet.payload);
  if (typeof segment === 'string') {
    counters[segment]++;
    return;
  }
  if (!isUnicast(state, packet.source) || !isOwnAddress(state, packet.destination)) {
    state.counters.ip.badAddress++;
    return;
  }
  if (segment.flags & RST) counters.resetsReceived++;
  const local = { address: packet.destination, port: segment.destinationPort };
  const socket = findConnected(state, 'tcp', local, { address: packet.source, port: segment.sourcePort });
  const tcp = socket?.connection;
  if (socket && tcp) {
    if (tcp.state === 'syn-sent') return inSynSent(stack, socket, tcp, packet, segment);
    if (!reopens(tcp, segment)) return inOtherStates(stack, socket, tcp, packet, segment);
    endConnection(stack, socket, null);
  }
  const listener = mostSpecific(
    state.sockets.filter((other) => other.backlog !== null && isBoundTo(other, local)),
  );
  if (!listener || segment.flags & ACK) return refuse(stack, packet, segment);
  if (isRequest(segment)) inListen(stack, listener, packet, segment);
}

function isRequest({ flags }: Segment): boolean {
  return (flags & (SYN | ACK | RST)) === SYN;
}

/** RFC 1122, section 4.2.2.13. */
function reopens(tcp: Connection, segment: Segment): boolean {
  return (
    tcp.state === 'time-wait' && isRequest(segment) && unwrap(segment.sequence, tcp.rcvNxt) >= tcp.rcvNxt
  );
}

function inListen(stack: Stack, listener: Socket, packet: Packet, syn: Segment): void {
  const { state } = stack;
  // BSD lets half as many again wait as were asked for.
  const isFull = pendingOf(state, listener).length > 1.5 * (listener.backlog ?? 0);
  const socket = isFull ? 'ENOBUFS' : openSocket(state, 'tcp');
  if (socket === 'ENOBUFS') {
    state.counters.tcp.listenOverflows++;
    return;
  }
  socket.listener = listener.id;
  socket.options = { ...listener.options };
  socket.local = { address: packet.destination, port: syn.destinationPort };
  socket.remote = { address: packet.source, port: syn.sourcePort };
  state.counters.tcp.connectionsAccepted++;
  const tcp = beginConnection(stack, socket, 'syn-received');
  acceptSyn(stack, socket, tcp, syn);
  sendSyn(stack, socket, tcp);
}

function acknowledgesSyn(tcp: Connection, segment: Segment): boolean {
  return unwrap(segment.acknowledgment, tcp.iss) === tcp.iss + 1;
}

function completeHandshake(stack: Stack, socket: Socket, tcp: Connection): void {
  advanceUna(stack, tcp, tcp.iss + 1);
  establish(stack, socket, tcp);
}

function inSynSent(stack: Stack, socket: Socket, tcp: Connection, packet: Packet, segment: Segment): void {
  const hasAck = (segment.flags & ACK) !== 0;
  if (hasAck && !acknowledgesSyn(tcp, segment)) return refuse(stack, packet, segment);
  if (segment.flags & RST) {
    if (hasAck) endConnection(stack, socket, 'ECONNREFUSED');
    return;
  }
  if (!(segment.flags & SYN)) return;
  tcp.lastReceivedNs = stack.nowNs();
  acceptSyn(stack, socket, tcp, segment);
  if (hasAck) {
    completeHandshake(stack, socket, tcp);
    output(stack, socket, tcp, true);
  } else {
    tcp.state = 'syn-received';
    sendSyn(stack, socket, tcp);
  }
}

function onReset(stack: Stack, socket: Socket, tcp: Connection, sequence: number): void {
  if (sequence === tcp.rcvNxt) {
    const isOver = tcp.state === 'time-wait' || tcp.state === 'closing' || tcp.state === 'last-ack';
    const error = tcp.state === 'syn-received' ? 'ECONNREFUSED' : 'ECONNRESET';
    endConnection(stack, socket, isOver && socket.sending.length === 0 ? null : error);
  } else if (sequence <= windowEnd(socket, tcp) && sequence >= tcp.rcvNxt - socket.options.receiveBuffer) {
    // A peer that really has no connection answers this with a reset that fits exactly.
    sendAck(stack, socket, tcp);
  }
}

/** Two ends that have lost step would answer each other's ACKs for ever (RFC 5961, section 7). */
function challenge(stack: Stack, socket: Socket, tcp: Connection, segment: Segment): void {
  if (segmentLength(segment) === 0) {
    if (stack.nowNs() < tcp.nextChallengeNs) return;
    tcp.nextChallengeNs = stack.nowNs() + 2 * tcp.rtoNs;
  }
  sendAck(stack, socket, tcp);
}

function inOtherStates(
  stack: Stack,
  socket: Socket,
  tcp: Connection,
  packet: Packet,
  segment: Segment,
): void {
  const counters = stack.state.counters.tcp;
  const { flags, data } = segment;
  const sequence = unwrap(segment.sequence, tcp.rcvNxt);
  if (flags & RST) return onReset(stack, socket, tcp, sequence);

  // After a simultaneous open, the peer's SYN comes again with the ACK of ours.
  const isSynAck = tcp.state === 'syn-received' && (flags & ACK) !== 0 && sequence === tcp.rcvNxt - 1;
  if (flags & SYN && !isSynAck) return sendAck(stack, socket, tcp);
  // A FIN or a window probe puts the peer's next number one beyond the window.
  if (sequence > windowEnd(socket, tcp) + 1) {
    counters.segmentsAfterWindow++;
    return challenge(stack, socket, tcp, segment);
  }
  if (!(flags & ACK)) return;
  if (tcp.state === 'syn-received') {
    if (!acknowledgesSyn(tcp, segment)) return refuse(stack, packet, segment);
    completeHandshake(stack, socket, tcp);
  }
  if (flags & SYN) return output(stack, socket, tcp, true);

  const acknowledgment = unwrap(segment.acknowledgment, tcp.sndUna);
  if (acknowledgment > tcp.sndMax) {
    counters.acksOfUnsentData++;
    return challenge(stack, socket, tcp, segment);
  }
  if (socket.orphaned && expectsData(tcp) && data.length > 0 && sequence + data.length > tcp.rcvNxt) {
    counters.segmentsAfterClose++;
    return abortConnection(stack, socket, tcp, 'ECONNRESET');
  }
  tcp.lastReceivedNs = stack.nowNs();
  processAck(stack, socket, tcp, segment, sequence, acknowledgment);
  if (!socket.connection) return;

  const isOld = sequence < tcp.rcvNxt && sequence + segmentLength(segment) <= tcp.rcvNxt;
  let mustAcknowledge = isOld;
  if (isOld) {
    counters.duplicateSegments++;
    if (tcp.state === 'time-wait' && flags & FIN) setExpiry(stack, socket, tcp);
  } else if (expectsData(tcp)) {
    mustAcknowledge = receiveContent(stack, socket, tcp, { start: sequence, data }, (flags & FIN) !== 0);
  }
  output(stack, socket, tcp, mustAcknowledge);
}

function advanceUna(stack: Stack, tcp: Connection, acknowledgment: number): void {
  if (tcp.timed && acknowledgment > tcp.timed.sequence) {
    measureRoundTrip(tcp, Math.max(0, stack.nowNs() - tcp.timed.sentAtNs));
    stack.state.counters.tcp.roundTripsTimed++;
    tcp.timed = null;
  }
  tcp.sndUna = acknowledgment;
  tcp.sndNxt = Math.max(tcp.sndNxt, acknowledgment);
  tcp.retries = 0;
  tcp.persistAtNs = null;
  tcp.retransmitAtNs = acknowledgment < tcp.sndMax ? after(stack, tcp.rtoNs) : null;
}

function processAck(
  stack: Stack,
  socket: Socket,
  tcp: Connection,
  segment: Segment,
  sequence: number,
  acknowledgment: number,
): void {
  const counters = stack.state.counters.tcp;
  const acknowledged = acknowledgment - tcp.sndUna;
  if (acknowledged < 0) return;
  const window = segment.window * 2 ** (tcp.sndShift ?? 0);
  const isDuplicate =
    acknowledged === 0 &&
    segmentLength(segment) === 0 &&
    window === tcp.sndWnd &&
    window > 0 &&
    tcp.retransmitAtNs !== null;
  // The window counts from the acknowledgment, so it must move with it, also in a retransmitted segment.
  if (acknowledged > 0 || sequence > tcp.sndWl1 || (sequence === tcp.sndWl1 && window > tcp.sndWnd)) {
    tcp.sndWnd = window;
    tcp.sndWl1 = Math.max(tcp.sndWl1, sequence);
    tcp.maxSndWnd = Math.max(tcp.maxSndWnd, window);
  }

  if (isDuplicate) {
    counters.duplicateAcks++;
    if (!onDuplicateAck(tcp)) return;
    counters.fastRetransmits++;
    retransmitOldest(stack, socket, tcp);
  } else if (acknowledged > 0) {
    const isFinAcknowledged = owesFin(tcp) && acknowledged > socket.sending.length;
    counters.acksReceived++;
    counters.bytesAcknowledged += socket.sending.take(acknowledged).length;
    advanceUna(stack, tcp, acknowledgment);
    if (onNewAck(tcp, acknowledged)) retransmitOldest(stack, socket, tcp);
    if (isFinAcknowledged) onFinAcknowledged(stack, socket, tcp);
    stack.wake(socket, 'write');
  }
}

function onFinAcknowledged(stack: Stack, socket: Socket, tcp: Connection): void {
  if (tcp.state === 'last-ack') return endConnection(stack, socket, null);
  tcp.state = tcp.state === 'closing' ? 'time-wait' : 'fin-wait-2';
  setExpiry(stack, socket, tcp);
}
