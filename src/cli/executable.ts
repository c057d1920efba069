import { messageOf } from '../lab/errors.js';
import { unpackUpload } from '../lab/gzip.js';
import { MAX_IMAGE_BYTES } from '../lab/limits.js';
import { readWhole } from './files.js';
import { UsageError } from './main.js';

/** An image's bytes, unpacked if the file is gzipped. */
export function readExecutable(path: string): Promise<Uint8Array> {
  return unpackUpload(readWhole(path, MAX_IMAGE_BYTES), 'image', MAX_IMAGE_BYTES).catch((error) => {
    throw new UsageError(`${path}: ${messageOf(error)}`);
  });
}
