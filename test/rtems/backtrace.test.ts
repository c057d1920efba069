import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import type { FatalReport } from '../../src/sim/types.js';
import { compile, compileGuest, strip } from '../support/cross-compile.js';
import { functionsOf, pcsOf, runToEnd } from '../support/endings.js';
import { has } from '../support/needs.js';

const SOURCE = 'test/rtems/guests/chains.c';
const times = (count: number, name: string) => Array<string>(count).fill(name);
const crash = (image: Buffer, choice: string) =>
  (runToEnd(image, {}, choice).ending as { report: FatalReport }).report;

describe.runIf(has('sparc64-linux-gnu-gcc')).each(['-O0', '-O2', '-Os'])('backtraces at %s', (level) => {
  let image: Buffer;
  beforeAll(() => {
    image = compileGuest('-g', level, SOURCE);
  });

  it.each([
    ['a leaf, below more calls than there are windows', 'd', ['leaf', ...times(21, 'recurse')]],
    ['a function that has called another', 'a', ['after_call']],
    ['an inlined function', 'i', ['leaf', 'inlined', 'with_inlined']],
    ['a call through a null pointer', 'n', [null, 'call_through']],
    ['a call through a wild pointer', 'w', [null, 'call_through']],
  ])('start in %s, stripped too', (_, choice, expected) => {
    const report = crash(image, choice);
    expect(functionsOf(report)).toEqual([...expected, 'main', 'reset']);
    expect(pcsOf(crash(strip(image), choice))).toEqual(pcsOf(report));
  });

  it('go through an interrupt to the code that it interrupted, stripped too', () => {
    const report = crash(image, 't');
    expect(functionsOf(report).join(' ')).toMatch(
      /^leaf on_tick (dispatch_interrupt )?interrupt wait_for_interrupt idle await_tick main reset$/,
    );
    expect(pcsOf(crash(strip(image), 't'))).toEqual(pcsOf(report));
  });

  it('give each caller the line of its call', () => {
    const lines = readFileSync(SOURCE, 'utf8').split('\n');
    const frames = crash(image, 'i').backtrace.slice(1, 4);
    const calls = ['sink = leaf();', 'inlined();', 'with_inlined();'];
    expect(frames.map(({ line }) => lines[line! - 1].trim())).toEqual(calls);
    expect(frames.map(({ inlined }) => inlined)).toEqual([true, undefined, undefined]);
  });

  it('end at a smashed return address, and show it', () => {
    const report = crash(image, 's');
    expect(functionsOf(report)).toEqual(['leaf', ...times(10, 'smash'), 'smashed', null]);
    expect(report.backtrace.at(-1)?.pc).toBe('0xdeadbeef');
  });

  it('are bounded', () => {
    expect(functionsOf(crash(image, 'e'))).toEqual(['leaf', ...times(255, 'recurse')]);
  });

  it('are right at every instruction of a recursion, in prologues, epilogues and window handlers too', () => {
    const boards = [image, strip(image)].map((bytes) => Board.boot(bytes));
    for (const board of boards) {
      board.apply({ kind: 'console', bytes: Buffer.from('r') });
      board.run({ address: boards[0].symbolAddress('descend') });
    }
    const depths: number[] = [];
    for (
      let report = boards[0].report('');
      functionsOf(report)[0] !== 'main';
      report = boards[0].report('')
    ) {
      const names = functionsOf(report);
      expect(names.join(' ')).toMatch(/^((_start|window_overflow|window_underflow) )?(descend )+main reset$/);
      expect(pcsOf(boards[1].report(''))).toEqual(pcsOf(report));
      const depth = names.filter((name) => name === 'descend').length;
      if (depth !== depths.at(-1)) depths.push(depth);
      for (const board of boards) board.run({ instructions: board.moment.instructions + 1 });
    }
    expect(depths).toEqual(Array.from({ length: 25 }, (_, step) => 13 - Math.abs(12 - step)));
  });
});

describe.runIf(has('sparc64-linux-gnu-gcc'))('a backtrace on SPARC V9', () => {
  it.each(['-O0', '-O2'])('follows the biased stack at %s', (level) => {
    const report = crash(compile('-m64', '-g', level, '-Wl,-Ttext=0x4000', 'test/rtems/guests/v9.c'), '');
    expect(report.trap?.name).toBe('mem_address_not_aligned');
    expect(functionsOf(report)).toEqual(['leaf', ...times(21, 'recurse'), '_start']);
  });
});
