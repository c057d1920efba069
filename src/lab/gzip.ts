import { promisify } from 'node:util';
import { createGunzip, gunzip } from 'node:zlib';
import { MiB } from '../sim/units.js';
import { type LabError, messageOf, tooLarge, unusable } from './errors.js';
import { inMiB } from './limits.js';
import { Turns } from './turns.js';

const GZIP_MAGIC = [0x1f, 0x8b, 0x08];
/** More than this is measured before it is kept, one upload at a time, so that bombs cost no memory. */
const SMALL_BYTES = 8 * MiB;
const CHUNK_BYTES = 1 * MiB;

const largeUploads = new Turns();

export function isGzip(bytes: Uint8Array): boolean {
  return GZIP_MAGIC.every((byte, index) => bytes[index] === byte);
}

/** An upload's own bytes, whether or not it came in gzip. `what` names it in errors. */
export async function unpackUpload(bytes: Uint8Array, what: string, maxBytes: number): Promise<Uint8Array> {
  if (bytes.length > maxBytes) throw oversized(what, maxBytes);
  if (!isGzip(bytes)) return bytes;
  const unpack = (maxOutputLength: number): Promise<Uint8Array> =>
    promisify(gunzip)(bytes, { maxOutputLength, chunkSize: CHUNK_BYTES });
  const unpacked = await unpack(Math.min(SMALL_BYTES, maxBytes))
    .catch((error) => {
      if (!isTooLarge(error)) throw error;
      return largeUploads.take(async () => ((await fits(bytes, maxBytes)) ? unpack(maxBytes) : undefined));
    })
    .catch((error) => {
      throw gzipFailure(error, what, maxBytes);
    });
  if (!unpacked) throw oversized(`unpacked ${what}`, maxBytes);
  return unpacked;
}

async function fits(packed: Uint8Array, maxBytes: number): Promise<boolean> {
  let length = 0;
  for await (const chunk of createGunzip({ chunkSize: CHUNK_BYTES }).end(packed)) {
    length += (chunk as Buffer).length;
    if (length > maxBytes) return false;
  }
  return true;
}

function isTooLarge(error: unknown): boolean {
  return (error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE';
}

export function gzipFailure(error: unknown, what: string, maxBytes: number): LabError {
  if (isTooLarge(error)) return oversized(`unpacked ${what}`, maxBytes);
  return unusable(
    `The ${what}'s gzip data is damaged (${messageOf(error)}). Pack it again, or send it plain.`,
  );
}

export function oversized(what: string, maxBytes: number): LabError {
  return tooLarge(
    `The ${what} is too large: the limit is ${inMiB(maxBytes)}. Check that it is the right file.`,
  );
}
