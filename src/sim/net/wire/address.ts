/** IPv4 addresses are unsigned 32-bit numbers, and Ethernet addresses 48-bit ones. */
import { bytes32 } from './bytes.js';

export const ANY_ADDRESS = 0;
export const BROADCAST_ADDRESS = 0xffff_ffff;
export const LOOPBACK_ADDRESS = 0x7f00_0001;
export const HOST_MASK = 0xffff_ffff;
export const BROADCAST_MAC = 0xffff_ffff_ffff;

export interface Endpoint {
  address: number;
  port: number;
}

export function sameEndpoint(a: Endpoint, b: Endpoint): boolean {
  return a.port === b.port && a.address === b.address;
}

export function formatAddress(address: number): string {
  return bytes32(address).join('.');
}

/** Four decimal numbers. A leading zero is refused, because C would read it as octal. */
export function parseAddress(text: string): number | undefined {
  const parts = text.split('.');
  const isByte = (part: string): boolean => /^(0|[1-9]\d{0,2})$/.test(part) && Number(part) <= 0xff;
  if (parts.length !== 4 || !parts.every(isByte)) return undefined;
  return parts.reduce((address, part) => address * 0x100 + Number(part), 0);
}

export function formatMac(mac: number): string {
  return mac
    .toString(16)
    .padStart(12, '0')
    .replace(/..(?!$)/g, '$&:');
}

export function maskOfPrefix(length: number): number {
  return 2 ** 32 - 2 ** (32 - length);
}

/** The mask of the address's class, A, B or C, for when none is given. */
export function classMask(address: number): number {
  const first = address >>> 24;
  if (first < 128) return maskOfPrefix(8);
  return maskOfPrefix(first < 192 ? 16 : 24);
}

export function networkOf(address: number, mask: number): number {
  return (address & mask) >>> 0;
}

export function broadcastOf(address: number, mask: number): number {
  return (address | ~mask) >>> 0;
}

export function onSameNetwork(a: number, b: number, mask: number): boolean {
  return ((a ^ b) & mask) === 0;
}

export function isLoopback(address: number): boolean {
  return address >>> 24 === LOOPBACK_ADDRESS >>> 24;
}

/** Multicast, reserved or the limited broadcast: never one host. */
export function isGroupAddress(address: number): boolean {
  return address >>> 24 >= 224;
}

export function isGroupMac(mac: number): boolean {
  return Math.floor(mac / 2 ** 40) % 2 === 1;
}
