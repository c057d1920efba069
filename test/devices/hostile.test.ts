import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BUS_ERROR, type AccessSize } from '../../src/sim/engine/device.js';
import { BadInput } from '../../src/sim/errors.js';
import { Bench, MACHINE_NAMES } from './bench.js';

const word = fc.oneof(fc.nat(0x3f), fc.constantFrom(0xffff, 0x8000_0000, 0xffff_ffff), fc.nat(0xffff_ffff));
const step = fc.record({
  action: fc.constantFrom('read', 'write', 'write', 'write', 'wait', 'type', 'take'),
  device: fc.nat(),
  offset: fc.nat(0xff),
  size: fc.constantFrom<AccessSize>(4, 4, 4, 2, 1),
  value: word,
});
const steps = fc.array(step, { maxLength: 150, size: 'max' });
type Step = typeof step extends fc.Arbitrary<infer T> ? T : never;

/** Returns all that a guest could see of the step. */
function perform(bench: Bench, { action, device, offset, size, value }: Step) {
  const { model } = bench.slots[device % bench.slots.length];
  const address = model.base + ((offset % model.size) & -size);
  let result;
  if (action === 'read') {
    result = bench.read(address, size);
    if (result !== BUS_ERROR && !(Number.isInteger(result) && result >= 0 && result < 256 ** size)) {
      throw new Error(`A read of ${size} bytes gave ${result}.`);
    }
  }
  if (action === 'write') result = bench.write(address, value % 256 ** size, size);
  if (action === 'wait') bench.advance(value % 100);
  if (action === 'type') bench.type('x');
  if (action === 'take') result = bench.take(device % bench.levels.length);
  if (bench.levels.some((level) => !(level >= 0 && level <= 15)))
    throw new Error(`Levels are ${bench.levels}.`);
  return [result, [...bench.levels], bench.nextEvent?.cycle, bench.output.length];
}

/** Replaces the n-th number or flag in a state. */
function withLeaf(state: unknown, index: number, value: number) {
  const leaves = /(?<=[:,[])(\d+|true|false|null)/g;
  const text = JSON.stringify(state);
  let left = index % (text.match(leaves)?.length ?? 1);
  const flip = (leaf: string) => ({ true: 'false', false: 'true' })[leaf] ?? String(value);
  return JSON.parse(text.replace(leaves, (leaf) => (left-- === 0 ? flip(leaf) : leaf)));
}

describe.each(MACHINE_NAMES.filter((name) => new Bench(name).slots.length > 0))(
  'the devices of %s',
  (machine) => {
    it('answer any access, and behave the same with a checkpoint after each', () => {
      fc.assert(
        fc.property(steps, (steps) => {
          const [plain, restored] = [new Bench(machine), new Bench(machine)];
          const seen = steps.map((step) => {
            restored.reload();
            return perform(restored, step);
          });
          expect(seen).toEqual(steps.map((step) => perform(plain, step)));
        }),
        { seed: 2, numRuns: 25 },
      );
    });

    it('refuse a forged state or run on from it', () => {
      const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(word, fc.constant(Number.MAX_SAFE_INTEGER))), {
        maxLength: 60,
        size: 'max',
      });
      fc.assert(
        fc.property(edits, steps, (edits, steps) => {
          const bench = new Bench(machine);
          for (const [index, value] of edits) {
            try {
              bench.reload((state) => withLeaf(state, index, value));
            } catch (error) {
              expect(error).toBeInstanceOf(BadInput);
            }
          }
          for (const step of steps) perform(bench, step);
          expect(() => bench.reload()).not.toThrow();
        }),
        { seed: 3, numRuns: 25 },
      );
    });
  },
);
