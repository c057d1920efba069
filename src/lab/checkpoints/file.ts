/** The checkpoint file. docs/checkpoints.md gives its layout. */
import { createHash, subtle } from 'node:crypto';
import * as v from 'valibot';
import { MAX_BOARDS } from '../../sim/cluster/config.js';
import { MiB } from '../../sim/units.js';
import type { Blob } from '../../store/blobs.js';
import { unusable } from '../errors.js';
import { CODECS, damaged, MAX_BLOB_BYTES } from './blobs.js';
import { type Manifest, MANIFEST_VERSION } from './manifest.js';

const MAGIC = Buffer.from('FLATSATC');
const FILE_VERSION = 1;
const HASH_BYTES = 32;
const Header = { version: 8, contentsLength: 12, length: 16 } as const;
const BlobHeader = { codec: 32, size: 33, packedSize: 37, length: 41 } as const;
const MAX_CONTENTS_BYTES = 32 * MiB;
const MAX_BLOBS = 300_000;
const MAX_NAME_LENGTH = 1000;
/** Above any unfinished line, in base64. */
const MAX_HELD_LENGTH = 8192;

export interface Contents {
  name: string | null;
  manifest: Manifest;
  /** For each image's id, the blobs that make it up. */
  images: Record<string, string[]>;
}

export interface CheckpointFile extends Contents {
  blobs: Map<string, Blob>;
}

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const hash = v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/));
const hashes = v.array(hash);
/** The simulator checks the rest of a board's state. */
const state = v.looseObject({ memories: v.record(v.string(), v.array(v.strictTuple([count, hash]))) });
const board = v.strictObject({ image: hash, state, console: hashes, inputs: hashes });
const cluster = v.strictObject({
  state,
  logs: v.strictObject({ console: hashes, capture: hashes, syslog: hashes, inputs: hashes }),
  lines: v.strictObject({
    held: v.array(v.pipe(v.string(), v.maxLength(MAX_HELD_LENGTH))),
    open: v.nullable(count),
  }),
});
const contentsSchema = v.strictObject({
  name: v.nullable(v.pipe(v.string(), v.maxLength(2 * MAX_NAME_LENGTH))),
  manifest: v.strictObject({
    version: v.literal(MANIFEST_VERSION),
    timingModel: count,
    boards: v.pipe(v.array(board), v.minLength(1), v.maxLength(MAX_BOARDS)),
    cluster: v.optional(cluster),
  }),
  images: v.record(hash, hashes),
});

export async function* encodeFile(
  contents: Contents,
  blobs: AsyncIterable<Blob>,
): AsyncGenerator<Uint8Array> {
  const checksum = createHash('sha256');
  const emit = (...parts: Uint8Array[]): Uint8Array => {
    const bytes = Buffer.concat(parts);
    checksum.update(bytes);
    return bytes;
  };

  const json = Buffer.from(JSON.stringify(contents));
  const header = Buffer.alloc(Header.length);
  MAGIC.copy(header);
  header.writeUInt32BE(FILE_VERSION, Header.version);
  header.writeUInt32BE(json.length, Header.contentsLength);
  yield emit(header, json);

  for await (const blob of blobs) {
    const blobHeader = Buffer.alloc(BlobHeader.length);
    blobHeader.write(blob.hash, 'hex');
    blobHeader.writeUInt8(CODECS.indexOf(blob.codec), BlobHeader.codec);
    blobHeader.writeUInt32BE(blob.size, BlobHeader.size);
    blobHeader.writeUInt32BE(blob.data.length, BlobHeader.packedSize);
    yield emit(blobHeader, blob.data);
  }
  yield checksum.digest();
}

/** Checks the file's frame. The blobs are not yet held to their hashes. */
export async function decodeFile(bytes: Uint8Array): Promise<CheckpointFile> {
  const body = await checkedBody(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const contentsLength = body.readUInt32BE(Header.contentsLength);
  const blobsStart = Header.length + contentsLength;
  if (contentsLength > MAX_CONTENTS_BYTES || blobsStart > body.length) {
    throw damaged('its table of contents is too long');
  }
  const contents = parseContents(body.toString('utf8', Header.length, blobsStart));
  return { ...contents, blobs: parseBlobs(body.subarray(blobsStart)) };
}

async function checkedBody(file: Buffer): Promise<Buffer> {
  if (file.length === 0 || !MAGIC.subarray(0, file.length).equals(file.subarray(0, MAGIC.length))) {
    const what = file.length === 0 ? 'The upload is empty' : 'The upload is not a flatsat checkpoint file';
    throw unusable(
      `${what}. Send what GET /v1/checkpoints/{id}/file gave, as with curl --data-binary @FILE.`,
    );
  }
  if (file.length < Header.length + HASH_BYTES) throw damaged('the file is truncated');
  const body = file.subarray(0, -HASH_BYTES);
  const checksum = Buffer.from(await subtle.digest('SHA-256', body as Uint8Array<ArrayBuffer>));
  if (!checksum.equals(file.subarray(-HASH_BYTES))) {
    throw damaged('its checksum is wrong, so the file is truncated or corrupt');
  }
  const version = file.readUInt32BE(Header.version);
  if (version !== FILE_VERSION) {
    throw unusable(
      `The checkpoint file has format version ${version}, and this flatsat reads ${FILE_VERSION}. Upgrade flatsat.`,
    );
  }
  return body;
}

function parseContents(text: string): Contents {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw damaged('its table of contents is not JSON');
  }
  const result = v.safeParse(contentsSchema, json, { abortEarly: true });
  if (result.success) return result.output as unknown as Contents;
  throw damaged(`its table of contents is wrong at ${v.getDotPath(result.issues[0]) ?? 'the top'}`);
}

function parseBlobs(bytes: Buffer): Map<string, Blob> {
  const blobs = new Map<string, Blob>();
  for (let at = 0, index = 0; at < bytes.length; index++) {
    const start = at + BlobHeader.length;
    if (start > bytes.length || index === MAX_BLOBS) throw damaged('it has stray bytes after its blobs');
    const codec = CODECS[bytes.readUInt8(at + BlobHeader.codec)];
    const size = bytes.readUInt32BE(at + BlobHeader.size);
    const packedSize = bytes.readUInt32BE(at + BlobHeader.packedSize);
    const end = start + packedSize;
    if (!codec || size === 0 || Math.max(size, packedSize) > MAX_BLOB_BYTES || end > bytes.length) {
      throw damaged(`the header of blob ${index} is wrong`);
    }
    const hash = bytes.toString('hex', at, at + HASH_BYTES);
    blobs.set(hash, { hash, codec, size, data: bytes.subarray(start, end) });
    at = end;
  }
  return blobs;
}
