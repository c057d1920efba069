/** Takes images and pages out of a request and puts their hashes in, so that a worker fetches only what it lacks. */
import { open } from 'node:fs/promises';
import type { Capture, ImageRef, Request } from '../lab/workers/protocol.js';
import { MiB } from '../sim/units.js';
import { replace } from './link.js';
import type { Fetch } from './protocol.js';

export const IMAGE_PIECE_BYTES = 4 * MiB;

export type Blob = Capture['pages'][number];

/** What stands in a request for an image's source, and for a list of blobs. */
type Mark = { farmImage: string } | { farmBlobs: string[] };

/** What was taken out of one request. A worker can fetch nothing else. */
export class Contents {
  readonly request: Request;
  private readonly images = new Map<string, ImageRef['source']>();
  private readonly blobs = new Map<string, Blob>();

  constructor(whole: Request) {
    this.request = replace(whole, (part) => this.takeOut(part)) as Request;
  }

  get isEmpty(): boolean {
    return this.images.size + this.blobs.size === 0;
  }

  async read(fetch: Fetch): Promise<Uint8Array | Blob[]> {
    if ('blobs' in fetch) return fetch.blobs.map((hash) => named(this.blobs, hash));
    const source = named(this.images, fetch.image);
    if (typeof source !== 'string') return source.subarray(fetch.offset, fetch.offset + IMAGE_PIECE_BYTES);
    const file = await open(source);
    try {
      const length = Math.min(IMAGE_PIECE_BYTES, (await file.stat()).size - fetch.offset);
      const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, fetch.offset);
      return buffer.subarray(0, bytesRead);
    } finally {
      await file.close();
    }
  }

  private takeOut(part: object): object | undefined {
    if (isImageRef(part)) {
      this.images.set(part.id, part.source);
      return { ...part, source: { farmImage: part.id } satisfies Mark };
    }
    if (!Array.isArray(part) || part.length === 0 || !part.every(isBlob)) return undefined;
    for (const blob of part) this.blobs.set(blob.hash, blob);
    return { farmBlobs: part.map((blob) => blob.hash) } satisfies Mark;
  }
}

export interface Supplier {
  image(id: string): Promise<Uint8Array>;
  blobs(hashes: string[]): Promise<Blob[]>;
}

/** The request as it was before its contents were taken out. */
export async function refill(request: Request, supplier: Supplier): Promise<Request> {
  const fillings = new Map<object, unknown>();
  replace(request, (part) =>
    'farmImage' in part || 'farmBlobs' in part ? fillings.set(part, null) : undefined,
  );
  if (fillings.size === 0) return request;
  for (const mark of fillings.keys() as Iterable<Mark>) {
    fillings.set(
      mark,
      await ('farmImage' in mark ? supplier.image(mark.farmImage) : supplier.blobs(mark.farmBlobs)),
    );
  }
  return replace(request, (part) => fillings.get(part)) as Request;
}

function isImageRef(part: object): part is ImageRef {
  const { id, source } = part as Partial<ImageRef>;
  return (
    typeof id === 'string' &&
    /^[0-9a-f]{64}$/.test(id) &&
    (typeof source === 'string' || source instanceof Uint8Array)
  );
}

function isBlob(part: unknown): part is Blob {
  const { hash, codec, data } = (part ?? {}) as Partial<Blob>;
  return typeof hash === 'string' && typeof codec === 'string' && data instanceof Uint8Array;
}

function named<Value>(values: Map<string, Value>, hash: string): Value {
  const value = values.get(hash);
  if (value === undefined) throw new Error(`The request does not name ${hash}.`);
  return value;
}
