/** UDP (RFC 768). */
import { get16, put16 } from './bytes.js';
import { IP_HEADER_BYTES, MAX_PACKET_BYTES, Protocol, transportChecksum, type Addresses } from './ip.js';

export const UDP_HEADER_BYTES = 8;
export const MAX_UDP_DATA_BYTES = MAX_PACKET_BYTES - IP_HEADER_BYTES - UDP_HEADER_BYTES;
const NO_CHECKSUM = 0;
/** The other way to write a checksum of zero. */
const NEGATIVE_ZERO = 0xffff;

export interface Udp {
  sourcePort: number;
  destinationPort: number;
  data: Uint8Array;
}

export function decodeUdp(
  addresses: Addresses,
  payload: Uint8Array,
): Udp | 'tooShort' | 'badLength' | 'badChecksum' {
  if (payload.length < UDP_HEADER_BYTES) return 'tooShort';
  const length = get16(payload, 4);
  if (length < UDP_HEADER_BYTES || length > payload.length) return 'badLength';
  const bytes = payload.subarray(0, length);
  if (get16(bytes, 6) !== NO_CHECKSUM && transportChecksum(addresses, Protocol.udp, bytes) !== 0) {
    return 'badChecksum';
  }
  return {
    sourcePort: get16(bytes, 0),
    destinationPort: get16(bytes, 2),
    data: bytes.subarray(UDP_HEADER_BYTES),
  };
}

export function encodeUdp(addresses: Addresses, { sourcePort, destinationPort, data }: Udp): Uint8Array {
  const bytes = new Uint8Array(UDP_HEADER_BYTES + data.length);
  put16(bytes, 0, sourcePort);
  put16(bytes, 2, destinationPort);
  put16(bytes, 4, bytes.length);
  bytes.set(data, UDP_HEADER_BYTES);
  put16(bytes, 6, transportChecksum(addresses, Protocol.udp, bytes) || NEGATIVE_ZERO);
  return bytes;
}
