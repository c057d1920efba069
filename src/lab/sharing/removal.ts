import { setImmediate as breathe } from 'node:timers/promises';
import type { Page, PageQuery, Pin } from '../../contract/types.js';
import type { Resource } from '../../store/resources.js';
import { DEFAULT_PAGE_ITEMS } from '../../store/table.js';
import type { Boards } from '../boards/boards.js';
import type { Context } from '../context.js';
import { conflict, found, LabError } from '../errors.js';
import type { Collector } from './collector.js';

const BATCH_RESOURCES = 64;
const CHECKPOINT_ID = /ckp_[0-9a-f]+/g;

/** Deletes resources with their parts, and pins those that must stay. */
export class Removal {
  constructor(
    private readonly context: Context,
    private readonly boards: Boards,
    private readonly collector: Collector,
  ) {}

  async delete(noun: 'run' | 'suite' | 'checkpoint', id: string): Promise<void> {
    const root = this.find(noun, id);
    if (noun === 'run' && root.parent !== null)
      throw conflict(`The run is part of ${root.parent}. Delete that instead.`);
    const tree = this.context.store.resources.tree(root);
    if (tree.some((each) => each.active)) throw conflict(`The ${noun} has not finished. Cancel it first.`);
    const pinned = tree.find((each) => each.pinned);
    if (pinned) throw isPinned(pinned.id);
    const needed = this.neededCheckpoints();
    const busy = tree.find((each) => needed.has(each.id));
    if (busy)
      throw conflict(`A live board or an unfinished run needs ${busy.id}. Delete or cancel that first.`);
    await this.remove(root);
  }

  async deleteImage(id: string): Promise<void> {
    if (this.find('image', id).pinned) throw isPinned(id);
    const { images } = await this.collector.collect([id], () => true);
    if (images.length > 0) return;
    throw conflict('The image is in use. Delete its boards, runs, checkpoints and records first.');
  }

  /** In batches, each part before its whole, so that what a kill leaves can be deleted again. */
  async remove(root: Resource): Promise<number> {
    const { store, changes } = this.context;
    this.bequeath(store.resources.tree(root));
    const tree = store.resources.tree(root);
    for (let start = 0; start < tree.length; start += BATCH_RESOURCES) {
      const batch = tree.slice(start, start + BATCH_RESOURCES);
      // A stopped board that is being read must not be stored again afterwards.
      for (const { id } of batch) if (this.boards.isHosted(id)) await this.boards.discard(id);
      store.transaction(() => batch.forEach((resource) => store.resources.remove(resource)));
      for (const { id } of batch) changes.notify(id);
      await breathe();
    }
    return tree.length;
  }

  /** Those that something queued, running or paused starts from or stands at. */
  neededCheckpoints(): Set<string> {
    const ids = new Set<string>();
    for (const record of this.context.store.resources.activeRecords())
      for (const [id] of record.matchAll(CHECKPOINT_ID)) ids.add(id);
    return ids;
  }

  pin(id: string, pinned: boolean): Pin {
    const { resources } = this.context.store;
    const resource = resources.get(id);
    if (!resource) throw new LabError(404, `There is nothing with the id ${JSON.stringify(id)}. Check it.`);
    resources.pin(id, pinned);
    return pinOf(resource);
  }

  pins({ limit = DEFAULT_PAGE_ITEMS, cursor = '0' }: PageQuery): Page<Pin> {
    const offset = Number(cursor);
    const pinned = this.context.store.resources.pinned(offset, limit + 1);
    return {
      items: pinned.slice(0, limit).map(pinOf),
      next: pinned.length > limit ? String(offset + limit) : null,
    };
  }

  private find(noun: string, id: string): Resource {
    const resource = this.context.store.resources.get(id);
    return found(resource?.kind === `${noun}s` ? resource : undefined, noun, id);
  }

  /** A run that reused a result keeps the board that made it. */
  private bequeath(tree: Resource[]): void {
    const { runs, resources } = this.context.store;
    const leaving = new Set(tree.map(({ id }) => id));
    for (const { id, kind } of tree) {
      const board = kind === 'runs' ? runs.get(id)?.view.board : null;
      const heir = board && runs.withReuseKey(board).find((run) => !leaving.has(run));
      if (heir) resources.handOver(id, heir);
    }
  }
}

function isPinned(id: string): LabError {
  return conflict(`${id} is pinned. Unpin it first: DELETE /v1/pins/${id}.`);
}

function pinOf({ id, kind, owner }: Resource): Pin {
  return { id, kind: kind.replaceAll('_', '-'), owner };
}
