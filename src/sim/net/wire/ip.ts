/** IPv4 (RFC 791). Options are skipped, and never sent. */
import { checksum, get16, get32, get8, put16, put32 } from './bytes.js';

export const IP_HEADER_BYTES = 20;
export const MAX_IP_HEADER_BYTES = 60;
export const MAX_PACKET_BYTES = 0xffff;
/** A fragment's offset counts in these. */
export const FRAGMENT_UNIT = 8;
const VERSION = 4;
const MORE_FRAGMENTS = 0x2000;
const OFFSET_MASK = 0x1fff;

export const Protocol = { icmp: 1, tcp: 6, udp: 17 } as const;

export interface Addresses {
  source: number;
  destination: number;
}

export interface IpHeader extends Addresses {
  protocol: number;
  typeOfService: number;
  timeToLive: number;
  id: number;
  /** In bytes. */
  offset: number;
  moreFragments: boolean;
}

export interface Packet extends IpHeader {
  /** The header and the payload, as they came. */
  bytes: Uint8Array;
  payload: Uint8Array;
}

export type IpFault =
  'tooShort' | 'badVersion' | 'badHeaderLength' | 'badChecksum' | 'badLength' | 'truncated';

export function ipHeaderLength(bytes: Uint8Array): number {
  return (get8(bytes, 0) & 0xf) * 4;
}

/** Checks nothing, so it also reads the part of a packet that an ICMP error quotes. */
export function readPacket(bytes: Uint8Array): Packet {
  const fragment = get16(bytes, 6);
  return {
    typeOfService: get8(bytes, 1),
    id: get16(bytes, 4),
    offset: (fragment & OFFSET_MASK) * FRAGMENT_UNIT,
    moreFragments: (fragment & MORE_FRAGMENTS) !== 0,
    timeToLive: get8(bytes, 8),
    protocol: get8(bytes, 9),
    source: get32(bytes, 12),
    destination: get32(bytes, 16),
    bytes,
    payload: bytes.subarray(ipHeaderLength(bytes)),
  };
}

export function decodePacket(bytes: Uint8Array): Packet | IpFault {
  if (bytes.length < IP_HEADER_BYTES) return 'tooShort';
  if (get8(bytes, 0) >> 4 !== VERSION) return 'badVersion';
  const headerLength = ipHeaderLength(bytes);
  if (headerLength < IP_HEADER_BYTES || headerLength > bytes.length) return 'badHeaderLength';
  if (checksum(bytes.subarray(0, headerLength)) !== 0) return 'badChecksum';
  const length = get16(bytes, 2);
  if (length < headerLength) return 'badLength';
  if (length > bytes.length) return 'truncated';
  return readPacket(bytes.subarray(0, length));
}

export function encodePacket(header: IpHeader, payload: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(IP_HEADER_BYTES + payload.length);
  bytes[0] = (VERSION << 4) | (IP_HEADER_BYTES / 4);
  bytes[1] = header.typeOfService;
  put16(bytes, 2, bytes.length);
  put16(bytes, 4, header.id);
  put16(bytes, 6, (header.offset / FRAGMENT_UNIT) | (header.moreFragments ? MORE_FRAGMENTS : 0));
  bytes[8] = header.timeToLive;
  bytes[9] = header.protocol;
  put32(bytes, 12, header.source);
  put32(bytes, 16, header.destination);
  put16(bytes, 10, checksum(bytes.subarray(0, IP_HEADER_BYTES)));
  bytes.set(payload, IP_HEADER_BYTES);
  return bytes;
}

/** The checksum of TCP and UDP, which covers a pseudo-header. */
export function transportChecksum(addresses: Addresses, protocol: number, bytes: Uint8Array): number {
  return checksum(bytes, addresses.source + addresses.destination + protocol + bytes.length);
}
