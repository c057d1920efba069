/** Probes see what the program's text says must happen, and change nothing. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { Covered } from '../../src/sim/engine/observation.js';
import { readFileSync } from 'node:fs';
import { example } from '../support/cli.js';
import { assemble, exit, RAM_BASE } from '../support/assemble.js';

const CELL = RAM_BASE + 0x1_0000;
const LAPS = 3000;
const image = assemble(`
  set ${CELL}, %l0; set ${LAPS}, %l1
  lap: ld [%l0], %l2; inc %l2; cmp %l2, 2500; once: bne skip; nop
  store: st %l2, [%l0 + 4]
  skip: st %l2, [%l0]; cmp %l2, %l1; back: bne lap; nop
  never: be done; nop
  dead: nop
  done: wr %g0, 0xfc0, %psr; ${exit()}`);

describe.each(['interpret', 'early', 'eager'])('with the %s engine', (engine) => {
  const boot = () => Board.boot(image, {}, engine);

  it('reports each arrival at an address once, though every one ends the run', () => {
    const board = boot();
    const seen = [];
    board.probes.onAddress(board.symbolAddress('back'), () => seen.push(Number(board.registers(0).l2)) > 0);
    while (board.run() === 'probe');
    expect(seen).toEqual(Array.from({ length: LAPS }, (_, i) => i + 1));
  });

  it('stops just after the one store to a watched word, beside another that is stored to often', () => {
    const board = boot();
    const seen = [];
    board.probes.onAccess({ address: CELL + 6, length: 1 }, 'write', (event) => seen.push(event) > 0);
    expect(board.run()).toBe('probe');
    expect(Number(board.registers(0).pc)).toBe(board.symbolAddress('skip'));
    expect(board.run()).toBe('stopped');
    expect(seen).toEqual([
      { cpu: 0, pc: board.symbolAddress('store'), address: CELL + 4, size: 4, write: true },
    ]);
  });

  it('sees reads, also in code that is translated already, until the probe is removed', () => {
    const board = boot();
    board.run({ address: board.symbolAddress('store') });
    let reads = 0;
    const remove = board.probes.onAccess({ address: CELL, length: 4 }, 'read', () => ++reads === 400);
    expect(board.run()).toBe('probe');
    expect(Number(board.registers(0).l2)).toBe(2500 + 399);
    remove();
    expect([board.run(), reads]).toEqual(['stopped', 400]);
  });

  it('covers instructions and the ways that branches went', () => {
    const board = boot();
    board.probes.startCoverage();
    board.run();
    const bits = (name) => board.probes.coverage()(board.symbolAddress(name));
    const { ran, taken, notTaken } = Covered;
    const both = ran | taken | notTaken;
    expect(['lap', 'once', 'store', 'back', 'never', 'dead'].map(bits)).toEqual([
      ran,
      both,
      ran,
      both,
      ran | taken,
      0,
    ]);
  });

  it('logs runs that add up to the instructions that it steps through', () => {
    const [logged, stepped] = [[], []];
    const [fast, slow] = [boot(), boot()];
    fast.probes.onRun((_, address, count) =>
      logged.push(...Array.from({ length: count }, (_, i) => address + 4 * i)),
    );
    slow.probes.onInstruction(({ pc }) => void stepped.push(pc));
    fast.run();
    slow.run();
    expect(logged).toHaveLength(fast.moment.instructions);
    expect(logged).toEqual(stepped);
  });
});

it('covers an idle loop that is skipped', () => {
  const board = Board.boot(assemble('a: ba b; nop; b: nop; c: ba a; nop'));
  board.run({ instructions: 2 ** 18 });
  board.probes.startCoverage();
  board.run({ instructions: 10 ** 9 });
  expect(board.probes.coverage()(board.symbolAddress('b'))).toBe(Covered.ran);
});

it('reports the instructions that mask and unmask interrupts', () => {
  const board = Board.boot(
    assemble('wr %g0, 0xa0, %psr; off: wr %g0, 0xfa0, %psr; nop; on: wr %g0, 0x4a0, %psr; ba,a .'),
  );
  board.run({ instructions: 1 });
  const seen = [];
  board.probes.onInterruptMask(({ pc, masked }) => void seen.push([pc, masked, board.moment.instructions]));
  board.run();
  expect(seen).toEqual([
    [board.symbolAddress('off'), true, 2],
    [board.symbolAddress('on'), false, 4],
  ]);
});

it('leaves a run with interrupts as it is, with every probe on and stopping it', () => {
  const [plain, probed] = [
    Board.boot(readFileSync(example('ticker'))),
    Board.boot(readFileSync(example('ticker'))),
  ];
  const { probes } = probed;
  const interrupts = [];
  probes.startCoverage();
  probes.onRun(() => {});
  probes.onInterruptMask(() => true);
  probes.onTrap(({ type, interrupt }) => interrupt && interrupts.push(type) > 0);
  probes.onAccess({ address: RAM_BASE, length: 0x2_0000 }, 'access', () => true);
  plain.run();
  while (probed.run() === 'probe');
  expect(new Set(interrupts)).toEqual(new Set([0x10 + 8]));
  expect(probed.snapshot().state).toEqual(plain.snapshot().state);
});
