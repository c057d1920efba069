/** What a connection sends, and when (RFC 9293, sections 3.7.4 and 3.8.6). */
import { NO_BYTES } from '../../wire/bytes.js';
import { Protocol, type Addresses } from '../../wire/ip.js';
import {
  ACK,
  encodeSegment,
  FIN,
  MAX_WINDOW_FIELD,
  PSH,
  RST,
  segmentLength,
  SYN,
  type Segment,
} from '../../wire/tcp.js';
import { sendPacket } from '../ip-output.js';
import {
  after,
  type Connection,
  type Socket,
  type SocketError,
  type SocketOptions,
  type Stack,
} from '../state.js';
import { congestionWindow, initialWindow, MAX_RTO_NS } from './congestion.js';
import { endConnection, expectsData, isOpening, largestSegment, owesFin } from './connection.js';

function transmit(stack: Stack, addresses: Addresses, segment: Segment, options?: SocketOptions): void {
  const counters = stack.state.counters.tcp;
  counters.sent++;
  if (segment.flags & (SYN | FIN | RST) && segment.data.length === 0) counters.controlSegmentsSent++;
  if (segment.flags & RST) counters.resetsSent++;
  // A segment that cannot be sent is as good as lost, and the timers deal with that.
  sendPacket(stack, addresses, Protocol.tcp, encodeSegment(addresses, segment), options);
}

/** Answers a segment that belongs to no connection (section 3.10.7.1). */
export function refuse(stack: Stack, from: Addresses, segment: Segment): void {
  if (segment.flags & RST) return;
  const hasAck = (segment.flags & ACK) !== 0;
  const addresses = { source: from.destination, destination: from.source };
  transmit(stack, addresses, {
    sourcePort: segment.destinationPort,
    destinationPort: segment.sourcePort,
    sequence: hasAck ? segment.acknowledgment : 0,
    acknowledgment: hasAck ? 0 : segment.sequence + segmentLength(segment),
    flags: hasAck ? RST : RST | ACK,
    window: 0,
    data: NO_BYTES,
  });
}

export function receiveSpace({ options, received }: Socket): number {
  return Math.max(0, options.receiveBuffer - received.length);
}

export function offeredWindow(tcp: Connection): number {
  return Math.max(0, tcp.rcvAdv - tcp.rcvNxt);
}

/** Its right edge never moves left, and moves right only in steps that are worth a segment. */
function receiveWindow(socket: Socket, tcp: Connection): number {
  const window = Math.min(receiveSpace(socket), MAX_WINDOW_FIELD << tcp.rcvShift);
  const offered = offeredWindow(tcp);
  return window - offered >= Math.min(socket.options.receiveBuffer / 2, tcp.mss) ? window : offered;
}

function sendSegment(
  stack: Stack,
  socket: Socket,
  tcp: Connection,
  sequence: number,
  flags: number,
  data = NO_BYTES,
): void {
  const { local, options } = socket;
  const remote = socket.remote!;
  const shift = flags & SYN ? 0 : tcp.rcvShift;
  const window = Math.min(receiveWindow(socket, tcp) >> shift, MAX_WINDOW_FIELD);
  const segment: Segment = {
    sourcePort: local.port,
    destinationPort: remote.port,
    sequence,
    acknowledgment: tcp.rcvNxt,
    flags,
    window,
    data,
  };
  if (flags & SYN) {
    segment.mss = largestSegment(stack, socket, options.receiveBuffer);
    if (tcp.state === 'syn-sent' || tcp.sndShift !== null) segment.windowShift = tcp.rcvShift;
  }
  tcp.rcvAdv = Math.max(tcp.rcvAdv, tcp.rcvNxt + (window << shift));
  tcp.acknowledgeAtNs = null;
  transmit(stack, { source: local.address, destination: remote.address }, segment, options);
}

/** Sends what takes sequence numbers, and times it. Returns how many it took. */
function sendReliably(
  stack: Stack,
  socket: Socket,
  tcp: Connection,
  sequence: number,
  flags: number,
  data = NO_BYTES,
): number {
  const counters = stack.state.counters.tcp;
  const length = data.length + (flags & (SYN | FIN) ? 1 : 0);
  if (sequence < tcp.sndMax) {
    // Karn's rule: its ACK could be for either copy.
    tcp.timed = null;
    counters.segmentsRetransmitted++;
    counters.bytesRetransmitted += data.length;
  } else {
    tcp.timed ??= { sequence, sentAtNs: stack.nowNs() };
    if (data.length > 0) counters.dataSegmentsSent++;
    counters.dataBytesSent += data.length;
  }
  if (tcp.persistAtNs !== null) tcp.retries = 0;
  tcp.persistAtNs = null;
  tcp.retransmitAtNs ??= after(stack, tcp.rtoNs);
  tcp.lastSentNs = stack.nowNs();
  tcp.sndMax = Math.max(tcp.sndMax, sequence + length);
  sendSegment(stack, socket, tcp, sequence, flags, data);
  return length;
}

export function sendSyn(stack: Stack, socket: Socket, tcp: Connection): void {
  tcp.sndNxt =
    tcp.iss + sendReliably(stack, socket, tcp, tcp.iss, tcp.state === 'syn-sent' ? SYN : SYN | ACK);
}

