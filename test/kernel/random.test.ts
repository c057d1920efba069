/**
 * Seeded random programs print the same trace on the executive as on real RTEMS. With RTEMS_CC the traces are compared
 * line by line, for RANDOM_ROUNDS seeds. Without it, they are held to hashes of what RTEMS 6.2 printed.
 */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BUILD_TIMEOUT_MS, program, run, setVariable, WIDTHS } from '../support/executive.js';
import { has } from '../support/needs.js';
import { hasRtemsCompiler, onRealRtems } from '../support/real-rtems.js';

const RECORDED_SEEDS = Array.from({ length: 12 }, (_, index) => index + 1);
const RECORDED = './random-traces.txt';
const ROUNDS = Number(process.env.RANDOM_ROUNDS ?? 20);
const FIRST_SEED = Number(process.env.RANDOM_SEED ?? 100);

function trace(image: Uint8Array, seed: number) {
  const { text } = run(image, {}, (board) => setVariable(board, 'seed', seed));
  expect(text, `seed ${seed}`).toMatch(/^(.*\n){300,}end\n/);
  return text.slice(0, text.indexOf('\nend\n')).split('\n');
}

const hashes = (image: Uint8Array) =>
  RECORDED_SEEDS.map(
    (seed) => `${seed} ${createHash('sha256').update(trace(image, seed).join()).digest('hex')}\n`,
  ).join('');

describe.runIf(has('sparc64-linux-gnu-gcc'))('random programs', { timeout: 10 * BUILD_TIMEOUT_MS }, () => {
  test.each(WIDTHS)('print what was recorded of real RTEMS, %s', async (width) => {
    const recorded = readFileSync(new URL(RECORDED, import.meta.url), 'utf8');
    expect(hashes(await program('random', width))).toBe(recorded);
  });

  describe.runIf(hasRtemsCompiler())('on real RTEMS', () => {
    test('print what was recorded (to record again: --update)', async () => {
      await expect(hashes(onRealRtems('test/kernel/programs/random.c'))).toMatchFileSnapshot(RECORDED);
    });

    test('print the same as here', async () => {
      const real = onRealRtems('test/kernel/programs/random.c');
      const ours = [await program('random', '-m32'), await program('random', '-m64')];
      for (let seed = FIRST_SEED; seed < FIRST_SEED + ROUNDS; seed++) {
        const expected = trace(real, seed);
        for (const image of ours) expect(trace(image, seed), `seed ${seed}`).toEqual(expected);
      }
    });
  });
});
