import { setImmediate as breathe } from 'node:timers/promises';
import type { References } from '../../store/references.js';
import type { Context } from '../context.js';
import { shuttingDown } from '../errors.js';
import { Turns } from '../turns.js';

const BATCH_BLOBS = 256;

export interface Collected {
  blobs: number;
  /** The ids of those that were removed. */
  images: string[];
  /** Of blobs that nothing names, but which were in use too lately to go now. */
  sparedBytes: number;
}

/** Removes the blobs, and the given images, that no record names. The service goes on meanwhile. */
export class Collector {
  private readonly turns = new Turns();

  constructor(private readonly context: Context) {}

  /** `isExpendable` is asked at the last moment, because the search for references takes time. */
  collect(images: string[], isExpendable: (image: string) => boolean): Promise<Collected> {
    const { store } = this.context;
    return this.turns.take(() =>
      store.withReferences(async (references) => {
        const removed = [];
        for (const id of images) {
          if (references.has(id) || !isExpendable(id)) continue;
          store.images.delete(id);
          store.imageFiles.remove(id);
          removed.push(id);
          await breathe();
        }
        return { images: removed, ...(await this.removeBlobs(references)) };
      }),
    );
  }

  idle(): Promise<void> {
    return this.turns.take(async () => {});
  }

  private async removeBlobs(references: References): Promise<Omit<Collected, 'images'>> {
    const { store, pool, remotePools, changes } = this.context;
    // A board's next checkpoint leaves out the pages that its last one stored, even if that has been deleted.
    for (const { workers } of [pool, ...remotePools]) {
      for (const tenant of [...workers].flatMap((worker) => [...worker.tenants.values()]))
        references.add(tenant.storedPages?.join(' ') ?? '');
    }
    const result = { blobs: 0, sparedBytes: 0 };
    for (let batch = store.blobs.hashesAfter('', BATCH_BLOBS); batch.length > 0;) {
      const unnamed = batch.filter((hash) => !references.has(hash));
      const unused = unnamed.filter((hash) => !store.inUse.has(hash));
      store.blobs.delete(unused);
      result.blobs += unused.length;
      for (const hash of unnamed) result.sparedBytes += store.blobs.storedBytes(hash);
      await breathe();
      if (changes.closed) throw shuttingDown();
      batch = store.blobs.hashesAfter(batch.at(-1)!, BATCH_BLOBS);
    }
    return result;
  }
}
