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

const inUse = new Map<string, WeakRef<Uint8Array>>();
const forgetter = new FinalizationRegistry<string>((id) => inUse.get(id)?.deref() ?? inUse.delete(id));
/** Kept for the next run, when no board has it. */
let latest: Uint8Array | undefined;

/** The boards of an image share its bytes, and through them its symbols and its translated code. */
export function imageBytes({ id, source }: ImageRef): Uint8Array {
  latest = inUse.get(id)?.deref();
  if (latest) return latest;
  latest = typeof source === 'string' ? readFileSync(source) : source;
  inUse.set(id, new WeakRef(latest));
  forgetter.register(latest, id);
  return latest;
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
