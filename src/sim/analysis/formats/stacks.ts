/** A profile's call stacks, for speedscope and for flame-graph tools. */
import { type Profiled, stacksOf } from '../calls/profile.js';
import type { Routine } from '../functions.js';
import { entry } from '../work.js';
import { Streamed } from './json.js';

/** One line a stack, with the task as its outermost frame. */
export function* folded({ profile, roots }: Profiled): Generator<string> {
  for (const [index, root] of roots.entries()) {
    for (const [routines, instructions] of stacksOf(root)) {
      const names = [profile.tasks[index]!, ...routines].map(({ name }) => name.trim().replaceAll(';', ':'));
      yield `${names.join(';')} ${instructions}`;
    }
  }
}

/** One profile a task. The frames are written last, when all are known. */
export function speedscope({ profile, roots }: Profiled): object {
  const frames = new Map<Routine, number>();
  function* each<Item>(items: () => Iterable<Item>, map: (item: Item) => unknown): Generator<unknown> {
    for (const item of items()) yield map(item);
  }
  const profiles = profile.tasks.map(({ name, instructions }, index) => {
    const stacks = (): ReturnType<typeof stacksOf> => stacksOf(roots[index]!);
    const samples = each(stacks, ([routines]) => routines.map((it) => entry(frames, it, () => frames.size)));
    return {
      type: 'sampled',
      name,
      unit: 'none',
      startValue: 0,
      endValue: instructions,
      samples: new Streamed(samples),
      weights: new Streamed(each(stacks, ([, weight]) => weight)),
    };
  });
  return {
    $schema: 'https://www.speedscope.app/file-format-schema.json',
    exporter: 'flatsat',
    profiles,
    shared: {
      frames: new Streamed(
        each(
          () => frames.keys(),
          ({ name }) => ({ name }),
        ),
      ),
    },
  };
}
