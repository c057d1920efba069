/**
 * A TCP/IP stack on simulated time. Its owner hands it frames, empties its loopback queue and runs its timers.
 * Nothing happens between such calls and those of sockets.ts.
 */
import { KiB } from '../../units.js';
import { ANY_ADDRESS, BROADCAST_MAC, isGroupMac, isLoopback, LOOPBACK_ADDRESS } from '../wire/address.js';
import { decodeFrame, EtherType } from '../wire/ethernet.js';
import { IcmpType, Unreachable } from '../wire/icmp.js';
import { decodePacket, Protocol, type Packet } from '../wire/ip.js';
import { zeroCounters } from './counters.js';
import { receiveUdp, SENDER_BYTES } from './datagrams.js';
import { reassemble, runReassemblyTimers } from './fragments.js';
import { receiveIcmp } from './icmp-input.js';
import { interfaceAddress, newInterface } from './interfaces.js';
import { sendIcmpError } from './ip-output.js';
import { LOOPBACK_MTU, MAX_POOL_BYTES, MAX_POOL_DATAGRAMS } from './limits.js';
import { receiveArp, runArpTimers } from './link.js';
import { isBroadcast, isOwnAddress, isUnicast } from './routes.js';
import { FIRST_DYNAMIC_PORT } from './socket-table.js';
import type { NetworkInterface, Settings, Stack, StackState } from './state.js';
import { receiveTcp } from './tcp/input.js';
import { runTcpTimers } from './tcp/timers.js';

/** The buffer sizes are BSD's. */
export const DEFAULT_SETTINGS: Settings = {
  router: false,
  poolBytes: MAX_POOL_BYTES,
  poolDatagrams: MAX_POOL_DATAGRAMS,
  efficiency: 2,
  tcpSendBuffer: 16 * KiB,
  tcpReceiveBuffer: 16 * KiB,
  udpSendBuffer: 9 * KiB,
  udpReceiveBuffer: 40 * (KiB + SENDER_BYTES),
};

export function newStackState(settings: Partial<Settings> = {}): StackState {
  const loopback = newInterface('lo0', null, LOOPBACK_MTU);
  return {
    settings: { ...DEFAULT_SETTINGS, ...settings },
    loopback: { ...loopback, up: true, addresses: [interfaceAddress(LOOPBACK_ADDRESS)] },
    ethernet: null,
    routes: [],
    neighbours: [],
    unresolved: [],
    looped: [],
    reassemblies: [],
    sockets: [],
    nextSocketId: 1,
    nextPacketId: 1,
    nextPort: FIRST_DYNAMIC_PORT,
    deadlineNs: null,
    counters: zeroCounters(),
  };
}

function countReceived({ counters }: NetworkInterface, bytes: Uint8Array): void {
  counters.packetsReceived++;
  counters.bytesReceived += bytes.length;
}

export function receiveFrame(stack: Stack, bytes: Uint8Array): void {
  const { ethernet, counters } = stack.state;
  if (!ethernet?.up) return;
  const frame = decodeFrame(bytes);
  if (!frame || isGroupMac(frame.source)) {
    counters.ethernet.malformed++;
    return;
  }
  if (frame.destination !== ethernet.mac && frame.destination !== BROADCAST_MAC) {
    counters.ethernet.notForUs++;
    return;
  }
  countReceived(ethernet, bytes);
  if (frame.type === EtherType.arp) receiveArp(stack, frame.payload);
  else if (frame.type === EtherType.ip)
    receivePacket(stack, ethernet, frame.payload, frame.destination === BROADCAST_MAC);
  else counters.ethernet.unknownType++;
}

/** Receives the oldest packet that this host sent to itself. False if there is none. */
export function receiveLooped(stack: Stack): boolean {
  const { looped, loopback } = stack.state;
  const packet = looped.shift();
  if (!packet) return false;
  countReceived(loopback, packet);
  receivePacket(stack, loopback, packet, false);
  return true;
}

/** RFC 1122, section 3.2.1.3. A host that asks for its address has 0.0.0.0. */
function hasBadAddress({ state }: Stack, via: NetworkInterface, { source, destination }: Packet): boolean {
  if (source !== ANY_ADDRESS && !isUnicast(state, source)) return true;
  return via !== state.loopback && (isOwnAddress(state, source) || isLoopback(destination));
}

function isForUs({ state }: Stack, via: NetworkInterface, { destination, protocol }: Packet): boolean {
  // A BOOTP reply goes to the address that it is about to give.
  const awaitsAddress = via.addresses.length === 0 && protocol === Protocol.udp;
  return isOwnAddress(state, destination) || isBroadcast(state, destination) || awaitsAddress;
}

function receivePacket(
  stack: Stack,
  via: NetworkInterface,
  bytes: Uint8Array,
  wasLinkBroadcast: boolean,
): void {
  const counters = stack.state.counters.ip;
  counters.received++;
  const packet = decodePacket(bytes);
  if (typeof packet === 'string') {
    counters[packet]++;
  } else if (hasBadAddress(stack, via, packet)) {
    counters.badAddress++;
  } else if (!isForUs(stack, via, packet)) {
    counters.notForUs++;
    if (stack.state.settings.router && !wasLinkBroadcast) {
      sendIcmpError(stack, packet, IcmpType.unreachable, Unreachable.network);
    }
  } else {
    const whole = packet.moreFragments || packet.offset > 0 ? reassemble(stack, packet) : packet;
    if (whole) deliver(stack, whole);
  }
}

const RECEIVERS: Partial<Record<number, (stack: Stack, packet: Packet) => void>> = {
  [Protocol.icmp]: receiveIcmp,
  [Protocol.tcp]: receiveTcp,
  [Protocol.udp]: receiveUdp,
};

function deliver(stack: Stack, packet: Packet): void {
  const receive = RECEIVERS[packet.protocol];
  stack.state.counters.ip[receive ? 'delivered' : 'unknownProtocol']++;
  if (receive) receive(stack, packet);
  else sendIcmpError(stack, packet, IcmpType.unreachable, Unreachable.protocol);
}

/** Does what is due. Afterwards `state.deadlineNs` is null or in the future. */
export function runTimers(stack: Stack): void {
  const { state } = stack;
  if (state.deadlineNs === null || state.deadlineNs > stack.nowNs()) return;
  state.deadlineNs = null;
  const nextNs = Math.min(runArpTimers(stack), runReassemblyTimers(stack), runTcpTimers(stack));
  if (nextNs < (state.deadlineNs ?? Infinity)) state.deadlineNs = nextNs;
}
