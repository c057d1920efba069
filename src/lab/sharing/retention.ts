import { setImmediate as breathe } from 'node:timers/promises';
import type { Cleanup, Storage } from '../../contract/types.js';
import type { Resource } from '../../store/resources.js';
import type { Boards } from '../boards/boards.js';
import type { Context } from '../context.js';
import { shuttingDown } from '../errors.js';
import { Turns } from '../turns.js';
import type { Collector } from './collector.js';
import type { Removal } from './removal.js';

export const CLEANUP_SECONDS = 60;
/** After a long cleanup, the next waits this many times as long. */
const REST_FACTOR = 20;
/** A blob or an image that was used this lately stays, because a record that names it may be on its way. */
export const GRACE_SECONDS = 120;
/** However full the folder is, an upload stays this long for the suite that it is meant for. */
const IMAGE_GRACE_FACTOR = 15;
const BATCH_ROOTS = 64;

export interface RetentionOptions {
  /** Remove what has not been used for so many seconds. */
  retainFor?: number;
  /** Remove the least recently used while the store holds more bytes than this. */
  retainSize?: number;
  /** For tests, which cannot wait. */
  graceSeconds?: number;
}

/** Keeps the data folder within its age and size. With neither, it removes only blobs that nothing names. */
export class Retention {
  private readonly turns = new Turns();
  private readonly graceMs: number;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;
  /** The ledger's count of removals when no blob was left to collect. A kill may have left some at the start. */
  private cleanAt: number | undefined;

  constructor(
    private readonly context: Context,
    private readonly boards: Boards,
    private readonly removal: Removal,
    private readonly collector: Collector,
    private readonly options: RetentionOptions,
  ) {
    this.graceMs = (options.graceSeconds ?? GRACE_SECONDS) * 1000;
    this.schedule(0);
  }

  storage(): Storage {
    const { space } = this.context.store;
    const { retainFor = null, retainSize = null } = this.options;
    return {
      databaseBytes: space.databaseBytes(),
      imageBytes: space.imageBytes(),
      freeBytes: space.disk()?.freeBytes ?? null,
      retainSeconds: retainFor,
      retainBytes: retainSize,
    };
  }

  cleanUp(): Promise<Cleanup> {
    return this.turns.take(() => this.pass());
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.turns.take(() => this.collector.idle());
  }

  private schedule(lastMs: number): void {
    const { logger } = this.context;
    const cleanUp = async (): Promise<void> => {
      const start = performance.now();
      try {
        const removed = await this.cleanUp();
        if (removed.resources + removed.images + removed.blobs > 0) logger.info(removed, 'cleaned up');
      } catch (err) {
        if (!this.closed) logger.error({ err }, 'a cleanup failed');
      }
      if (!this.closed) this.schedule(performance.now() - start);
    };
    this.timer = setTimeout(cleanUp, Math.max(CLEANUP_SECONDS * 1000, REST_FACTOR * lastMs)).unref();
  }

  /**
   * Goes through the resources once, oldest first, in rounds. What a round will free is only an estimate, because
   * pages and images are shared, so each ends by collecting and measuring.
   */
  private async pass(): Promise<Cleanup> {
    const { store } = this.context;
    const { retainFor = Infinity } = this.options;
    const expiredBefore = Date.now() - retainFor * 1000;
    const removed: Cleanup = { resources: 0, images: 0, blobs: 0 };
    store.inUse.forgetOlderThan(this.graceMs);

    const roots = this.roots();
    let root = await roots.next();
    let images: string[] = [];
    let excess = this.excessBytes();
    for (let leastTrees = 1; ; leastTrees *= 2) {
      let trees = excess > 0 ? 0 : Infinity;
      let needed: Set<string> | undefined;
      for (; !root.done; root = await roots.next()) {
        const crowded = excess > 0 || trees < leastTrees;
        if (!crowded && root.value.usedAt >= expiredBefore) break;
        needed ??= this.removal.neededCheckpoints();
        const tree = this.expendableTree(root.value.id, crowded ? Infinity : expiredBefore, needed);
        if (!tree) continue;
        excess -= tree.reduce((sum, each) => sum + each.bytes, 0);
        if (root.value.kind === 'images') {
          images.push(root.value.id);
        } else {
          removed.resources += await this.removal.remove(root.value);
          trees++;
        }
      }

      const { removals } = store.resources;
      if (images.length === 0 && removals === this.cleanAt) break;
      const collected = await this.collector.collect(images, (id) => this.isIdleImage(id, expiredBefore));
      this.cleanAt = collected.sparedBytes === 0 ? removals : undefined;
      removed.blobs += collected.blobs;
      removed.images += collected.images.length;
      const gone = new Set(collected.images);
      images = images.filter((id) => !gone.has(id));
      excess = this.excessBytes() - collected.sparedBytes;
      if (excess <= 0 || root.done) break;
    }
    await store.space.shrink();
    return removed;
  }

  private async *roots(): AsyncGenerator<Resource, undefined> {
    const { resources } = this.context.store;
    const start = Date.now();
    for (let batch = resources.roots({ usedAt: 0, id: '' }, BATCH_ROOTS); batch.length > 0; await breathe()) {
      for (const root of batch) {
        if (this.closed) throw shuttingDown();
        if (root.usedAt > start) return;
        yield root;
      }
      batch = resources.roots(batch.at(-1)!, BATCH_ROOTS);
    }
  }

  /** A resource goes whole or not at all, so one pinned, busy or young part keeps it. */
  private expendableTree(id: string, usedBefore: number, needed: Set<string>): Resource[] | undefined {
    const { resources } = this.context.store;
    const root = resources.get(id);
    const keeps = (each: Resource): boolean =>
      Boolean(each.active || each.pinned) ||
      each.usedAt >= usedBefore ||
      needed.has(each.id) ||
      this.context.store.inUse.has(each.id) ||
      this.boards.isHosted(each.id);
    const tree = root && !keeps(root) ? resources.tree(root) : undefined;
    return tree?.some(keeps) ? undefined : tree;
  }

  private isIdleImage(id: string, expiredBefore: number): boolean {
    const { resources, inUse } = this.context.store;
    const image = resources.get(id);
    const usedBefore = Math.max(expiredBefore, Date.now() - IMAGE_GRACE_FACTOR * this.graceMs);
    return image !== undefined && !image.pinned && !inUse.has(id) && image.usedAt <= usedBefore;
  }

  private excessBytes(): number {
    const { space } = this.context.store;
    const { retainSize } = this.options;
    return retainSize === undefined ? 0 : space.databaseBytes() + space.imageBytes() - retainSize;
  }
}
