/** Everything that a stack remembers. */
import * as v from 'valibot';
import { count, fields, flag, integer, nullable, u32 } from '../../engine/saved-state.js';
import { ETHERNET_MTU } from '../wire/ethernet.js';
import { QUOTED_PAYLOAD_BYTES } from '../wire/icmp.js';
import { IP_HEADER_BYTES, MAX_IP_HEADER_BYTES, MAX_PACKET_BYTES } from '../wire/ip.js';
import { MAX_WINDOW_SHIFT, TCP_HEADER_BYTES } from '../wire/tcp.js';
import { counters } from './counters.js';
import * as limits from './limits.js';
import { byteQueue, bytes, mac, time, timer, u16, u8, upTo } from './saved-fields.js';

/** Errors by their POSIX names. */
const ERRORS = [
  'EACCES',
  'EADDRINUSE',
  'EADDRNOTAVAIL',
  'EALREADY',
  'ECONNREFUSED',
  'ECONNRESET',
  'EDESTADDRREQ',
  'EEXIST',
  'EHOSTUNREACH',
  'EINPROGRESS',
  'EINVAL',
  'EISCONN',
  'EMSGSIZE',
  'ENETDOWN',
  'ENETUNREACH',
  'ENOBUFS',
  'ENOTCONN',
  'EOPNOTSUPP',
  'EPIPE',
  'ESRCH',
  'ETIMEDOUT',
  'EWOULDBLOCK',
] as const;
export type SocketError = (typeof ERRORS)[number];

export const MIN_MSS = limits.MIN_MTU - IP_HEADER_BYTES - TCP_HEADER_BYTES;
export const MAX_INTERFACE_NAME = 15;

const endpoint = fields({ address: u32, port: u16 });
const pieces = upTo(limits.MAX_PIECES, fields({ start: count, data: bytes(MAX_PACKET_BYTES) }));
const bufferSize = integer(1, limits.MAX_BUFFER_BYTES);

/**
 * The transmission control block, with RFC 9293's names. Sequence numbers here do not wrap: they start below 2^32 and
 * keep counting, and only their low 32 bits go on the wire.
 */
const connection = fields({
  state: v.picklist([
    'syn-sent',
    'syn-received',
    'established',
    'fin-wait-1',
    'fin-wait-2',
    'close-wait',
    'closing',
    'last-ack',
    'time-wait',
  ]),
  iss: u32,
  sndUna: count,
  sndNxt: count,
  /** The highest `sndNxt` so far, which a time-out sets back. */
  sndMax: count,
  sndWnd: count,
  sndWl1: count,
  maxSndWnd: count,
  rcvNxt: count,
  /** The right edge of the window that the peer was offered. */
  rcvAdv: count,
  /** Null without window scaling. */
  sndShift: nullable(integer(0, MAX_WINDOW_SHIFT)),
  rcvShift: integer(0, MAX_WINDOW_SHIFT),
  mss: integer(MIN_MSS, limits.LOOPBACK_MTU),
  outOfOrder: pieces,
  /** Where the peer's FIN is, once it has been seen. */
  finSequence: nullable(count),

  cwnd: integer(MIN_MSS, Number.MAX_SAFE_INTEGER),
  ssthresh: count,
  duplicateAcks: count,
  /** `sndMax` at the last loss. */
  recover: count,
  inRecovery: flag,

  srttNs: nullable(time),
  rttvarNs: time,
  rtoNs: v.pipe(time, v.minValue(1)),
  /** The segment whose round trip is being measured. */
  timed: nullable(fields({ sequence: count, sentAtNs: time })),
  /** Time-outs and probes since the last progress. */
  retries: count,
  lastSentNs: time,
  lastReceivedNs: time,
  /** Until then, an ACK that makes no sense gets no answer. */
  nextChallengeNs: time,
  retransmitAtNs: timer,
  persistAtNs: timer,
  acknowledgeAtNs: timer,
  /** The end of a handshake, of FIN-WAIT-2 or of TIME-WAIT; in other states the next keep-alive check. */
  expireAtNs: timer,
});

const options = fields({
  sendBuffer: bufferSize,
  receiveBuffer: bufferSize,
  sendLowWater: bufferSize,
  receiveLowWater: bufferSize,
  reuseAddress: flag,
  reusePort: flag,
  broadcast: flag,
  keepAlive: flag,
  noDelay: flag,
  timeToLive: u8,
  typeOfService: u8,
});

const socket = fields({
  id: count,
  protocol: v.picklist(['tcp', 'udp', 'icmp']),
  /** Zeros where it is not bound. */
  local: endpoint,
  remote: nullable(endpoint),
  options,
  /** What the next call reports. */
  error: nullable(v.picklist(ERRORS)),
  cannotSend: flag,
  cannotReceive: flag,
  /** Its user has closed it, and it lasts only until its connection ends. */
  orphaned: flag,
  /** Set while it listens. */
  backlog: nullable(integer(0, limits.MAX_BACKLOG)),
  /** The socket whose `accept` it waits for. */
  listener: nullable(count),
  connection: nullable(connection),
  /** From the first byte that is not acknowledged. */
  sending: byteQueue(limits.MAX_BUFFER_BYTES),
  received: byteQueue(limits.MAX_BUFFER_BYTES),
  datagrams: upTo(limits.MAX_POOL_DATAGRAMS, fields({ from: endpoint, data: bytes(MAX_PACKET_BYTES) })),
  /** The sum of their lengths. */
  datagramBytes: count,
});

