/** The interpreter and the translator agree to the instruction, also in what QEMU cannot judge. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { Random } from '../support/random.js';
import { batch, seeds } from './random/batches.js';
import { firstDifference, flatsat } from './random/compare.js';
import * as v8 from './random/harness.js';
import { V8 } from './random/v8-dialect.js';
import { V9 } from './random/v9/dialect.js';
import * as v9 from './random/v9/harness.js';

const EAGER = { engine: 'eager', size: 30, iterations: 8, longestRun: 1000 };
/** These loops run for long enough to get hot. */
const EARLY = { engine: 'early', size: 15, iterations: 1500, longestRun: 20_000 };

describe.each([
  { ...EAGER, machine: 'leon3', dialect: V8, harness: v8 },
  { ...EARLY, machine: 'leon3', dialect: V8, harness: v8 },
  { ...EAGER, machine: 'usiii', dialect: V9, harness: v9 },
  { ...EARLY, machine: 'niagara', dialect: V9, harness: v9 },
])('random instruction sequences on $machine, interpreted and with the engine $engine', (recipe) => {
  const { engine, size, iterations, longestRun, machine, dialect, harness } = recipe;
  const cases = (seed) => batch(seed, size, { forQemu: false, iterations, dialect });
  const timerCycles = (seed) => (seed % 2 ? new Random(seed).between(150, 1500) : undefined);

  it.each(seeds(2))('end in the same state, seed %i', (seed) => {
    const simulators = [flatsat(engine, machine), flatsat('interpret', machine)];
    expect(firstDifference(cases(seed), simulators, timerCycles(seed), harness)).toBeNull();
  });

  it.each(seeds(2))('are in the same state wherever they are cut, seed %i', (seed) => {
    const random = new Random(seed);
    const image = harness.buildGuest(cases(~seed), timerCycles(seed));
    const boards = [engine, 'interpret'].map((kind) => Board.boot(image, { machine }, kind));
    const [translated, interpreted] = boards;
    while (!interpreted.ending) {
      const instructions =
        interpreted.moment.instructions + 1 + (random.below(longestRun) >> random.below(4));
      for (const board of boards) board.run({ instructions });
      expect(translated.snapshot().state).toEqual(interpreted.snapshot().state);
      if (!translated.ending) expect(translated.moment.instructions).toBe(instructions);
    }
    expect(translated.codeCounters.regions).toBeGreaterThan(size / 2);
    expect(translated.ending).toEqual({ reason: 'exit', exitCode: 0 });
  });
});
