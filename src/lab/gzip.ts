import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { MiB } from '../sim/units.js';
import { type LabError, messageOf, tooLarge, unusable } from './errors.js';
import { inMiB } from './limits.js';

const GZIP_MAGIC = [0x1f, 0x8b, 0x08];

export function isGzip(bytes: Uint8Array): boolean {
  return GZIP_MAGIC.every((byte, index) => bytes[index] === byte);
}

/** An upload's own bytes, whether or not it came in gzip. `what` names it in errors. */
export async function unpackUpload(bytes: Uint8Array, what: string, maxBytes: number): Promise<Uint8Array> {
  if (bytes.length > maxBytes) throw oversized(what, maxBytes);
  if (!isGzip(bytes)) return bytes;
  try {
    return await promisify(gunzip)(bytes, { maxOutputLength: maxBytes, chunkSize: 1 * MiB });
  } catch (error) {
    throw gzipFailure(error, what, maxBytes);
  }
}

export function gzipFailure(error: unknown, what: string, maxBytes: number): LabError {
  if ((error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE')
    return oversized(`unpacked ${what}`, maxBytes);
  return unusable(
    `The ${what}'s gzip data is damaged (${messageOf(error)}). Pack it again, or send it plain.`,
  );
}

export function oversized(what: string, maxBytes: number): LabError {
  return tooLarge(
    `The ${what} is too large: the limit is ${inMiB(maxBytes)}. Check that it is the right file.`,
  );
}
