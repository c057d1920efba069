import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { Random } from '../support/random.js';
import { hasRtems, rtemsExes } from '../support/rtems-exes.js';
import { batch, seeds } from './random/batches.js';
import { buildGuest, range } from './random/harness.js';
import { V9 } from './random/v9/dialect.js';
import * as v9 from './random/v9/harness.js';

const CUTS = 6;
const ENGINES = ['translate', 'interpret'];

/** Ends the longer RTEMS tests early. */
const GOAL = { instructions: 15_000_000 };

function start(image, { options = {}, typed = '', engine }) {
  const run = { board: Board.boot(image, options, engine), output: '' };
  run.board.onConsole = (byte) => ((run.output += String.fromCharCode(byte)), false);
  if (typed) run.board.apply({ kind: 'console', bytes: Buffer.from(typed) });
  return run;
}

function save(board) {
  const { state, page } = board.snapshot();
  const hashes = Object.values(state.memories).flatMap((pages) => pages.map(([, hash]) => hash));
  return {
    json: JSON.stringify(state),
    pages: new Map(hashes.map((hash) => [hash, Buffer.from(page(hash))])),
  };
}

const result = ({ board, output }) => ({ output, state: board.snapshot().state, ending: board.ending });

/** Half the cuts are at an instruction. The others are at a time, so that they can fall in a power-down. */
function expectCutsToChangeNothing(image, seed, setup = {}) {
  const random = new Random(seed);
  const uncut = start(image, { ...setup, engine: 'translate' });
  uncut.board.run(GOAL);
  const expected = result(uncut);
  expect(expected.output).not.toBe('');

  const limits = { instructions: uncut.board.moment.instructions, simulatedNs: uncut.board.simulatedNs };
  const checkpoints = Object.entries(limits).flatMap(([unit, limit]) => {
    const cut = start(image, { ...setup, engine: random.pick(ENGINES) });
    const places = range(CUTS / 2).map(() => random.below(limit));
    const taken = places
      .sort((a, b) => a - b)
      .map((place) => {
        cut.board.run({ [unit]: place });
        return { ...save(cut.board), before: cut.output, engine: random.pick(ENGINES) };
      });
    cut.board.run(GOAL);
    expect(result(cut)).toEqual(expected);
    return taken;
  });

  const input = serialize({ image, goal: GOAL, checkpoints });
  const reply = execFileSync(process.execPath, ['test/cpu/resume-process.js'], { input, maxBuffer: 2 ** 28 });
  const resumed = deserialize(reply).map((rest, index) => ({
    ...rest,
    output: checkpoints[index].before + rest.output,
  }));
  expect(resumed).toEqual(range(CUTS).map(() => expected));
}

describe.each(seeds(1))(
  'a run cut at random and restored in another process ends as if uncut, seed %i',
  (seed) => {
    it.each(['hello', 'ticker', 'crash'])('the example %s', (name) => {
      expectCutsToChangeNothing(readFileSync(`examples/${name}.elf`), seed);
    });

    it('the example echo, with input still unread', () => {
      const typed = `${'0123456789\n'.repeat(40)}quit\n`;
      expectCutsToChangeNothing(readFileSync('examples/echo.elf'), seed, { typed });
    });

    it('random instructions under timer interrupts', () => {
      const cases = batch(seed, 20, { forQemu: false, iterations: 2000 });
      expectCutsToChangeNothing(buildGuest(cases, 700), seed, { options: { machine: 'leon3' } });
    });

    it.each(['niagara', 'usiii'])('random V9 instructions under timer interrupts on %s', (machine) => {
      const cases = batch(seed + machine.length, 15, { forQemu: false, iterations: 1000, dialect: V9 });
      expectCutsToChangeNothing(v9.buildGuest(cases, 700), seed, { options: { machine } });
    });

    describe.each(['niagara', 'usiii'])('RTEMS on %s', (bsp) => {
      it.runIf(hasRtems(bsp))('ticker', () => {
        expectCutsToChangeNothing(readFileSync(rtemsExes(bsp).get('ticker')), seed);
      });
    });

    describe.runIf(hasRtems())('RTEMS', () => {
      const names = ['hello', 'ticker', 'paranoia', 'dhrystone', 'sp01', 'sp04', 'spcontext01', 'spfatal26'];
      const exes = rtemsExes();
      it.each(names.filter((name) => exes.has(name)))('%s', (name) => {
        expectCutsToChangeNothing(readFileSync(exes.get(name)), seed);
      });
    });
  },
);
