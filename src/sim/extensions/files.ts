/** The file that a guest reads and the artifacts that it writes. They are part of the board, and saved like its memory. */
import { createHash } from 'node:crypto';
import * as v from 'valibot';
import { PAGE_BYTES } from '../engine/memory.js';
import { fields, integer, list, loadState, saveState, type SavedState } from '../engine/saved-state.js';
import { BadInput } from '../errors.js';
import { ARTIFACT_NAME, type ArtifactChange, MAX_READFILE_BYTES, type PageSource } from '../types.js';
import { MiB } from '../units.js';
import type { GuestFiles } from './interface.js';

/** Of all the artifacts of a board together. */
export const MAX_ARTIFACT_BYTES = 64 * MiB;
const MAX_ARTIFACTS = 256;

/** Their names among a saved board's `memories`. */
const READFILE = 'readfile';
const memoryOf = (artifact: string): string => `artifacts/${artifact}`;

const artifact = fields({
  name: v.pipe(v.string(), v.regex(ARTIFACT_NAME)),
  size: integer(0, MAX_ARTIFACT_BYTES),
});
const FORMAT = {
  version: 1,
  fields: fields({
    readfileSize: integer(0, MAX_READFILE_BYTES),
    artifacts: list(artifact, 0, MAX_ARTIFACTS),
  }),
};

export type Memories = Record<string, [number, string][]>;

/** A page that is absent is all zero. */
class PagedFile {
  size = 0;
  readonly pages = new Map<number, { bytes: Uint8Array; hash?: string }>();

  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, this.size - offset)));
    for (const { page, start, at, count } of spans(offset, bytes.length)) {
      const source = this.pages.get(page)?.bytes;
      if (source) bytes.set(source.subarray(start, start + count), at);
    }
    return bytes;
  }

  write(offset: number, bytes: Uint8Array): void {
    for (const { page, start, at, count } of spans(offset, bytes.length)) {
      const target = this.pages.get(page)?.bytes ?? new Uint8Array(PAGE_BYTES);
      target.set(bytes.subarray(at, at + count), start);
      this.pages.set(page, { bytes: target });
    }
    if (bytes.length > 0) this.size = Math.max(this.size, offset + bytes.length);
  }

  save(): [number, string][] {
    const hashed = [...this.pages].map(([number, page]): [number, string] => [
      number,
      (page.hash ??= createHash('sha256').update(page.bytes).digest('hex')),
    ]);
    return hashed.sort(([a], [b]) => a - b);
  }

  static load(size: number, pages: [number, string][] = [], source: PageSource): PagedFile {
    const file = new PagedFile();
    file.size = size;
    for (const [page, hash] of pages) {
      const bytes = page * PAGE_BYTES < size && !file.pages.has(page) ? source(hash) : undefined;
      if (bytes?.length !== PAGE_BYTES) {
        throw new BadInput(`The checkpoint's page ${hash} is missing or damaged. Export it again.`);
      }
      file.pages.set(page, { bytes: new Uint8Array(bytes), hash });
    }
    return file;
  }
}

/** The pieces of a range in each page: `count` bytes from `start` of the page, and from `at` of the range. */
function* spans(
  offset: number,
  length: number,
): Generator<Record<'page' | 'start' | 'at' | 'count', number>> {
  for (let at = 0; at < length;) {
    const start = (offset + at) % PAGE_BYTES;
    const count = Math.min(length - at, PAGE_BYTES - start);
    yield { page: Math.floor((offset + at) / PAGE_BYTES), start, at, count };
    at += count;
  }
}

export class Files implements GuestFiles {
  private readfile = new PagedFile();
  private readonly artifacts = new Map<string, PagedFile>();
  private readonly changes = new Map<string, { emptied: boolean; pages: Set<number> }>();

  get changed(): boolean {
    return this.changes.size > 0;
  }

  /** How much `takeChanges` would give. */
  get changedBytes(): number {
    let pages = 0;
    for (const change of this.changes.values()) pages += change.pages.size;
    return pages * PAGE_BYTES;
  }

