/** Below IP: sending on an interface, and ARP (RFC 826; RFC 1122, section 2.3.2). */
import { NS_PER_SECOND } from '../../units.js';
import { ANY_ADDRESS, BROADCAST_MAC, isGroupMac } from '../wire/address.js';
import { ArpOperation, decodeArp, encodeArp, encodeFrame, EtherType } from '../wire/ethernet.js';
import { MAX_LOOPBACK_PACKETS, MAX_NEIGHBOURS, MAX_UNRESOLVED_PACKETS } from './limits.js';
import { directPath, hasAddress, isBroadcast, isUnicast, type Path } from './routes.js';
import { after, type Neighbour, type Stack } from './state.js';

const NEIGHBOUR_LIFETIME_NS = 20 * 60 * NS_PER_SECOND;
const REQUEST_INTERVAL_NS = NS_PER_SECOND;
const MAX_REQUESTS = 5;

function sendFrame(stack: Stack, destination: number, type: number, payload: Uint8Array): void {
  const { ethernet } = stack.state;
  if (!ethernet?.up) return;
  const frame = encodeFrame({ destination, source: ethernet.mac ?? 0, type, payload });
  ethernet.counters.packetsSent++;
  ethernet.counters.bytesSent += frame.length;
  stack.transmit(frame);
}

function loopBack({ state }: Stack, packet: Uint8Array): void {
  const { counters } = state.loopback;
  if (state.looped.length >= MAX_LOOPBACK_PACKETS) {
    counters.dropped++;
    return;
  }
  counters.packetsSent++;
  counters.bytesSent += packet.length;
  state.looped.push(packet);
}

export function sendOnLink(stack: Stack, { via, nextHop }: Path, packet: Uint8Array): void {
  const { state } = stack;
  if (via === state.loopback) return loopBack(stack, packet);
  if (isBroadcast(state, nextHop)) {
    // An interface does not hear its own frames, but a broadcast is for this host too.
    loopBack(stack, packet);
    return sendFrame(stack, BROADCAST_MAC, EtherType.ip, packet);
  }
  const known = findNeighbour(stack, nextHop);
  if (known && known.mac !== null && known.expiresAtNs > stack.nowNs()) {
    return sendFrame(stack, known.mac, EtherType.ip, packet);
  }
  if (state.unresolved.push({ nextHop, packet }) > MAX_UNRESOLVED_PACKETS) {
    state.unresolved.shift();
    state.counters.arp.packetsDropped++;
  }
  if (known?.mac !== null) ask(stack, replaceNeighbour(stack, nextHop));
}

function findNeighbour({ state }: Stack, address: number): Neighbour | undefined {
  return state.neighbours.find((neighbour) => neighbour.address === address);
}

function takeUnresolved({ state }: Stack, address: number): Uint8Array[] {
  const waiting = state.unresolved.filter(({ nextHop }) => nextHop === address);
  state.unresolved = state.unresolved.filter(({ nextHop }) => nextHop !== address);
  return waiting.map(({ packet }) => packet);
}

function forget(stack: Stack, neighbour: Neighbour): void {
  const { state } = stack;
  state.neighbours.splice(state.neighbours.indexOf(neighbour), 1);
  state.counters.arp.packetsDropped += takeUnresolved(stack, neighbour.address).length;
}

function replaceNeighbour(stack: Stack, address: number): Neighbour {
  const { state } = stack;
  const neighbour: Neighbour = { address, mac: null, expiresAtNs: 0, requests: 0 };
  state.neighbours = [...state.neighbours.filter((other) => other.address !== address), neighbour];
  if (state.neighbours.length > MAX_NEIGHBOURS) forget(stack, state.neighbours[0]!);
  return neighbour;
}

export function learnNeighbour(stack: Stack, address: number, mac: number): void {
  const neighbour = replaceNeighbour(stack, address);
  neighbour.mac = mac;
  neighbour.expiresAtNs = stack.nowNs() + NEIGHBOUR_LIFETIME_NS;
  for (const packet of takeUnresolved(stack, address)) sendFrame(stack, mac, EtherType.ip, packet);
}

/** With our own address as the target, this announces it. */
export function sendArpRequest(stack: Stack, sender: number, target: number): void {
  const { ethernet, counters } = stack.state;
  const request = {
    operation: ArpOperation.request,
    senderMac: ethernet?.mac ?? 0,
    sender,
    targetMac: 0,
    target,
  };
  counters.arp.requestsSent++;
  sendFrame(stack, BROADCAST_MAC, EtherType.arp, encodeArp(request));
}

function ask(stack: Stack, neighbour: Neighbour): void {
  const { state } = stack;
  const sender = directPath(state, neighbour.address)?.source ?? state.ethernet?.addresses[0]?.address;
  neighbour.requests++;
  neighbour.expiresAtNs = after(stack, REQUEST_INTERVAL_NS);
  sendArpRequest(stack, sender ?? ANY_ADDRESS, neighbour.address);
}

export function receiveArp(stack: Stack, bytes: Uint8Array): void {
  const { state } = stack;
  const counters = state.counters.arp;
  counters.received++;
  const arp = decodeArp(bytes);
  if (!arp || isGroupMac(arp.senderMac)) {
    counters.malformed++;
    return;
  }
  if (hasAddress(state.ethernet, arp.sender)) {
    counters.conflicts++;
    return;
  }
  const isForUs = hasAddress(state.ethernet, arp.target);
  if (isUnicast(state, arp.sender) && (isForUs || findNeighbour(stack, arp.sender))) {
    learnNeighbour(stack, arp.sender, arp.senderMac);
  }
  if (!isForUs || arp.operation !== ArpOperation.request) return;
  const reply = encodeArp({
    operation: ArpOperation.reply,
    senderMac: state.ethernet?.mac ?? 0,
    sender: arp.target,
    targetMac: arp.senderMac,
    target: arp.sender,
  });
  counters.repliesSent++;
  sendFrame(stack, arp.senderMac, EtherType.arp, reply);
}

/** Repeats the requests that are due, and returns when the next one is. */
export function runArpTimers(stack: Stack): number {
  let nextNs = Infinity;
  for (const neighbour of stack.state.neighbours.filter(({ mac }) => mac === null)) {
    if (neighbour.expiresAtNs > stack.nowNs()) nextNs = Math.min(nextNs, neighbour.expiresAtNs);
    else if (neighbour.requests < MAX_REQUESTS) ask(stack, neighbour);
    else forget(stack, neighbour);
  }
  return nextNs;
}
