/** Code that is overwritten after it has become hot is noticed at once, without a FLUSH. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { assemble, assembleRaw, exit } from '../support/assemble.js';

const HOT = 20_000;
const PAGE_BYTES = 16384;
const ADD_THREE = assembleRaw('add %o0, 3, %o0').bytes;
const NOP = assembleRaw('nop').bytes;

/** Each puts the word in %o2 at [%o1]. %o3 is a NOP, %o4 the old word, and %o5 the new low byte. */
const STORES = [
  'st %o2, [%o1]',
  'stb %o5, [%o1 + 3]',
  'sth %o2, [%o1 + 2]',
  'std %o2, [%o1]',
  'swap [%o1], %o2',
  'casa [%o1] 11, %o4, %o2',
  'sta %o2, [%o1] 11',
  'st %f0, [%o1]',
  'std %f0, [%o1]',
];

/** The store aims at a decoy, and so is hot too, until the loop's second half. `site` then adds 3, not 1. */
const guest = (store, body, elsewhere = '') =>
  assemble(`
      set 0x1f80, %g1; wr %g1, %psr; wr 0, %wim
      set ${2 * HOT}, %l0; set ${HOT}, %l1; set decoy, %o1; set replacement, %l2; ldd [%l2], %f0
      clr %o0; mov 3, %o5; set site, %l3; ld [%l3], %o4
    loop:
      ldd [%l2], %o2
      cmp %l0, %l1; be,a .+8; mov %l3, %o1
      ${store}
      ${body}
      deccc %l0; bne loop; nop
      ${exit('%o0')}
      ${elsewhere}
      .align ${PAGE_BYTES}; .skip ${PAGE_BYTES}
    replacement: .word ${ADD_THREE.readUInt32BE()}, ${NOP.readUInt32BE()}
    decoy: .skip 8`);

const SITE = 'site: add %o0, 1, %o0; nop';
const PLACES = {
  'the next instructions': [`ba,a site; .align 8; ${SITE}`],
  'a delay slot': [`ba,a .jump; .align 8; nop; .jump: ba .+12; ${SITE}`],
  'a leaf function': ['call site; nop', `.align 8; ${SITE}; retl; nop`],
  'a function called through a register': [
    'jmpl %l3, %o7; nop',
    `.align ${PAGE_BYTES}; ${SITE}; save; ret; restore`,
  ],
  'a delay slot on the next page': [
    'call site - 4; nop',
    `.align ${PAGE_BYTES}; .skip ${PAGE_BYTES - 4}; retl; ${SITE}`,
  ],
};

describe('hot code', () => {
  describe.each(Object.entries(PLACES))('the guest overwrites %s', (_, [body, elsewhere]) => {
    it.each(STORES)('with %s', (store) => {
      const board = Board.boot(guest(store, body, elsewhere), {}, 'early');
      board.run({ instructions: 100 * HOT });
      expect(board.ending).toEqual({ reason: 'exit', exitCode: HOT + 3 * HOT });
      expect(board.codeCounters.invalidations).toBeGreaterThan(0);
    });
  });

  it('a write from outside reaches a hot loop', () => {
    const board = Board.boot(assemble('clr %o0; loop: ba loop; site: add %o0, 1, %o0'), {}, 'early');
    board.run({ instructions: 1 + 2 * HOT });
    board.apply({ kind: 'memory', address: board.symbolAddress('site'), bytes: ADD_THREE });
    board.run({ instructions: 1 + 4 * HOT });
    expect(Number(board.registers(0).o0)).toBe(HOT + 3 * HOT);
  });
});
