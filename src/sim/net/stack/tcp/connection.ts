/** The beginning and the end of a connection, and what its other parts share. */
import { NS_PER_SECOND } from '../../../units.js';
import { IP_HEADER_BYTES } from '../../wire/ip.js';
import { MAX_WINDOW_FIELD, TCP_HEADER_BYTES, type Segment } from '../../wire/tcp.js';
import { findPath } from '../routes.js';
import { removeSocket, socketById } from '../socket-table.js';
import { after, MIN_MSS, type Connection, type Socket, type SocketError, type Stack } from '../state.js';
import { INITIAL_RTO_NS, initialWindow } from './congestion.js';

/** For a peer that names none (RFC 9293, section 3.7.1). */
export const DEFAULT_MSS = 536;
const HANDSHAKE_TIME_NS = 75 * NS_PER_SECOND;
/** Twice the maximum segment lifetime. An orphan also waits this long for the peer's FIN. */
const TIME_WAIT_NS = 60 * NS_PER_SECOND;
export const KEEP_ALIVE_IDLE_NS = 2 * 3600 * NS_PER_SECOND;
/** Initial sequence numbers follow a clock (RFC 9293, section 3.4.1), and step for each socket. */
const ISS_TICK_NS = 4000;
const ISS_STEP = 64_000;

/** The number nearest to `near` whose low 32 bits are `onWire`. */
export function unwrap(onWire: number, near: number): number {
  return near + ((onWire - near) | 0);
}

export function isOpening({ state }: Connection): boolean {
  return state === 'syn-sent' || state === 'syn-received';
}

/** Whether our FIN is still to be sent or acknowledged. */
export function owesFin({ state }: Connection): boolean {
  return state === 'fin-wait-1' || state === 'closing' || state === 'last-ack';
}

export function expectsData({ state }: Connection): boolean {
  return state === 'established' || state === 'fin-wait-1' || state === 'fin-wait-2';
}

/** The largest segment that the path carries, and of which a buffer of that size holds two. */
export function largestSegment({ state }: Stack, socket: Socket, bufferBytes: number): number {
  const path = findPath(state, socket.remote!.address);
  const onPath = typeof path === 'string' ? DEFAULT_MSS : path.via.mtu - IP_HEADER_BYTES - TCP_HEADER_BYTES;
  return Math.max(MIN_MSS, Math.min(onPath, bufferBytes >> 1));
}

/** The socket has both of its endpoints. */
export function beginConnection(
  stack: Stack,
  socket: Socket,
  state: 'syn-sent' | 'syn-received',
): Connection {
  const nowNs = stack.nowNs();
  const iss = (Math.floor(nowNs / ISS_TICK_NS) + socket.id * ISS_STEP + (socket.local.address << 24)) >>> 0;
  let rcvShift = 0;
  while (socket.options.receiveBuffer >> rcvShift > MAX_WINDOW_FIELD) rcvShift++;
  socket.connection = {
    state,
    iss,
    sndUna: iss,
    sndNxt: iss,
    sndMax: iss,
    sndWnd: 0,
    sndWl1: 0,
    maxSndWnd: 0,
    rcvNxt: 0,
    rcvAdv: 0,
    sndShift: null,
    rcvShift,
    mss: DEFAULT_MSS,
    outOfOrder: [],
    finSequence: null,
    cwnd: DEFAULT_MSS,
    ssthresh: Number.MAX_SAFE_INTEGER,
    duplicateAcks: 0,
    recover: iss,
    inRecovery: false,
    srttNs: null,
    rttvarNs: 0,
    rtoNs: INITIAL_RTO_NS,
    timed: null,
    retries: 0,
    lastSentNs: nowNs,
    lastReceivedNs: nowNs,
    nextChallengeNs: nowNs,
    retransmitAtNs: null,
    persistAtNs: null,
    acknowledgeAtNs: null,
    expireAtNs: after(stack, HANDSHAKE_TIME_NS),
  };
  return socket.connection;
}

/** Takes what the peer's SYN says. Any data in it is left for the peer to send again. */
export function acceptSyn(stack: Stack, socket: Socket, tcp: Connection, syn: Segment): void {
  // What our own SYN offered, if we have sent it, counts from here.
  tcp.rcvAdv += syn.sequence + 1 - tcp.rcvNxt;
  tcp.rcvNxt = syn.sequence + 1;
  tcp.sndWl1 = syn.sequence;
  tcp.sndWnd = tcp.maxSndWnd = syn.window;
  tcp.sndShift = syn.windowShift ?? null;
  if (tcp.sndShift === null) tcp.rcvShift = 0;
  const peerMss = Math.max(MIN_MSS, syn.mss ?? DEFAULT_MSS);
  tcp.mss = Math.min(peerMss, largestSegment(stack, socket, socket.options.sendBuffer));
}

export function establish(stack: Stack, socket: Socket, tcp: Connection): void {
  tcp.state = 'established';
  tcp.cwnd = initialWindow(tcp);
  stack.state.counters.tcp.connectionsEstablished++;
  setExpiry(stack, socket, tcp);
  const listener = socketById(stack.state, socket.listener);
  if (listener) stack.wake(listener, 'read');
  else stack.wake(socket, 'write');
}

/** Sets `expireAtNs` for the state that the connection is in. */
export function setExpiry(stack: Stack, socket: Socket, tcp: Connection): void {
  if (isOpening(tcp)) return;
  if (tcp.state === 'time-wait' || (tcp.state === 'fin-wait-2' && socket.orphaned)) {
    tcp.expireAtNs = after(stack, TIME_WAIT_NS);
  } else {
    tcp.expireAtNs = socket.options.keepAlive ? after(stack, KEEP_ALIVE_IDLE_NS) : null;
  }
}

/** The CLOSED state. What was received can still be read. */
export function endConnection(stack: Stack, socket: Socket, error: SocketError | null): void {
  const { state } = stack;
  const counters = state.counters.tcp;
  counters.connectionsClosed++;
  if (error && socket.connection)
    counters[isOpening(socket.connection) ? 'attemptsFailed' : 'connectionsDropped']++;
  socket.connection = null;
  socket.error = error;
  socket.cannotSend = socket.cannotReceive = true;
  socket.sending.take();
  if (socket.orphaned || socket.listener !== null) return removeSocket(state, socket);
  stack.wake(socket, 'read');
  stack.wake(socket, 'write');
}
