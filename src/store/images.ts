import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Image, Page, PageQuery } from '../contract/types.js';
import type { Database } from './database.js';
import { Table } from './table.js';

export const IMAGE_FOLDER = 'images';

export class ImageTable extends Table<Image> {
  constructor(database: Database) {
    super(database, 'images', { id: (image) => image.id }, (image) => image.size);
  }

  list(page: PageQuery): Page<Image> {
    return this.page({}, page);
  }
}

/** A file's path, or the bytes themselves. */
export type ImageSource = string | Uint8Array;

/** Where the images' bytes are. They stay out of SQLite so that workers can read them unaided. */
export interface ImageFiles {
  add(id: string, bytes: Uint8Array): Promise<void>;
  /** Takes a file where it lies, if it can. */
  borrow(id: string, path: string): boolean;
  source(id: string): ImageSource;
  remove(id: string): void;
}

export class ImageFolder implements ImageFiles {
  private readonly incoming: string;

  constructor(private readonly folder: string) {
    this.incoming = join(folder, 'incoming');
    rmSync(this.incoming, { recursive: true, force: true });
    mkdirSync(this.incoming, { recursive: true });
  }

  async add(id: string, bytes: Uint8Array): Promise<void> {
    const partial = join(this.incoming, randomUUID());
    try {
      await writeFile(partial, bytes, { flush: true });
      await rename(partial, this.source(id));
    } catch (error) {
      await rm(partial, { force: true });
      throw error;
    }
  }

  borrow(): boolean {
    return false;
  }

  source(id: string): string {
    return join(this.folder, id);
  }

  remove(id: string): void {
    rmSync(this.source(id), { force: true });
  }

  /** Removes the files that a kill has left without a record. */
  prune(isKnown: (id: string) => boolean): void {
    for (const name of readdirSync(this.folder))
      if (/^[0-9a-f]{64}$/.test(name) && !isKnown(name)) this.remove(name);
  }
}

/** For a store that ends with its process. */
export class ImagesInMemory implements ImageFiles {
  private readonly sources = new Map<string, ImageSource>();

  async add(id: string, bytes: Uint8Array): Promise<void> {
    this.sources.set(id, bytes);
  }

  borrow(id: string, path: string): boolean {
    this.sources.set(id, path);
    return true;
  }

  source(id: string): ImageSource {
    return this.sources.get(id)!;
  }

  remove(id: string): void {
    this.sources.delete(id);
  }
}