  replaceReadfile(bytes: Uint8Array): void {
    if (bytes.length > MAX_READFILE_BYTES) {
      throw new BadInput(`A readfile holds at most ${MAX_READFILE_BYTES / MiB} MiB. Give a smaller one.`);
    }
    this.readfile = new PagedFile();
    this.readfile.write(0, bytes);
  }

  read(offset: number, length: number): Uint8Array {
    return this.readfile.read(offset, length);
  }

  write(name: string, offset: number, bytes: Uint8Array): string | undefined {
    const refusal = this.refusalOf(name, offset, bytes.length);
    if (refusal) return refusal;
    if (offset === 0 || !this.artifacts.has(name)) this.put(name, new PagedFile());
    this.artifacts.get(name)!.write(offset, bytes);
    const change = this.changes.get(name) ?? { emptied: false, pages: new Set() };
    for (const { page } of spans(offset, bytes.length)) change.pages.add(page);
    this.changes.set(name, change);
    return undefined;
  }

  /** What has become of the artifacts since the last call, or the first part of it. After a restore, that is all. */
  takeChanges(maxBytes = Infinity): ArtifactChange[] {
    const taken: ArtifactChange[] = [];
    let room = Math.ceil(maxBytes / PAGE_BYTES);
    for (const [name, change] of this.changes) {
      const file = this.artifacts.get(name)!;
      const pages = [...change.pages].slice(0, room);
      const pieces = pages.map((page) => ({
        start: page * PAGE_BYTES,
        bytes: file.read(page * PAGE_BYTES, PAGE_BYTES),
      }));
      taken.push({ name, size: file.size, emptied: change.emptied, pieces });
      change.emptied = false;
      for (const page of pages) change.pages.delete(page);
      if (change.pages.size === 0) this.changes.delete(name);
      room -= pages.length;
      if (room === 0) break;
    }
    return taken;
  }

  save(): { state: SavedState; memories: Memories } {
    const artifacts = [...this.artifacts].map(([name, { size }]) => ({ name, size }));
    const memories = this.named().map(([name, file]) => [name, file.save()] as const);
    return {
      state: saveState(FORMAT, { readfileSize: this.readfile.size, artifacts }),
      memories: Object.fromEntries(memories.filter(([, pages]) => pages.length > 0)),
    };
  }

  /** The pages that `save` has just named. */
  pagesByHash(): Map<string, Uint8Array> {
    const pages = this.named().flatMap(([, file]) => [...file.pages.values()]);
    return new Map(pages.map(({ hash, bytes }) => [hash!, bytes]));
  }

  load(saved: unknown, memories: Memories, source: PageSource): void {
    const { readfileSize, artifacts } = loadState('files', FORMAT, saved);
    this.readfile = PagedFile.load(readfileSize, memories[READFILE], source);
    for (const { name, size } of artifacts) {
      if (this.artifacts.has(name) || this.refusalOf(name, 0, size)) {
        throw new BadInput(
          "The checkpoint is damaged: its artifacts pass a board's limits. Export it again.",
        );
      }
      this.put(name, PagedFile.load(size, memories[memoryOf(name)], source));
    }
  }

  private put(name: string, file: PagedFile): void {
    this.artifacts.set(name, file);
    this.changes.set(name, { emptied: true, pages: new Set(file.pages.keys()) });
  }

  private named(): [string, PagedFile][] {
    const artifacts = [...this.artifacts].map(([name, file]): [string, PagedFile] => [memoryOf(name), file]);
    return [[READFILE, this.readfile], ...artifacts];
  }

  private refusalOf(name: string, offset: number, length: number): string | undefined {
    if (!ARTIFACT_NAME.test(name)) {
      return 'A name is up to 100 letters, digits, "_", ".", "+" and "-", and starts with none of the last three.';
    }
    const old = this.artifacts.get(name);
    if (!old && this.artifacts.size >= MAX_ARTIFACTS)
      return `A board has at most ${MAX_ARTIFACTS} artifacts.`;
    let total = Math.max(offset + length, offset === 0 ? 0 : (old?.size ?? 0));
    for (const file of this.artifacts.values()) if (file !== old) total += file.size;
    if (total > MAX_ARTIFACT_BYTES)
      return `A board's artifacts hold at most ${MAX_ARTIFACT_BYTES / MiB} MiB.`;
    return undefined;
  }
}
