import { readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { isElf } from '../../sim/image/image.js';
import { describeImage } from '../../sim/machines/index.js';
import type { ImageInfo } from '../../sim/types.js';
import type { ImageSource } from '../../store/images.js';
import { sha256 } from '../checkpoints/blobs.js';
import { messageOf, unusable } from '../errors.js';
import { gzipFailure, isGzip, oversized } from '../gzip.js';
import { MAX_IMAGE_BYTES } from '../limits.js';
import type { ImageFile, ImageRef } from './protocol.js';

const RAW: ImageInfo = { format: 'raw', entry: null, machine: null, hasSymbols: false, hasDebugInfo: false };

let latest: { id: string; bytes: Uint8Array } | undefined;

/** Boards that are started one after another from an image share its bytes. */
export function imageBytes({ id, source }: ImageRef): Uint8Array {
  if (latest?.id !== id) latest = { id, bytes: typeof source === 'string' ? readFileSync(source) : source };
  return latest.bytes;
}

export function describeImageFile(source: ImageSource, raw: boolean): ImageFile {
  const file = typeof source === 'string' ? readUsersFile(source) : source;
  const plain = typeof source !== 'string' || !isGzip(file);
  const bytes = plain ? file : gunzip(file);
  if (bytes.length === 0)
    throw unusable('The image is empty. Send the executable itself, as with curl --data-binary @FILE.');
  if (!isElf(bytes) && !raw) {
    throw unusable(
      'The image is not an ELF file. Send a SPARC executable (with curl, by --data-binary and not -d); ' +
        'or, for a raw binary, upload it with ?format=raw and give a loadAddress.',
    );
  }
  return { id: sha256(bytes), size: bytes.length, info: isElf(bytes) ? describeImage(bytes) : RAW, plain };
}

function readUsersFile(path: string): Uint8Array {
  try {
    if (statSync(path).size <= MAX_IMAGE_BYTES) return readFileSync(path);
  } catch (error) {
    throw unusable(`The image cannot be read: ${messageOf(error)}.`);
  }
  throw oversized('image', MAX_IMAGE_BYTES);
}

function gunzip(bytes: Uint8Array): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_IMAGE_BYTES });
  } catch (error) {
    throw gzipFailure(error, 'image', MAX_IMAGE_BYTES);
  }
}
