/** Short functions are copied into their callers. Whatever they turn out to do, the run stays the same. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { assemble, exit } from '../support/assemble.js';

const LAPS = 4000;
const ADD_FIVE = 0x9002_2005;

/** Runs `lap` again and again with the count in %l0, and exits with %o0. */
const program = (lap: string, functions: string, before = '') =>
  assemble(`
    clr %o0; clr %l0; set ${LAPS}, %l1; set ${LAPS / 2}, %l2; ${before}
    again: ${lap}
    inc %l0; cmp %l0, %l1; bne again; nop
    wr %g0, 0xfc0, %psr; ${exit('%o0')}
    ${functions}`);

const ONE = 'one: retl; add %o0, 1, %o0';
const atHalfTime = (change: string) => `cmp %l0, %l2; bne same; nop; ${change}; same:`;

describe.each([
  ['a leaf, twice', program('call one; nop; call one; nop', ONE), 2 * LAPS],
  [
    'a function with a window that calls a leaf',
    program(
      'call outer; nop',
      `outer: save %sp, -96, %sp; call one; mov %i0, %o0; ret; restore %o0, 2, %o0; ${ONE}`,
    ),
    3 * LAPS,
  ],
  ['a tail call', program('call outer; nop', `outer: mov %o7, %g1; call one; mov %g1, %o7; ${ONE}`), LAPS],
  [
    'a pointer that comes to name another function',
    program(
      `${atHalfTime('set ten, %l3')} jmpl %l3, %o7; nop`,
      `${ONE}; ten: retl; add %o0, 10, %o0`,
      'set one, %l3',
    ),
    (LAPS / 2) * 11,
  ],
  [
    'a function that comes to return elsewhere',
    program(
      `${atHalfTime('mov 4, %g4')} call skip; nop; add %o0, 1, %o0`,
      'skip: add %o7, %g4, %o7; retl; nop',
      'clr %g4',
    ),
    LAPS / 2,
  ],
  [
    'a function that is overwritten',
    program(`${atHalfTime(`set one, %g1; set ${ADD_FIVE}, %g2; st %g2, [%g1 + 4]`)} call one; nop`, ONE),
    (LAPS / 2) * 6,
  ],
])('%s', (_, image, exitCode) => {
  it.each(['early', 'eager'])('gives the sum that its text says, translated %s', (engine) => {
    const [interpreted, translated] = [Board.boot(image, {}, 'interpret'), Board.boot(image, {}, engine)];
    interpreted.run();
    translated.run();
    expect(translated.codeCounters.regions).toBeGreaterThan(0);
    expect(translated.ending).toEqual({ reason: 'exit', exitCode });
    expect(translated.snapshot().state).toEqual(interpreted.snapshot().state);
  });
});
