/** Long work that shares its thread: a generator that yields wherever it may be put aside. */
export type Work<Result = void> = Generator<void, Result, void>;

/** The host's clocks, which the simulator does not read itself. */
export interface Pacing {
  /** False when this slice of time is used up. */
  keepGoing(): boolean;
  /** True when all of the work's time is used up. What there is so far makes the result. */
  expired(): boolean;
}

const ITEMS_BETWEEN_YIELDS = 1024;

export function* each<Item>(items: Iterable<Item>, visit: (item: Item) => void): Work {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % ITEMS_BETWEEN_YIELDS === 0) yield;
  }
}

/** The map's value for a key, made at its first use. */
export function entry<Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

/** The index of the last item that starts at or before an address, or -1. */
export function lastAtOrBefore(sorted: readonly { readonly start: number }[], address: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]!.start <= address) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
