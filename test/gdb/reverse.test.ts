/** Going backwards must give the very states that a plain run passes through. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { Snapshots } from '../../src/sim/debug/replay/snapshots.js';
import { example } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { works } from '../support/guests.js';
import { has } from '../support/needs.js';
import { Bench, ranTo } from './bench.js';
import { ARCHITECTURES, corruptGuest } from './gdb.js';

const stateOf = (board: Board) => ({ ...board.moment, registers: board.registers(0) });
const hex = (value: number) => value.toString(16);

/** The state before each instruction of the functions of corrupt.c, leaving out the tries that trap. */
function plainStates(image: Uint8Array, end: number) {
  const board = Board.boot(image, {}, 'interpret');
  const states = [];
  for (let count = 0; count < end; count++) {
    board.run({ instructions: count });
    const state = stateOf(board);
    if (!/^(main|descend|square)$/.test(board.image.symbols.at(Number(state.registers.pc))?.name)) continue;
    if (states.at(-1)?.registers.pc === state.registers.pc) states.pop();
    states.push(state);
  }
  return states;
}

describe.runIf(has('sparc64-linux-gnu-gcc')).each(ARCHITECTURES)('a step back on %s', (architecture) => {
  it('passes over window traps, as a step forwards does', () => {
    const image = corruptGuest(architecture);
    const board = Board.boot(image);
    board.run({ address: board.symbolAddress('count_frame') });
    const states = plainStates(image, board.moment.instructions).slice(-50);
    expect(states.at(-1).instructions - states[0].instructions).toBeGreaterThan(states.length + 40);
    const bench = new Bench(board);
    // Only instructions that GDB has stood at are not passed as part of a function's exit.
    bench.ask(`qRcmd,${Buffer.from(`goto ${states[0].instructions - 1}`).toString('hex')}`);
    while (bench.ask('s') === 'T05thread:1;');
    for (const state of states.toReversed()) {
      expect(bench.ask('bs')).toBe('T05thread:1;');
      expect(stateOf(bench.timeline.board)).toEqual(state);
    }
  });
});

describe('going back', () => {
  it('passes through sleep and interrupts to each earlier arrival', () => {
    const board = Board.boot(example('ticker'));
    const address = board.symbolAddress('dispatch_interrupt');
    const arrivals = [];
    while (arrivals.length < 4 && board.run({ address }) === 'address') arrivals.push(stateOf(board));
    const bench = new Bench(board);
    bench.ask(`Z0,${hex(address)},4`);
    for (const arrival of arrivals.slice(0, 3).toReversed()) {
      bench.ask('bc');
      expect(stateOf(bench.timeline.board)).toEqual(arrival);
    }
    expect(bench.ask('bc')).toBe('T05replaylog:begin;thread:1;');
    bench.ask('c');
    expect(stateOf(bench.timeline.board)).toEqual(arrivals[0]);
  });

  it('applies the inputs at their moments', () => {
    const board = Board.boot(example('echo'));
    const address = board.symbolAddress('putchar');
    const inputs = [];
    const arrivals = [];
    for (const key of 'abc') {
      const input = { kind: 'console', bytes: Buffer.from(key) } as const;
      inputs.push({ moment: board.apply(input), input });
      const instructions = board.moment.instructions + 20_000;
      while (board.run({ address, instructions }) === 'address') arrivals.push(stateOf(board));
    }
    const bench = new Bench(board, inputs);
    bench.ask(`Z0,${hex(address)},4`);
    for (const arrival of arrivals.slice(-4).toReversed()) {
      bench.ask('bc');
      expect(stateOf(bench.timeline.board)).toEqual(arrival);
    }
  });

  it('says so where the inputs do not repeat the run', () => {
    const board = ranTo(works(1000), { instructions: 500 });
    board.apply({ kind: 'memory', address: 0x4100_0000, bytes: Uint8Array.of(1) });
    const bench = new Bench(board);
    expect(bench.ask('bs')).toBe('T05replaylog:begin;thread:1;');
    expect(bench.timeline.board.readMemory(0x4100_0000, 1)).toEqual(Uint8Array.of(1));
  });

  it('can be interrupted, and then goes on to the start of a long run', () => {
    const bench = new Bench(ranTo(works(30e6), { instructions: 40e6 }));
    bench.ask('Z0,40000004,4');
    expect(bench.ask('bc', 3)).toBe('T02thread:1;');
    expect(bench.ask('bc')).toBe('T05thread:1;');
    expect(bench.timeline.board.moment.instructions).toBe(1);
  });

  it('steps one CPU among several, and names the CPU that wrote', () => {
    // CPU 0 starts the others. Each then counts in its own word.
    const image = assemble(
      `rd %asr17, %l0; srl %l0, 28, %l0; sll %l0, 2, %l0; set 0x100000, %l1; add %l0, %l1, %l0
       set 0xff904010, %l2; mov 15, %l3; st %l3, [%l2]
       again: inc %l4; ba again; st %l4, [%l0]`,
      0,
    );
    const bench = new Bench(ranTo(image, { instructions: 20_000 }, { machine: 'gr740' }));
    expect(bench.ask('qfThreadInfo')).toBe('m1,2,3,4');
    bench.ask('Z2,100008,4');
    expect(bench.ask('bc')).toBe('T05watch:100008;thread:3;');
    bench.ask('z2,100008,4');
    bench.ask('Hc2');
    const count = () => Number(bench.timeline.board.registers(1).l4);
    const before = count();
    for (let step = 0; step < 6; step++) expect(bench.ask('bs')).toBe('T05thread:2;');
    expect(count()).toBe(before - 2);
  });
});

describe('snapshots', () => {
  it('stay few, and closest together near the latest', () => {
    const board = Board.boot(works(1e6));
    const snapshots = new Snapshots();
    for (let instructions = 100; instructions <= 40_000; instructions += 100) {
      board.run({ instructions });
      snapshots.take(board, 0);
    }
    const before = (instructions: number) =>
      snapshots.upTo({ instructions, cycle: Infinity })?.state.moment.instructions;
    const kept = new Set(
      Array.from({ length: 400 }, (_, index) => before(100 * (index + 1))).filter(Boolean),
    );
    expect(kept.size).toBe(128);
    for (const back of [100, 1000, 10_000])
      expect(40_000 - back - before(40_000 - back)).toBeLessThan(back / 5);
  });
});
