/** ICMP (RFC 792). */
import { checksum, get32, get8, put16, put32 } from './bytes.js';

export const ICMP_HEADER_BYTES = 8;
/** An error quotes this much of the payload that caused it. */
export const QUOTED_PAYLOAD_BYTES = 8;

export const IcmpType = {
  echoReply: 0,
  unreachable: 3,
  sourceQuench: 4,
  redirect: 5,
  echo: 8,
  timeExceeded: 11,
  parameterProblem: 12,
} as const;

export const Unreachable = { network: 0, host: 1, protocol: 2, port: 3 } as const;
export const TimeExceeded = { inReassembly: 1 } as const;

const ERROR_TYPES: readonly number[] = [
  IcmpType.unreachable,
  IcmpType.sourceQuench,
  IcmpType.redirect,
  IcmpType.timeExceeded,
  IcmpType.parameterProblem,
];

export function isIcmpError(type: number): boolean {
  return ERROR_TYPES.includes(type);
}

export interface Icmp {
  type: number;
  code: number;
  /** The header's second word: an echo's identifier and sequence number. */
  rest: number;
  data: Uint8Array;
}

export function decodeIcmp(bytes: Uint8Array): Icmp | 'tooShort' | 'badChecksum' {
  if (bytes.length < ICMP_HEADER_BYTES) return 'tooShort';
  if (checksum(bytes) !== 0) return 'badChecksum';
  const data = bytes.subarray(ICMP_HEADER_BYTES);
  return { type: get8(bytes, 0), code: get8(bytes, 1), rest: get32(bytes, 4), data };
}

export function encodeIcmp({ type, code, rest, data }: Icmp): Uint8Array {
  const bytes = new Uint8Array(ICMP_HEADER_BYTES + data.length);
  bytes[0] = type;
  bytes[1] = code;
  put32(bytes, 4, rest);
  bytes.set(data, ICMP_HEADER_BYTES);
  put16(bytes, 2, checksum(bytes));
  return bytes;
}
