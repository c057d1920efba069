/** What a loop does with the slots, which decides what is kept in locals from one pass to the next. */
import type { Slot } from '../instruction-set.js';
import type { Value } from '../ir/value.js';
import { isSameConstant } from './slot-cache.js';
import type { Shape } from './structure.js';

export interface LoopUsage {
  /** Slots that are worth loading before the loop. */
  readonly carried: ReadonlySet<Slot>;
  /** Whether the slot, which holds `constant` if that is given, has the same value on every pass. */
  keeps(slot: Slot, constant: Value | undefined): boolean;
}

/** The nodes of the loop that `header` starts, in order. */
function loopBody(header: Shape): Shape[] {
  const body = new Set([header, ...header.latches]);
  for (const shape of body) {
    if (shape === header) continue;
    for (const before of [...shape.predecessors, ...shape.latches]) body.add(before);
  }
  return [...body].sort((a, b) => a.order - b.order);
}

export function loopUsage(header: Shape): LoopUsage {
  const body = loopBody(header);
  const readFirst = new Set<Slot>();
  /** For each slot that is written, the constant that every write stores, if there is one. */
  const written = new Map<Slot, Value | undefined>();
  let calls = false;
  const isRebased = (slot: Slot): boolean => slot.base !== undefined && written.has(slot.base);

  for (const { node } of body) {
    for (const { slot, value } of node.accesses) {
      if (value) {
        const isSame = written.has(slot) ? isSameConstant(written.get(slot), value) : value.isConstant;
        written.set(slot, isSame ? value : undefined);
        for (const other of slot.overlaps ?? []) written.set(other, undefined);
      } else if (!calls && !written.has(slot) && !isRebased(slot)) {
        readFirst.add(slot);
      }
    }
    calls ||= node.edges.some((edge) => edge.kind === 'call');
  }

  // The host has few registers, and the innermost loops need them most.
  const isInnermost = body.every((shape) => shape === header || shape.latches.length === 0);
  return {
    carried: isInnermost ? readFirst : new Set(),
    keeps: (slot, constant) =>
      !calls && !isRebased(slot) && (!written.has(slot) || isSameConstant(written.get(slot), constant)),
  };
}
