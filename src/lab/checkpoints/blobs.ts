/** Packs and unpacks blobs. The synchronous forms are for workers, the others for the main thread. */
import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { constants, deflateRaw, deflateRawSync, inflateRaw, inflateRawSync } from 'node:zlib';
import { KiB } from '../../sim/units.js';
import type { Blob } from '../../store/blobs.js';
import { type LabError, unusable } from '../errors.js';

/** Longer data, such as a console, is kept in pieces of this size. */
export const MAX_BLOB_BYTES = 256 * KiB;
/** A codec's place here is its number in a checkpoint file. `deflate` is raw, as in RFC 1951. */
export const CODECS = ['none', 'deflate'];
const DEFLATE_OPTIONS = { level: constants.Z_BEST_SPEED };
const INFLATE_OPTIONS = { maxOutputLength: MAX_BLOB_BYTES };

export function sha256(data: Uint8Array | string): string {
  return createHash('sha256').update(data).digest('hex');
}

export function damaged(cause: string): LabError {
  return unusable(`The checkpoint is damaged: ${cause}. Export it again.`);
}

export function* pieces(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length; start += MAX_BLOB_BYTES) {
    yield bytes.subarray(start, start + MAX_BLOB_BYTES);
  }
}

export function packSync(hash: string, bytes: Uint8Array): Blob {
  return smaller(hash, bytes, deflateRawSync(bytes, DEFLATE_OPTIONS));
}

export async function pack(hash: string, bytes: Uint8Array): Promise<Blob> {
  return smaller(hash, bytes, await promisify(deflateRaw)(bytes, DEFLATE_OPTIONS));
}

export function unpackSync(blob: Blob): Uint8Array {
  return verified(blob, blob.codec === 'none' ? blob.data : inflateRawSync(blob.data, INFLATE_OPTIONS));
}

export async function unpack(blob: Blob): Promise<Uint8Array> {
  if (blob.codec === 'none') return verified(blob, blob.data);
  const bytes = await promisify(inflateRaw)(blob.data, INFLATE_OPTIONS).catch(() => {
    throw damaged(`blob ${blob.hash} does not unpack`);
  });
  return verified(blob, bytes);
}

/** The data is copied, because a view would take its whole buffer along in a message. */
function smaller(hash: string, bytes: Uint8Array, deflated: Uint8Array): Blob {
  const codec = deflated.length < bytes.length ? 'deflate' : 'none';
  return { hash, codec, size: bytes.length, data: new Uint8Array(codec === 'none' ? bytes : deflated) };
}

function verified(blob: Blob, bytes: Uint8Array): Uint8Array {
  if (bytes.length === blob.size && sha256(bytes) === blob.hash) return bytes;
  throw damaged(`blob ${blob.hash} does not match its hash`);
}
