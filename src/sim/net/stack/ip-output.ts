/** Sending IP packets, in fragments if need be, and ICMP's errors. */
import { isLoopback } from '../wire/address.js';
import { get8 } from '../wire/bytes.js';
import { encodeIcmp, IcmpType, isIcmpError, QUOTED_PAYLOAD_BYTES } from '../wire/icmp.js';
import {
  encodePacket,
  FRAGMENT_UNIT,
  IP_HEADER_BYTES,
  ipHeaderLength,
  MAX_PACKET_BYTES,
  Protocol,
  type Addresses,
  type IpHeader,
  type Packet,
} from '../wire/ip.js';
import { sendOnLink } from './link.js';
import { findPath, isOwnAddress, isUnicast } from './routes.js';
import type { SocketError, SocketOptions, Stack } from './state.js';

type Service = Pick<SocketOptions, 'timeToLive' | 'typeOfService'>;

export const DEFAULT_SERVICE: Service = { timeToLive: 64, typeOfService: 0 };

export function sendPacket(
  stack: Stack,
  { source, destination }: Addresses,
  protocol: number,
  payload: Uint8Array,
  { timeToLive, typeOfService } = DEFAULT_SERVICE,
): SocketError | undefined {
  const { state } = stack;
  const counters = state.counters.ip;
  if (IP_HEADER_BYTES + payload.length > MAX_PACKET_BYTES) return 'EMSGSIZE';
  const path = findPath(state, destination);
  if (typeof path === 'string') {
    counters.noRoute++;
    return path;
  }
  if (isLoopback(source) && path.via !== state.loopback) return 'EADDRNOTAVAIL';
  if (path.route) path.route.uses++;
  counters.sent++;
  const id = state.nextPacketId;
  state.nextPacketId = (id + 1) & 0xffff;
  const header: IpHeader = {
    source,
    destination,
    protocol,
    timeToLive,
    typeOfService,
    id,
    offset: 0,
    moreFragments: false,
  };

  const room = path.via.mtu - IP_HEADER_BYTES;
  if (payload.length <= room) {
    sendOnLink(stack, path, encodePacket(header, payload));
    return undefined;
  }
  counters.fragmented++;
  const step = room - (room % FRAGMENT_UNIT);
  for (let offset = 0; offset < payload.length; offset += step) {
    const fragment = { ...header, offset, moreFragments: offset + step < payload.length };
    counters.fragmentsSent++;
    sendOnLink(stack, path, encodePacket(fragment, payload.subarray(offset, offset + step)));
  }
  return undefined;
}

/** The addresses for an answer to `packet`, which may have been a broadcast. */
export function replyAddresses({ state }: Stack, packet: Addresses): Addresses | undefined {
  const path = findPath(state, packet.source);
  if (typeof path === 'string' || !isUnicast(state, packet.source)) return undefined;
  const source = isOwnAddress(state, packet.destination) ? packet.destination : path.source;
  return { source, destination: packet.source };
}

/** What an ICMP error repeats of a packet. */
export function quoteOf({ bytes }: Packet): Uint8Array {
  return bytes.subarray(0, ipHeaderLength(bytes) + QUOTED_PAYLOAD_BYTES);
}

/** Sends none about a broadcast, a later fragment or another error (RFC 1122, section 3.2.2). */
export function sendIcmpError(stack: Stack, about: Packet, type: number, code: number): void {
  const addresses = replyAddresses(stack, about);
  const isAboutError = about.protocol === Protocol.icmp && isIcmpError(get8(about.payload, 0));
  if (!addresses || isAboutError || about.offset > 0 || !isUnicast(stack.state, about.destination)) return;
  stack.state.counters.icmp[type === IcmpType.unreachable ? 'unreachablesSent' : 'timeExceededSent']++;
  sendPacket(stack, addresses, Protocol.icmp, encodeIcmp({ type, code, rest: 0, data: quoteOf(about) }));
}
