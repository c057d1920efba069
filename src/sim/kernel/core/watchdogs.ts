/** Deadlines, each for the thread, timer or period with some id. */
import * as v from 'valibot';
import { count, fields, list, u32 } from '../../engine/saved-state.js';
import { damaged } from './fatal.js';

/** What a deadline counts: ticks, cycles, or the seconds of the time of day. They expire in this order. */
export const BASES = ['ticks', 'cycles', 'seconds'] as const;
export type Base = (typeof BASES)[number];

const MAX_WATCHDOGS = 2 ** 18;
const ENTRIES_PER_CYCLE = 16;

const watchdog = fields({ id: u32, base: v.picklist(BASES), due: count });
export const watchdogsField = list(watchdog, 0, MAX_WATCHDOGS);

export type Watchdog = v.InferOutput<typeof watchdog>;

export class Watchdogs {
  /** Sorted. Equal deadlines are in the order in which they were set. */
  private readonly lists: Record<Base, Watchdog[]> = { ticks: [], cycles: [], seconds: [] };
  private readonly byId = new Map<number, Watchdog>();

  constructor(private readonly charge: (cycles: number) => void) {}

  get(id: number): Readonly<Watchdog> | undefined {
    return this.byId.get(id);
  }

  insert(id: number, base: Base, due: number): void {
    this.remove(id);
    const list = this.lists[base];
    const entry = { id, base, due: Math.min(due, Number.MAX_SAFE_INTEGER) };
    list.splice(list.findLastIndex((other) => other.due <= due) + 1, 0, entry);
    this.byId.set(id, entry);
    this.charge(Math.floor(list.length / ENTRIES_PER_CYCLE));
  }

  remove(id: number): void {
    const entry = this.byId.size === 0 ? undefined : this.byId.get(id);
    if (!entry) return;
    const list = this.lists[entry.base];
    list.splice(list.indexOf(entry), 1);
    this.byId.delete(id);
    this.charge(Math.floor(list.length / ENTRIES_PER_CYCLE));
  }

  /** Takes the first that has expired, and returns its id, or 0. */
  takeExpired(base: Base, now: number): number {
    const first = this.lists[base][0];
    if (!first || first.due > now) return 0;
    this.remove(first.id);
    return first.id;
  }

  save(): Watchdog[] {
    return BASES.flatMap((base) => this.lists[base]);
  }

  load(saved: Watchdog[]): void {
    for (const entry of saved.toSorted((a, b) => a.due - b.due)) {
      if (this.byId.has(entry.id)) throw damaged('deadlines repeat');
      this.lists[entry.base].push(entry);
      this.byId.set(entry.id, entry);
    }
  }
}
