/** TCP segments (RFC 9293, section 3.1), with the window scale option (RFC 7323). */
import { bytes16, get16, get32, get8, put16, put32 } from './bytes.js';
import { Protocol, transportChecksum, type Addresses } from './ip.js';

export const TCP_HEADER_BYTES = 20;
export const MAX_WINDOW_FIELD = 0xffff;
export const MAX_WINDOW_SHIFT = 14;

export const FIN = 0x01;
export const SYN = 0x02;
export const RST = 0x04;
export const PSH = 0x08;
export const ACK = 0x10;

const Option = { end: 0, noOperation: 1, maximumSegmentSize: 2, windowScale: 3 } as const;
const MSS_OPTION_BYTES = 4;
const SCALE_OPTION_BYTES = 3;

export interface Segment {
  sourcePort: number;
  destinationPort: number;
  sequence: number;
  acknowledgment: number;
  flags: number;
  window: number;
  mss?: number;
  windowShift?: number;
  data: Uint8Array;
}

export type TcpFault = 'tooShort' | 'badChecksum' | 'badOffset' | 'badOptions';

/** How many sequence numbers it takes. */
export function segmentLength({ flags, data }: Segment): number {
  return data.length + (flags & SYN ? 1 : 0) + (flags & FIN ? 1 : 0);
}

export function decodeSegment(addresses: Addresses, bytes: Uint8Array): Segment | TcpFault {
  if (bytes.length < TCP_HEADER_BYTES) return 'tooShort';
  if (transportChecksum(addresses, Protocol.tcp, bytes) !== 0) return 'badChecksum';
  const dataOffset = (get8(bytes, 12) >> 4) * 4;
  if (dataOffset < TCP_HEADER_BYTES || dataOffset > bytes.length) return 'badOffset';
  const segment: Segment = {
    sourcePort: get16(bytes, 0),
    destinationPort: get16(bytes, 2),
    sequence: get32(bytes, 4),
    acknowledgment: get32(bytes, 8),
    flags: get8(bytes, 13),
    window: get16(bytes, 14),
    data: bytes.subarray(dataOffset),
  };
  return readOptions(bytes.subarray(TCP_HEADER_BYTES, dataOffset), segment) ? segment : 'badOptions';
}

function readOptions(options: Uint8Array, segment: Segment): boolean {
  for (let at = 0; at < options.length && options[at] !== Option.end;) {
    const kind = options[at];
    if (kind === Option.noOperation) {
      at++;
      continue;
    }
    const length = get8(options, at + 1);
    if (length < 2 || at + length > options.length) return false;
    if (kind === Option.maximumSegmentSize && length === MSS_OPTION_BYTES)
      segment.mss = get16(options, at + 2);
    if (kind === Option.windowScale && length === SCALE_OPTION_BYTES) {
      segment.windowShift = Math.min(get8(options, at + 2), MAX_WINDOW_SHIFT);
    }
    at += length;
  }
  return true;
}

export function encodeSegment(addresses: Addresses, segment: Segment): Uint8Array {
  const options: number[] = [];
  if (segment.mss !== undefined)
    options.push(Option.maximumSegmentSize, MSS_OPTION_BYTES, ...bytes16(segment.mss));
  if (segment.windowShift !== undefined) {
    options.push(Option.noOperation, Option.windowScale, SCALE_OPTION_BYTES, segment.windowShift);
  }
  const dataOffset = TCP_HEADER_BYTES + options.length;
  const bytes = new Uint8Array(dataOffset + segment.data.length);
  put16(bytes, 0, segment.sourcePort);
  put16(bytes, 2, segment.destinationPort);
  put32(bytes, 4, segment.sequence);
  put32(bytes, 8, segment.acknowledgment);
  bytes[12] = (dataOffset / 4) << 4;
  bytes[13] = segment.flags;
  put16(bytes, 14, segment.window);
  bytes.set(options, TCP_HEADER_BYTES);
  bytes.set(segment.data, dataOffset);
  put16(bytes, 16, transportChecksum(addresses, Protocol.tcp, bytes));
  return bytes;
}
