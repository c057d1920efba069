/** What a worker keeps of the images and pages that it has fetched. The least recently used go first. */
import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { sha256 } from '../lab/checkpoints/blobs.js';
import { MiB } from '../sim/units.js';
import type { Blob } from './parcels.js';

export const PAGE_CACHE_BYTES = 128 * MiB;
/** About what an entry costs besides its data. */
const ENTRY_BYTES = 512;
const IMAGE_NAME = /^[0-9a-f]{64}$/;
const PARTIAL_NAME = /^[0-9a-f-]{36}\.partial$/;
const OWNER_ONLY = 0o700;

class Lru<Value> {
  bytes = 0;
  /** A map keeps the order of insertion. */
  private readonly entries = new Map<string, { value: Value; bytes: number }>();

  constructor(
    readonly maxBytes: number,
    private readonly evicted: (key: string) => void = () => {},
  ) {}

  get(key: string): Value | undefined {
    const entry = this.entries.get(key);
    if (entry && this.entries.delete(key)) this.entries.set(key, entry);
    return entry?.value;
  }

  set(key: string, value: Value, bytes: number): void {
    this.delete(key);
    this.entries.set(key, { value, bytes });
    this.bytes += bytes;
    for (const oldest of this.entries.keys()) {
      if (this.bytes <= this.maxBytes) return;
      this.delete(oldest);
      this.evicted(oldest);
    }
  }

  delete(key: string): void {
    this.bytes -= this.entries.get(key)?.bytes ?? 0;
    this.entries.delete(key);
  }
}

/** Images are files, which outlast the process. Pages are in memory. */
export class Cache {
  private readonly images: Lru<{ verified: boolean }>;
  private readonly pages = new Lru<Blob>(PAGE_CACHE_BYTES);

  constructor(
    private readonly folder: string,
    maxBytes: number,
  ) {
    this.images = new Lru(maxBytes, (id) => rmSync(join(folder, id), { force: true }));
    mkdirSync(folder, { recursive: true, mode: OWNER_ONLY });
    const names = readdirSync(folder);
    for (const name of names.filter((each) => PARTIAL_NAME.test(each)))
      rmSync(join(folder, name), { force: true });
    const files = names
      .filter((name) => IMAGE_NAME.test(name))
      .map((id) => ({ id, stats: statSync(join(folder, id), { throwIfNoEntry: false }) }))
      .sort((a, b) => (a.stats?.mtimeMs ?? 0) - (b.stats?.mtimeMs ?? 0));
    for (const { id, stats } of files) if (stats) this.images.set(id, { verified: false }, stats.size);
  }

  get imageBytes(): number {
    return this.images.bytes;
  }

  /** Undefined also if the file has gone or is damaged. */
  async image(id: string): Promise<Uint8Array | undefined> {
    const entry = this.images.get(id);
    const bytes = entry && (await readFile(join(this.folder, id)).catch(() => undefined));
    if (!entry || !bytes) return undefined;
    entry.verified ||= sha256(bytes) === id;
    return entry.verified ? bytes : undefined;
  }

  /** A full disk only means that the image will be fetched again. */
  async keepImage(id: string, bytes: Uint8Array): Promise<void> {
    if (bytes.length > this.images.maxBytes) return;
    const partial = join(this.folder, `${randomUUID()}.partial`);
    try {
      await writeFile(partial, bytes);
      await rename(partial, join(this.folder, id));
      this.images.set(id, { verified: true }, bytes.length);
    } catch {
      await rm(partial, { force: true }).catch(() => {});
    }
  }

  page(hash: string): Blob | undefined {
    return this.pages.get(hash);
  }

  keepPage(blob: Blob): void {
    this.pages.set(blob.hash, blob, blob.data.length + ENTRY_BYTES);
  }
}