/** Up to `length` bytes from `sequence`, with the FIN if that comes next. */
function sendData(stack: Stack, socket: Socket, tcp: Connection, sequence: number, length: number): number {
  const offset = sequence - tcp.sndUna;
  const data = socket.sending.peek(offset, length);
  const isLast = offset + data.length === socket.sending.length;
  const flags = ACK | (isLast && data.length > 0 ? PSH : 0) | (isLast && owesFin(tcp) ? FIN : 0);
  return sendReliably(stack, socket, tcp, sequence, flags, data);
}

export function retransmitOldest(stack: Stack, socket: Socket, tcp: Connection): void {
  const length = sendData(stack, socket, tcp, tcp.sndUna, Math.min(tcp.mss, tcp.sndMax - tcp.sndUna));
  tcp.sndNxt = Math.max(tcp.sndNxt, tcp.sndUna + length);
}

export function sendAck(stack: Stack, socket: Socket, tcp: Connection): void {
  if (tcp.state === 'syn-received') return sendSyn(stack, socket, tcp);
  stack.state.counters.tcp.acksSent++;
  // A window probe's byte is beyond the peer's window, and so would be an ACK that came after it.
  sendSegment(stack, socket, tcp, tcp.persistAtNs === null ? tcp.sndMax : tcp.sndNxt, ACK);
}

/** An old sequence number makes the peer answer. */
export function sendKeepAlive(stack: Stack, socket: Socket, tcp: Connection): void {
  stack.state.counters.tcp.keepAliveProbes++;
  sendSegment(stack, socket, tcp, tcp.sndUna - 1, ACK);
}

function armPersistTimer(stack: Stack, tcp: Connection): void {
  tcp.persistAtNs = after(stack, Math.min(tcp.rtoNs * 2 ** tcp.retries, MAX_RTO_NS));
}

/** Fills a window that seemed too small to use, or sends one byte against a closed one. */
export function probeWindow(stack: Stack, socket: Socket, tcp: Connection): void {
  if (socket.sending.length === 0) return;
  if (tcp.sndWnd > 0) {
    tcp.retries = 0;
    tcp.sndNxt = tcp.sndUna + sendData(stack, socket, tcp, tcp.sndUna, Math.min(tcp.sndWnd, tcp.mss));
    return;
  }
  stack.state.counters.tcp.windowProbesSent++;
  tcp.sndMax = Math.max(tcp.sndMax, tcp.sndUna + 1);
  sendSegment(stack, socket, tcp, tcp.sndUna, ACK, socket.sending.peek(0, 1));
  armPersistTimer(stack, tcp);
}

/** Nagle's algorithm, and the sender's part in avoiding silly windows. */
function isWorthSending(socket: Socket, tcp: Connection, length: number, unsent: number): boolean {
  if (length === unsent && owesFin(tcp)) return true;
  if (length <= 0) return false;
  if (length === tcp.mss || tcp.sndNxt < tcp.sndMax || length >= tcp.maxSndWnd / 2) return true;
  return length === unsent && (tcp.sndUna === tcp.sndMax || socket.options.noDelay);
}

/** Sends all that the windows allow. With `mustAcknowledge`, at least an ACK goes out. */
export function output(stack: Stack, socket: Socket, tcp: Connection, mustAcknowledge = false): void {
  if (isOpening(tcp)) return;
  const wasIdle = tcp.sndUna === tcp.sndMax && stack.nowNs() - tcp.lastSentNs > tcp.rtoNs;
  if (wasIdle) tcp.cwnd = Math.min(tcp.cwnd, initialWindow(tcp));

  const end = tcp.sndUna + socket.sending.length;
  const windowEnd = tcp.sndUna + Math.min(tcp.sndWnd, congestionWindow(tcp));
  while (tcp.sndNxt <= end) {
    const length = Math.max(0, Math.min(end - tcp.sndNxt, windowEnd - tcp.sndNxt, tcp.mss));
    if (!isWorthSending(socket, tcp, length, end - tcp.sndNxt)) break;
    tcp.sndNxt += sendData(stack, socket, tcp, tcp.sndNxt, length);
    mustAcknowledge = false;
  }
  if (tcp.sndNxt < end && tcp.retransmitAtNs === null && tcp.persistAtNs === null)
    armPersistTimer(stack, tcp);
  if (mustAcknowledge) sendAck(stack, socket, tcp);
}

/** Tells the peer of the room that the user has made by reading, if there is enough to matter. */
export function updateWindow(stack: Stack, socket: Socket, tcp: Connection): void {
  const offered = offeredWindow(tcp);
  const gain = receiveWindow(socket, tcp) - offered;
  const isMuch = gain >= Math.min(2 * tcp.mss, socket.options.receiveBuffer / 2);
  if (!expectsData(tcp) || gain === 0 || !(isMuch || offered < tcp.mss)) return;
  stack.state.counters.tcp.windowUpdatesSent++;
  sendAck(stack, socket, tcp);
}

export function abortConnection(stack: Stack, socket: Socket, tcp: Connection, error: SocketError): void {
  if (tcp.state !== 'syn-sent' && tcp.state !== 'time-wait')
    sendSegment(stack, socket, tcp, tcp.sndNxt, RST | ACK);
  endConnection(stack, socket, error);
}
