/** Programs that check the executive from within. What they expect holds on real RTEMS too, which RTEMS_CC shows. */
import { describe, expect, test } from 'vitest';
import type { Board } from '../../src/sim/board.js';
import { BUILD_TIMEOUT_MS, program, run, WIDTHS } from '../support/executive.js';
import { has } from '../support/needs.js';
import { hasRtemsCompiler, onRealRtems } from '../support/real-rtems.js';

const PORTABLE = ['tasks', 'waits', 'memory', 'interrupts', 'library'];
const ALL_PASSED = /^[1-9]\d+ checks, 0 failed$/m;
const devices = { pps: { kind: 'pulse', irq: 4, periodNs: 250e6 } };
const type = (board: Board) => board.apply({ kind: 'console', bytes: Buffer.from('12 applx\x7fes\r') });

describe.runIf(has('sparc64-linux-gnu-gcc')).each(WIDTHS)(
  'the executive, %s',
  { timeout: BUILD_TIMEOUT_MS },
  (width) => {
    test.each([...PORTABLE, 'start'])('passes the checks of %s.c', async (name) => {
      const { text, ending } = run(await program(name, width), name === 'start' ? { devices } : {}, type);
      expect(text).toMatch(ALL_PASSED);
      expect(ending).toEqual({ reason: 'exit', exitCode: 0 });
      if (name === 'library')
        expect(text.split('\n')).toEqual(['12 applx\b \bes', expect.any(String), 'goodbye', '']);
    });
  },
);

describe.runIf(hasRtemsCompiler())('real RTEMS', () => {
  test.each(PORTABLE)('passes the checks of %s.c', (name) => {
    expect(run(onRealRtems(`test/kernel/programs/${name}.c`)).text).toMatch(ALL_PASSED);
  });
});
