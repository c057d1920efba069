/** Several CPUs on one timeline. */
import { expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { assemble, exit } from '../support/assemble.js';
import { Random } from '../support/random.js';

const CPUS = 4;
const LAPS = 5000;
const MULTIPROCESSOR_STATUS = 0x8000_0210;

/** Every CPU runs `body` `LAPS` times, with a shared word at %l1. The last to finish exits with that word. */
const guest = (body) =>
  assemble(`
          wr %g0, 0xfc0, %psr
          set ${MULTIPROCESSOR_STATUS}, %g1; rd %asr17, %g2; srl %g2, 28, %g2; tst %g2; bne .go; mov 14, %g2; st %g2, [%g1]
    .go:  set ${LAPS}, %l0; set shared, %l1; add %l1, 4, %l2
    .lap: ${body}
          deccc %l0; bne .lap; nop
          ${atomicIncrement('%l2')}
          cmp %o0, ${CPUS - 1}; bne .; nop
          ld [%l1], %o0; ${exit('%o0')}
          .align 4096
    shared: .word 0, 0`);

function atomicIncrement(address) {
  return `ld [${address}], %o0; add %o0, 1, %o1; casa [${address}] 11, %o0, %o1; cmp %o0, %o1; bne .-16; nop`;
}

const RACY = guest('ld [%l1], %o0; inc %o0; st %o0, [%l1]');

function finish(image, seed, engine = 'early') {
  const board = Board.boot(image, { cpus: CPUS, seed }, engine);
  board.run({ instructions: 1e7 });
  return board;
}

it.each([0, 1, 2])('atomic updates all count, with seed %i', (seed) => {
  expect(finish(guest(atomicIncrement('%l1')), seed).ending).toEqual({
    reason: 'exit',
    exitCode: CPUS * LAPS,
  });
});

it('a race ends differently with other seeds, and the same with the same one', () => {
  const totals = [1, 2, 3, 1].map((seed) => finish(RACY, seed).ending.exitCode);
  expect(new Set(totals).size).toBe(3);
  expect(totals[3]).toBe(totals[0]);
});

it('neither the engine nor checkpoints change the interleaving', () => {
  const random = new Random(1);
  let board = Board.boot(RACY, { cpus: CPUS, seed: 7 }, 'eager');
  while (board.run({ instructions: board.moment.instructions + random.between(1, 20_000) }) !== 'stopped') {
    const { state, page } = board.snapshot();
    board = Board.restore(RACY, JSON.parse(JSON.stringify(state)), page, 'eager');
  }
  expect(board.snapshot().state).toEqual(finish(RACY, 7, 'interpret').snapshot().state);
});

it('no CPU reads a time before one that another has stored, and each gets a cycle an instruction', () => {
  const check = 'ld [%l1], %o0; rd %asr23, %o1; cmp %o1, %o0; tcs 1; st %o1, [%l1]';
  const { ending, moment } = finish(guest(check), 3);
  expect(ending.reason).toBe('exit');
  expect(moment.instructions / moment.cycle).toBeCloseTo(CPUS, 1);
});
