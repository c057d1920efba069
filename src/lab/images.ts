import { subtle } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Image, Page, PageQuery } from '../contract/types.js';
import { type Context, type Created, now } from './context.js';
import { found } from './errors.js';
import { unpackUpload } from './gzip.js';
import { MAX_IMAGE_BYTES } from './limits.js';
import type { ImageFile, ImageRef } from './workers/protocol.js';

export interface ImageOptions {
  /** Accept a binary with no header. */
  raw?: boolean;
}

export class Images {
  constructor(private readonly context: Context) {}

  async add(upload: Uint8Array, { raw = false }: ImageOptions = {}): Promise<Created<Image>> {
    const { store, pool } = this.context;
    const bytes = await unpackUpload(upload, 'image', MAX_IMAGE_BYTES);
    const id = Buffer.from(await subtle.digest('SHA-256', bytes as Uint8Array<ArrayBuffer>)).toString('hex');
    const known = store.images.get(id);
    if (known) store.resources.touch(id);
    if (known && (raw || known.format !== 'raw')) return { value: known, isNew: false };
    const file = await pool.pick().call('describeImage', bytes, raw);
    await store.imageFiles.add(id, bytes);
    return this.register(file);
  }

  /** A worker reads and hashes the file. A lab in memory then uses it where it lies. */
  async addFile(path: string, options: ImageOptions = {}): Promise<Image> {
    const { store, pool } = this.context;
    const file = await pool.pick().call('describeImage', resolve(path), options.raw ?? false);
    const known = store.images.get(file.id);
    if (known) return known;
    if (file.plain && store.imageFiles.borrow(file.id, resolve(path))) return this.register(file).value;
    return (await this.add(await readFile(path), options)).value;
  }

  get(id: string): Image {
    return found(this.context.store.images.get(id), 'image', id);
  }

  list(page: PageQuery): Page<Image> {
    return this.context.store.images.list(page);
  }

  /** Those that are here are about to be used, so they count as new. */
  missing(ids: string[]): string[] {
    const { store } = this.context;
    const known = new Set(ids.filter((id) => store.images.get(id)));
    store.transaction(() => known.forEach((id) => store.resources.touch(id)));
    return ids.filter((id) => !known.has(id));
  }

  ref(id: string): ImageRef {
    const { inUse, imageFiles } = this.context.store;
    inUse.note(this.get(id).id);
    return { id, source: imageFiles.source(id) };
  }

  async bytes(id: string): Promise<Uint8Array> {
    const { source } = this.ref(id);
    return typeof source === 'string' ? readFile(source) : source;
  }

  /** A piece at a time, so that a slow reader holds little. */
  async *read(id: string): AsyncGenerator<Uint8Array> {
    const { source } = this.ref(id);
    yield* typeof source === 'string' ? createReadStream(source) : [source];
  }

  private register({ id, size, info }: ImageFile): Created<Image> {
    const { images } = this.context.store;
    // Another upload of the same bytes may have finished meanwhile.
    const known = images.get(id);
    if (known) return { value: known, isNew: false };
    const image = { id, size, ...info, createdAt: now() };
    images.put(image);
    return { value: image, isNew: true };
  }
}