const address = fields({ address: u32, mask: u32, broadcast: u32 });

const networkInterface = fields({
  name: v.pipe(v.string(), v.maxLength(MAX_INTERFACE_NAME)),
  /** Null for the loopback interface. */
  mac: nullable(mac),
  up: flag,
  mtu: integer(limits.MIN_MTU, limits.LOOPBACK_MTU),
  /** The first is the primary one, and the others are aliases. */
  addresses: upTo(limits.MAX_ADDRESSES, address),
  counters: fields({
    packetsReceived: count,
    bytesReceived: count,
    packetsSent: count,
    bytesSent: count,
    dropped: count,
  }),
});

const ethernet = v.pipe(
  networkInterface,
  v.check(({ mac, mtu }) => mac !== null && mtu <= ETHERNET_MTU, 'This is no Ethernet interface'),
);

const route = fields({ destination: u32, mask: u32, gateway: u32, direct: flag, uses: count });

/** `mac` is null while ARP asks for it, and `expiresAtNs` is then the time of the next request. */
const neighbour = fields({ address: u32, mac: nullable(mac), expiresAtNs: time, requests: count });

const reassembly = fields({
  source: u32,
  destination: u32,
  protocol: u8,
  id: u16,
  /** The first fragment's header and the start of its payload, once it has come. */
  first: nullable(bytes(MAX_IP_HEADER_BYTES + QUOTED_PAYLOAD_BYTES)),
  /** The whole payload's, once the last fragment has come. */
  length: nullable(u16),
  pieces,
  expiresAtNs: time,
});

const settings = fields({
  /** Whether hosts send it packets for other networks, which it refuses. */
  router: flag,
  /** How much data, and how many datagrams, all sockets together may hold. */
  poolBytes: integer(0, limits.MAX_POOL_BYTES),
  poolDatagrams: integer(0, limits.MAX_POOL_DATAGRAMS),
  /** A socket's datagrams, with their overhead, may take this many times its receive buffer's size. */
  efficiency: u32,
  tcpSendBuffer: bufferSize,
  tcpReceiveBuffer: bufferSize,
  udpSendBuffer: bufferSize,
  udpReceiveBuffer: bufferSize,
});

function isConsistent({ connection: tcp, remote, sending, datagrams, datagramBytes }: Socket): boolean {
  if (datagramBytes !== datagrams.reduce((sum, { data }) => sum + data.length, 0)) return false;
  if (!tcp) return true;
  const synAndFin = 2;
  return (
    remote !== null &&
    tcp.iss <= tcp.sndUna &&
    tcp.sndUna <= tcp.sndNxt &&
    tcp.sndNxt <= tcp.sndMax &&
    tcp.sndMax <= tcp.sndUna + sending.length + synAndFin &&
    tcp.rcvAdv - tcp.rcvNxt <= limits.MAX_BUFFER_BYTES
  );
}

export const stackState = fields({
  settings,
  loopback: networkInterface,
  ethernet: nullable(ethernet),
  routes: upTo(limits.MAX_ROUTES, route),
  neighbours: upTo(limits.MAX_NEIGHBOURS, neighbour),
  unresolved: upTo(limits.MAX_UNRESOLVED_PACKETS, fields({ nextHop: u32, packet: bytes(ETHERNET_MTU) })),
  looped: upTo(limits.MAX_LOOPBACK_PACKETS, bytes(limits.LOOPBACK_MTU)),
  reassemblies: upTo(limits.MAX_REASSEMBLIES, reassembly),
  sockets: upTo(
    limits.MAX_SOCKETS,
    v.pipe(socket, v.check(isConsistent, "A socket's sequence numbers or sizes contradict each other")),
  ),
  nextSocketId: count,
  nextPacketId: u16,
  nextPort: u16,
  /** No timer fires before this. */
  deadlineNs: timer,
  counters,
});

export type StackState = v.InferOutput<typeof stackState>;
export type Settings = v.InferOutput<typeof settings>;
export type NetworkInterface = v.InferOutput<typeof networkInterface>;
export type InterfaceAddress = v.InferOutput<typeof address>;
export type Route = v.InferOutput<typeof route>;
export type Neighbour = v.InferOutput<typeof neighbour>;
export type Reassembly = v.InferOutput<typeof reassembly>;
export type Socket = v.InferOutput<typeof socket>;
export type SocketOptions = v.InferOutput<typeof options>;
export type Connection = v.InferOutput<typeof connection>;

/** A stack's state, and the world around it. The stack's functions call these, which must not call them back. */
export interface Stack {
  readonly state: StackState;
  nowNs(): number;
  transmit(frame: Uint8Array): void;
  /** The socket may have become ready in that direction. */
  wake(socket: Socket, direction: 'read' | 'write'): void;
}

/** The time for a timer that fires after `delayNs`. Every timer is set through this. */
export function after(stack: Stack, delayNs: number): number {
  const atNs = stack.nowNs() + delayNs;
  stack.state.deadlineNs = Math.min(atNs, stack.state.deadlineNs ?? atNs);
  return atNs;
}
