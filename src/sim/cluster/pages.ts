/** Saves a cluster's bulky parts in the pages that boards use for their memory. */
import { createHash } from 'node:crypto';
import { PAGE_BYTES } from '../engine/memory.js';
import { BadInput } from '../errors.js';
import type { ParcelReader, ParcelWriter } from '../net/transit.js';
import type { PageSource } from '../types.js';

export type PageList = [page: number, hash: string][];

const ZERO_PAGE = new Uint8Array(PAGE_BYTES);

export function damaged(what: string): BadInput {
  return new BadInput(`The checkpoint is damaged: ${what}. Export it again.`);
}

/** Lays byte strings end to end. */
export class PageWriter implements ParcelWriter {
  private readonly parts: Uint8Array[] = [];
  private length = 0;

  put(bytes: Uint8Array): number {
    this.parts.push(bytes);
    this.length += bytes.length;
    return this.length - bytes.length;
  }

  /** Lists the pages that are not all zero, and adds their bytes to `byHash`. */
  finish(byHash: Map<string, Uint8Array>): PageList {
    const count = Math.ceil(this.length / PAGE_BYTES);
    const all = Buffer.concat(this.parts, count * PAGE_BYTES);
    const pages: PageList = [];
    for (let page = 0; page < count; page++) {
      const bytes = all.subarray(page * PAGE_BYTES, (page + 1) * PAGE_BYTES);
      if (bytes.equals(ZERO_PAGE)) continue;
      const hash = createHash('sha256').update(bytes).digest('hex');
      byHash.set(hash, bytes);
      pages.push([page, hash]);
    }
    return pages;
  }
}

export class PageReader implements ParcelReader {
  private readonly hashes: Map<number, string>;
  private latest: { hash: string; bytes: Uint8Array } | undefined;

  constructor(
    pages: PageList,
    private readonly source: PageSource,
  ) {
    this.hashes = new Map(pages);
  }

  get(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const start = (offset + done) % PAGE_BYTES;
      const piece = this.page(Math.floor((offset + done) / PAGE_BYTES)).subarray(
        start,
        start + length - done,
      );
      bytes.set(piece, done);
      done += piece.length;
    }
    return bytes;
  }

  private page(page: number): Uint8Array {
    const hash = this.hashes.get(page);
    if (hash === undefined) return ZERO_PAGE;
    if (this.latest?.hash !== hash) this.latest = { hash, bytes: this.source(hash) };
    if (this.latest.bytes?.length !== PAGE_BYTES) throw damaged(`its page ${hash} is missing`);
    return this.latest.bytes;
  }
}
