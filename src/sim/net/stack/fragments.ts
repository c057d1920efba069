/** IP reassembly (RFC 791, section 3.2; RFC 1122, section 3.3.2). */
import { NS_PER_SECOND } from '../../units.js';
import { IcmpType, TimeExceeded } from '../wire/icmp.js';
import {
  encodePacket,
  FRAGMENT_UNIT,
  IP_HEADER_BYTES,
  MAX_PACKET_BYTES,
  readPacket,
  type Packet,
} from '../wire/ip.js';
import { quoteOf, sendIcmpError } from './ip-output.js';
import { MAX_REASSEMBLIES } from './limits.js';
import { addPiece, bytesIn, endOf } from './pieces.js';
import { after, type Reassembly, type Stack } from './state.js';

const REASSEMBLY_TIME_NS = 30 * NS_PER_SECOND;

function reassemblyFor(stack: Stack, { source, destination, protocol, id }: Packet): Reassembly {
  const { reassemblies, counters } = stack.state;
  const found = reassemblies.find(
    (other) =>
      other.id === id &&
      other.source === source &&
      other.destination === destination &&
      other.protocol === protocol,
  );
  if (found) return found;
  if (reassemblies.length >= MAX_REASSEMBLIES)
    counters.ip.fragmentsDropped += reassemblies.shift()!.pieces.length;
  const expiresAtNs = after(stack, REASSEMBLY_TIME_NS);
  const reassembly = {
    source,
    destination,
    protocol,
    id,
    first: null,
    length: null,
    pieces: [],
    expiresAtNs,
  };
  reassemblies.push(reassembly);
  return reassembly;
}

function discard({ state }: Stack, reassembly: Reassembly): void {
  state.reassemblies.splice(state.reassemblies.indexOf(reassembly), 1);
}

/** Returns the whole packet when this fragment completes it. */
export function reassemble(stack: Stack, fragment: Packet): Packet | undefined {
  const counters = stack.state.counters.ip;
  const { offset, payload, moreFragments } = fragment;
  const end = offset + payload.length;
  counters.fragmentsReceived++;
  const isRagged = moreFragments && payload.length % FRAGMENT_UNIT !== 0;
  if (payload.length === 0 || isRagged || IP_HEADER_BYTES + end > MAX_PACKET_BYTES) {
    counters.fragmentsDropped++;
    return undefined;
  }

  const reassembly = reassemblyFor(stack, fragment);
  const { pieces } = reassembly;
  if (addPiece(pieces, { start: offset, data: payload }) === 0) counters.fragmentsDropped++;
  if (offset === 0) reassembly.first ??= new Uint8Array(quoteOf(fragment));
  if (!moreFragments) reassembly.length ??= end;
  const { length, first } = reassembly;
  if (length === null) return undefined;
  if (pieces.some((piece) => endOf(piece) > length)) {
    counters.fragmentsDropped += pieces.length;
    discard(stack, reassembly);
    return undefined;
  }
  if (!first || bytesIn(pieces) !== length) return undefined;

  discard(stack, reassembly);
  counters.reassembled++;
  const header = { ...readPacket(first), moreFragments: false };
  return readPacket(encodePacket(header, Buffer.concat(pieces.map(({ data }) => data))));
}

/** Gives up on the packets whose time is over, and returns when the next one's is. */
export function runReassemblyTimers(stack: Stack): number {
  const { reassemblies, counters } = stack.state;
  for (const reassembly of reassemblies.filter(({ expiresAtNs }) => expiresAtNs <= stack.nowNs())) {
    discard(stack, reassembly);
    counters.ip.fragmentsTimedOut += reassembly.pieces.length;
    if (reassembly.first) {
      sendIcmpError(stack, readPacket(reassembly.first), IcmpType.timeExceeded, TimeExceeded.inReassembly);
    }
  }
  return Math.min(...reassemblies.map(({ expiresAtNs }) => expiresAtNs));
}
