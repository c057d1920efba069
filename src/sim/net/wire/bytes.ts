/** Numbers in network byte order, and the Internet checksum (RFC 1071). Callers check lengths first. */

export const NO_BYTES: Uint8Array = new Uint8Array();

export function get8(bytes: Uint8Array, offset: number): number {
  return bytes[offset] ?? 0;
}

export function get16(bytes: Uint8Array, offset: number): number {
  return (get8(bytes, offset) << 8) | get8(bytes, offset + 1);
}

export function get32(bytes: Uint8Array, offset: number): number {
  return get16(bytes, offset) * 2 ** 16 + get16(bytes, offset + 2);
}

export function get48(bytes: Uint8Array, offset: number): number {
  return get16(bytes, offset) * 2 ** 32 + get32(bytes, offset + 2);
}

export function put16(bytes: Uint8Array, offset: number, value: number): void {
  bytes[offset] = value >>> 8;
  bytes[offset + 1] = value;
}

export function put32(bytes: Uint8Array, offset: number, value: number): void {
  put16(bytes, offset, value >>> 16);
  put16(bytes, offset + 2, value);
}

export function put48(bytes: Uint8Array, offset: number, value: number): void {
  put16(bytes, offset, Math.floor(value / 2 ** 32));
  put32(bytes, offset + 2, value);
}

export function bytes16(value: number): number[] {
  return [(value >>> 8) & 0xff, value & 0xff];
}

export function bytes32(value: number): number[] {
  return [...bytes16(value >>> 16), ...bytes16(value)];
}

/** One character for each byte. */
export function textOf(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('latin1');
}

/** 0 for bytes that include their right checksum. `sum` carries a pseudo-header. */
export function checksum(bytes: Uint8Array, sum = 0): number {
  for (let offset = 0; offset < bytes.length; offset += 2) sum += get16(bytes, offset);
  while (sum > 0xffff) sum = (sum % 0x1_0000) + Math.floor(sum / 0x1_0000);
  return ~sum & 0xffff;
}
