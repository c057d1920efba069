/** The framing of GDB's remote serial protocol (GDB manual, appendix E.1). A packet is a string of one byte a character. */
import { KiB } from '../../units.js';

export const MAX_PACKET_BYTES = 64 * KiB;

const START = 0x24; // $
const END = 0x23; // #
const RESEND = 0x2d; // -
const INTERRUPT = 0x03;
const ESCAPE_MASK = 0x20;
const CHECKSUM_DIGITS = 2;

export type Incoming =
  | { kind: 'packet'; text: string }
  /** Its checksum is wrong. */
  | { kind: 'garbled' }
  | { kind: 'oversized' }
  | { kind: 'interrupt' }
  | { kind: 'resend' };

/** A packet that cannot be understood. */
export class Malformed extends Error {
  override readonly name = 'Malformed';
}

export class PacketReader {
  private readonly body = Buffer.alloc(MAX_PACKET_BYTES);
  /** Undefined between packets. */
  private length: number | undefined;
  private sum = 0;
  /** Undefined until the body has ended. */
  private checksum: string | undefined;

  *read(bytes: Uint8Array): Generator<Incoming> {
    for (const byte of bytes) {
      if (byte === START) {
        this.length = this.sum = 0;
        this.checksum = undefined;
      } else if (this.length === undefined) {
        if (byte === INTERRUPT) yield { kind: 'interrupt' };
        if (byte === RESEND) yield { kind: 'resend' };
      } else if (this.checksum !== undefined) {
        this.checksum += String.fromCharCode(byte);
        if (this.checksum.length === CHECKSUM_DIGITS) yield this.finish(this.length, this.checksum);
      } else if (byte === END) {
        this.checksum = '';
      } else {
        if (this.length < MAX_PACKET_BYTES) this.body[this.length] = byte;
        this.length++;
        this.sum = (this.sum + byte) & 0xff;
      }
    }
  }

  private finish(length: number, checksum: string): Incoming {
    this.length = undefined;
    if (checksum.toLowerCase() !== hexByte(this.sum)) return { kind: 'garbled' };
    if (length > MAX_PACKET_BYTES) return { kind: 'oversized' };
    return { kind: 'packet', text: this.body.toString('latin1', 0, length) };
  }
}

/** `%` starts a notification, which is not acknowledged. */
export function frame(text: string, start: '$' | '%' = '$'): Uint8Array {
  const sum = Buffer.from(text, 'latin1').reduce((total, byte) => (total + byte) & 0xff, 0);
  return Buffer.from(`${start}${text}#${hexByte(sum)}`, 'latin1');
}

export function hexByte(value: number): string {
  return value.toString(16).padStart(2, '0');
}

export function toHex(data: Uint8Array | string): string {
  return Buffer.from(data).toString('hex');
}

export function fromHex(text: string): Buffer {
  if (text.length % 2 !== 0 || /[^0-9a-f]/i.test(text)) throw new Malformed();
  return Buffer.from(text, 'hex');
}

/** A number in hex. One above 2^53 loses its low bits, and is no address of any board. */
export function parseNumber(text: string | undefined): number {
  if (text === undefined || !/^[0-9a-f]{1,16}$/i.test(text)) throw new Malformed();
  return Number.parseInt(text, 16);
}

const flip = (character: string): string => String.fromCharCode(character.charCodeAt(0) ^ ESCAPE_MASK);

export function escapeBinary(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[#$}*]/g, (character) => `}${flip(character)}`);
}

export function unescapeBinary(text: string): Buffer {
  return Buffer.from(
    text.replace(/\}([^])/g, (_, character: string) => flip(character)),
    'latin1',
  );
}
