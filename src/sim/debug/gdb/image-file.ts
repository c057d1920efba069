/** Host I/O packets (GDB manual, E.7) for the one file there is, the image. A GDB that has no copy fetches it so. */
import { escapeBinary, fromHex, MAX_PACKET_BYTES, parseNumber } from './packets.js';

export const IMAGE_PATH = '/image';
const DESCRIPTOR = 1;
const READ_ONLY = 0;
const Errno = { noEntry: 2, badDescriptor: 9, readOnly: 30 };
/** GDB's `struct stat`, of which only the mode and the size are set. */
const Stat = { bytes: 64, mode: 8, size: 28 };
const READABLE_FILE = 0o100444;
/** Each byte may need an escape. */
const MAX_READ_BYTES = MAX_PACKET_BYTES / 2 - 16;

const failure = (errno: number): string => `F-1,${errno.toString(16)}`;
const data = (bytes: Uint8Array): string => `F${bytes.length.toString(16)};${escapeBinary(bytes)}`;

/** @param request What follows `vFile:`. */
export function serveImageFile(image: Uint8Array, request: string): string {
  const [operation, list = ''] = request.split(':');
  const [first = '', second, third] = list.split(',');
  if (operation === 'setfs') return 'F0';
  if (operation === 'open') {
    if (fromHex(first).toString() !== IMAGE_PATH) return failure(Errno.noEntry);
    return parseNumber(second) === READ_ONLY ? `F${DESCRIPTOR}` : failure(Errno.readOnly);
  }
  if (operation !== 'pread' && operation !== 'fstat' && operation !== 'close') return '';
  if (parseNumber(first) !== DESCRIPTOR) return failure(Errno.badDescriptor);
  if (operation === 'close') return 'F0';
  if (operation === 'pread') {
    const offset = parseNumber(third);
    return data(image.subarray(offset, offset + Math.min(parseNumber(second), MAX_READ_BYTES)));
  }
  const stat = Buffer.alloc(Stat.bytes);
  stat.writeUInt32BE(READABLE_FILE, Stat.mode);
  stat.writeBigUInt64BE(BigInt(image.length), Stat.size);
  return data(stat);
}
