/** Ethernet II frames without their check sequence (RFC 894), and ARP (RFC 826). */
import { get16, get32, get48, get8, put16, put32, put48 } from './bytes.js';

export const ETHERNET_HEADER_BYTES = 14;
export const ETHERNET_MTU = 1500;
export const MAX_FRAME_BYTES = ETHERNET_HEADER_BYTES + ETHERNET_MTU;
const MIN_FRAME_BYTES = 60;

export const EtherType = { ip: 0x0800, arp: 0x0806 } as const;

export interface Frame {
  destination: number;
  source: number;
  type: number;
  /** With any padding. */
  payload: Uint8Array;
}

export function decodeFrame(bytes: Uint8Array): Frame | undefined {
  if (bytes.length < ETHERNET_HEADER_BYTES || bytes.length > MAX_FRAME_BYTES) return undefined;
  return {
    destination: get48(bytes, 0),
    source: get48(bytes, 6),
    type: get16(bytes, 12),
    payload: bytes.subarray(ETHERNET_HEADER_BYTES),
  };
}

export function encodeFrame({ destination, source, type, payload }: Frame): Uint8Array {
  const bytes = new Uint8Array(Math.max(MIN_FRAME_BYTES, ETHERNET_HEADER_BYTES + payload.length));
  put48(bytes, 0, destination);
  put48(bytes, 6, source);
  put16(bytes, 12, type);
  bytes.set(payload, ETHERNET_HEADER_BYTES);
  return bytes;
}

export const HARDWARE_ETHERNET = 1;
export const MAC_BYTES = 6;
const ADDRESS_BYTES = 4;
const ARP_BYTES = 28;

export const ArpOperation = { request: 1, reply: 2 } as const;

export interface Arp {
  operation: number;
  senderMac: number;
  sender: number;
  targetMac: number;
  target: number;
}

export function decodeArp(bytes: Uint8Array): Arp | undefined {
  const isForIpOverEthernet =
    get16(bytes, 0) === HARDWARE_ETHERNET &&
    get16(bytes, 2) === EtherType.ip &&
    get8(bytes, 4) === MAC_BYTES &&
    get8(bytes, 5) === ADDRESS_BYTES;
  if (bytes.length < ARP_BYTES || !isForIpOverEthernet) return undefined;
  return {
    operation: get16(bytes, 6),
    senderMac: get48(bytes, 8),
    sender: get32(bytes, 14),
    targetMac: get48(bytes, 18),
    target: get32(bytes, 24),
  };
}

export function encodeArp(arp: Arp): Uint8Array {
  const bytes = new Uint8Array(ARP_BYTES);
  put16(bytes, 0, HARDWARE_ETHERNET);
  put16(bytes, 2, EtherType.ip);
  bytes[4] = MAC_BYTES;
  bytes[5] = ADDRESS_BYTES;
  put16(bytes, 6, arp.operation);
  put48(bytes, 8, arp.senderMac);
  put32(bytes, 14, arp.sender);
  put48(bytes, 18, arp.targetMac);
  put32(bytes, 24, arp.target);
  return bytes;
}
