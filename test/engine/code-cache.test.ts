import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { MAX_MODULES } from '../../src/sim/engine/code-cache.js';
import { assemble, exit, RAM_BASE, UART_DATA } from '../support/assemble.js';

const NO_TRAPS = 'wr %g0, 0xfc0, %psr; wr %g0, %wim';

describe('translation', () => {
  const countTo = (laps) =>
    assemble(`${NO_TRAPS}; set ${laps}, %l0; a: inc %o0; site: deccc %l0; bne a; nop; ${exit('%o0')}`);

  it.each([
    [1000, 0],
    [1_000_000, 1],
  ])('a loop of %i laps makes %i regions', (laps, regions) => {
    const board = Board.boot(countTo(laps));
    board.run();
    expect(board.ending).toEqual({ reason: 'exit', exitCode: laps });
    expect(board.codeCounters.regions).toBe(regions);
  });

  it('stops at an address inside a hot loop, once a lap', () => {
    const board = Board.boot(countTo(1_000_000));
    board.run({ instructions: 2_000_004 });
    const address = board.symbolAddress('site');
    const stops = [1, 2].map(() => [board.run({ address }), board.moment.instructions]);
    expect(stops).toEqual([
      ['address', 2_000_005],
      ['address', 2_000_009],
    ]);
  });

  it('starts afresh when a guest rewrites its code without end', () => {
    const laps = MAX_MODULES + 50;
    const image = assemble(`
            ${NO_TRAPS}; set site, %l1; set ${laps}, %l0
      a:    ld [%l1], %l2; inc %l2; st %l2, [%l1]
            call site; nop
            deccc %l0; bne a; nop
            ${exit('%o0')}
      site: add %o0, 0, %o0; retl; nop`);
    const board = Board.boot(image, {}, 'eager');
    board.run();
    expect(board.ending).toEqual({ reason: 'exit', exitCode: (laps * (laps + 1)) / 2 });
    expect(board.codeCounters.flushes).toBeGreaterThan(0);
  });

  it('copes with branches that nest as deeply as a region allows', () => {
    const links = Array.from({ length: 1500 }, (_, i) => `.a${i}: be,a .a${i + 1}; inc %o0; ba,a .a0`);
    const image = assemble(`${NO_TRAPS}; cmp %g0, 0; ${links.join(';')}; .a1500: ${exit('%o0')}`);
    const nested = assemble(
      `${NO_TRAPS}; cmp %g0, 0; ${'be .+16; inc %o0; retl; nop;'.repeat(1500)} ${exit('%o0')}`,
    );
    for (const guest of [image, nested]) {
      const board = Board.boot(guest, {}, 'eager');
      board.run();
      expect(board.ending).toEqual({ reason: 'exit', exitCode: 1500 });
    }
  });

  it("calls that never return do not overflow the host's stack", () => {
    const board = Board.boot(assemble('a: call a; inc %o0'), {}, 'eager');
    board.run({ instructions: 2_000_000 });
    expect(Number(board.registers(0).o0)).toBe(1_000_000);
  });
});

it('a board finds nothing of the one whose memory it reuses', () => {
  const place = RAM_BASE + 0x10_0000;
  const loop = (body) =>
    assemble(`${NO_TRAPS}; set ${place}, %l1; set 5000, %l0; a: ${body}; deccc %l0; bne a; nop; ${exit(0)}`);
  const second = loop('st %l0, [%l1 + 4]');
  const finalState = (board) => board.run() && board.snapshot().state;
  const expected = finalState(Board.boot(second, {}, 'early'));

  const first = Board.boot(loop('st %l1, [%l1]'), {}, 'early');
  first.run({ address: RAM_BASE + 0x800 });
  first.dispose();
  expect(finalState(Board.boot(second, {}, 'early'))).toEqual(expected);
  expect(() => first.run()).toThrow('disposed');
});

it('asks whether to go on even when every instruction needs slow arithmetic', () => {
  const board = Board.boot(assemble('a: fdivd %f0, %f0, %f2; ba a; nop'));
  expect(board.run({}, () => false)).toBe('yielded');
  expect(board.moment.instructions).toBeLessThan(10_000);
});

describe('boards of one image', () => {
  const laps = 1_000_000;
  const image = assemble(
    `${NO_TRAPS}; set ${laps}, %l0; site: inc %o0; deccc %l0; bne site; nop; ${exit('%o0')}`,
  );
  const ADD_TWO = Uint8Array.of(0x90, 0x02, 0x20, 0x02);

  it('share translated code, unless their memory differs or has a breakpoint', () => {
    const [first, second, patched, watched] = Array.from({ length: 4 }, () => Board.boot(image));
    const site = first.symbolAddress('site');
    let arrivals = 0;
    patched.apply({ kind: 'memory', address: site, bytes: ADD_TWO });
    watched.probes.onAddress(site + 4, () => ++arrivals === 50_000);
    for (const board of [first, second, patched, watched]) board.run();
    expect([first, second, patched].map(({ ending }) => ending.exitCode)).toEqual([laps, laps, 2 * laps]);
    expect([first, second, patched].map(({ codeCounters }) => codeCounters.borrowedModules)).toEqual([
      0, 1, 0,
    ]);
    expect(Number(watched.registers(0).o0)).toBe(50_000);
  });
});

it('says why instructions were not translated', () => {
  const [laps, perLap] = [400_000, 5];
  const image = assemble(`${NO_TRAPS}; set ${UART_DATA}, %l1; set ${laps}, %l0
    a: inc %o0; deccc %l0; ld [%l1], %g1; bne a; nop; ${exit()}`);
  const [translated, interpreted] = ['translate', 'interpret'].map((engine) => {
    const board = Board.boot(image, {}, engine);
    board.run();
    return { ...board.codeCounters, all: board.moment.instructions };
  });
  expect(interpreted).toMatchObject({
    translated: 0,
    interpreterOnly: interpreted.all,
    helpers: { load: laps },
  });
  expect(translated.helpers.load).toBe(laps);
  // Once the loop is translated, the load alone is interpreted.
  const translatedLaps = laps - translated.cold / perLap;
  expect(translatedLaps).toBeGreaterThan(laps / 2);
  expect(translated.translated / translatedLaps).toBeCloseTo(perLap - 1, 0);
});
