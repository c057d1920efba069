/** JSON in pieces, so that a large document neither holds up its thread nor outgrows its limit unnoticed. */

/** An array whose items are made as they are written. */
export class Streamed {
  constructor(readonly items: Iterable<unknown>) {}
}

const isContainer = (value: unknown): value is object => typeof value === 'object' && value !== null;

export function* json(value: unknown): Generator<string> {
  if (!isContainer(value) || (!Array.isArray(value) && !Object.values(value).some(isContainer))) {
    return yield JSON.stringify(value);
  }
  const items = value instanceof Streamed ? value.items : value;
  let separator = '';
  if (Symbol.iterator in items) {
    yield '[';
    for (const item of items as Iterable<unknown>) {
      yield separator;
      yield* json(item);
      separator = ',';
    }
    return yield ']';
  }
  yield '{';
  for (const [key, member] of Object.entries(items)) {
    if (member === undefined) continue;
    yield `${separator}${JSON.stringify(key)}:`;
    yield* json(member);
    separator = ',';
  }
  yield '}';
}
