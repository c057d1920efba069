/**
 * Keeps slots in locals within a region. Writes go through to memory before the next point at which control can
 * leave, so an exit has nothing to save, and a register that is dead takes up no host register.
 */
import type { Slot } from '../instruction-set.js';
import { NO_ADDRESS, type FunctionWriter } from '../ir/function-writer.js';
import type { Value } from '../ir/value.js';
import { LIVE_CPU } from '../layout.js';

/** What is known of a slot whose local is valid. */
export interface Knowledge {
  readonly constant?: Value;
  /** A test that it has passed. */
  readonly tested?: { readonly mask: number; readonly expected: number };
}

export type CacheState = Map<Slot, Knowledge>;

export const NOTHING_KNOWN: Knowledge = {};

export function isSameConstant(a: Value | undefined, b: Value | undefined): boolean {
  return a !== undefined && b !== undefined && b.isConstant && a.immediate === b.immediate;
}

/** Narrows `state` to what also holds in `other`. */
export function intersect(state: CacheState, other: CacheState): void {
  for (const [slot, mine] of state) {
    const theirs = other.get(slot);
    if (!theirs) state.delete(slot);
    else if (theirs !== mine && !isSameConstant(mine.constant, theirs.constant))
      state.set(slot, NOTHING_KNOWN);
  }
}

export class SlotCache {
  state: CacheState = new Map();
  private readonly locals = new Map<Slot, Value>();
  private readonly unwritten = new Set<Slot>();

  constructor(private readonly out: FunctionWriter) {}

  /** The slot's constant or its local, which a later `write` changes. */
  read(slot: Slot): Value {
    const known = this.state.get(slot);
    if (known) return known.constant ?? this.localOf(slot);
    if (slot.overlaps) this.flush();
    this.out.load(slot.type, this.addressOf(slot), LIVE_CPU + slot.offset, this.localOf(slot));
    this.state.set(slot, NOTHING_KNOWN);
    return this.localOf(slot);
  }

  write(slot: Slot, value: Value): void {
    if (isSameConstant(this.state.get(slot)?.constant, value)) return;
    for (const other of slot.overlaps ?? []) {
      if (this.unwritten.has(other)) this.flush();
      this.state.delete(other);
    }
    this.out.assign(this.localOf(slot), value);
    this.state.set(slot, value.isConstant ? { constant: value } : NOTHING_KNOWN);
    this.unwritten.add(slot);
  }

  flush(): void {
    for (const slot of this.unwritten) {
      this.out.store(slot.type, this.addressOf(slot), LIVE_CPU + slot.offset, this.read(slot));
    }
    this.unwritten.clear();
  }

  /** Forgets writes that will never run. */
  discard(): void {
    this.unwritten.clear();
  }

  /** See `Builder.rebase`. */
  rebase(change: () => void, moved: readonly (readonly [Slot, Slot])[]): void {
    this.flush();
    const kept = moved.filter(([from]) => this.state.has(from));
    const values = kept.map(([from]) => this.out.let(this.read(from)));
    change();
    for (const slot of this.state.keys()) {
      if (slot.base && this.unwritten.has(slot.base)) this.state.delete(slot);
    }
    kept.forEach(([, to], i) => {
      this.write(to, values[i]!);
      this.unwritten.delete(to);
    });
  }

  private addressOf(slot: Slot): Value {
    return slot.base ? this.read(slot.base) : NO_ADDRESS;
  }

  private localOf(slot: Slot): Value {
    let variable = this.locals.get(slot);
    if (!variable) this.locals.set(slot, (variable = this.out.variable(slot.type)));
    return variable;
  }
}
