/** Directives with random arguments give a status or a fatal record. RANDOM_ROUNDS is the number of seeds. */
import { describe, expect, test } from 'vitest';
import { BUILD_TIMEOUT_MS, program, run, setVariable, WIDTHS } from '../support/executive.js';
import { has } from '../support/needs.js';

const ROUNDS = Number(process.env.RANDOM_ROUNDS ?? 5);
const FIRST_SEED = Number(process.env.RANDOM_SEED ?? 1);

describe.runIf(has('sparc64-linux-gnu-gcc'))('wild arguments', { timeout: BUILD_TIMEOUT_MS }, () => {
  test.each(WIDTHS)('give a status or a fatal record, %s', async (width) => {
    const image = await program('wild', width);
    let finished = 0;
    for (let seed = FIRST_SEED; seed < FIRST_SEED + ROUNDS; seed++) {
      const prepare = (board) => setVariable(board, 'seed', seed);
      const { ending, text } = run(image, { ramBytes: 2 << 20 }, prepare, { simulatedNs: 10e9 });
      // Where RAM starts at 0, a pointer is also a size that fits, so a directive may be told to overwrite the program.
      if (ending && 'report' in ending) continue;
      expect(text, `seed ${seed}`).toMatch(/^[1-9]\d* accepted, [1-9]\d* addresses refused\n$/);
      finished++;
    }
    expect(finished).toBeGreaterThan(0);
  });
});
