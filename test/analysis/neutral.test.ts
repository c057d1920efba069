/** No tool changes what the guest does, and none depends on where its slices end. */
import { describe, expect, it } from 'vitest';
import type { Task } from '../../src/sim/analysis/analyse.js';
import { fitsGlob } from '../../src/sim/analysis/glob.js';
import { Board } from '../../src/sim/board.js';
import { Random } from '../support/random.js';
import { analysed, example, result } from './analyse.js';

const TOOLS = ['timeline', 'latency', 'profile', 'call-graph', 'coverage'];

describe.each(['dispatcher', 'ticker', 'crash'])('a tool on the example %s', (name) => {
  const image = example(name);

  it.each(TOOLS)('%s ends in the state of a plain run, with one result however it is sliced', (tool) => {
    const plain = Board.boot(image);
    plain.run();
    const task = { tool, format: 'json' } as Task;
    const whole = analysed(image, task);
    expect(whole.board.snapshot().state).toEqual(plain.snapshot().state);
    expect(JSON.parse(whole.text).range.to.instructions).toBe(plain.moment.instructions);
    expect(analysed(image, task, { keepGoing: () => false }).text).toBe(whole.text);
  });

  it('trace lists the addresses at which a plain run stands after each instruction', () => {
    const { instructions } = result(image, { tool: 'trace', from: { instructions: 700 }, count: 300 });
    const plain = Board.boot(image);
    expect(instructions).toHaveLength(300);
    for (const traced of instructions) {
      plain.run({ instructions: traced.instructions });
      plain.run({ simulatedNs: traced.simulatedNs });
      expect(plain.registers(0).pc).toBe(traced.pc);
      plain.run({ instructions: traced.instructions + 1 });
      expect(plain.registers(0)).toMatchObject(traced.results ?? {});
    }
  });
});

describe('a limit', () => {
  it('ends a trace, with a warning', () => {
    const { instructions, warning } = result(example('dispatcher'), { tool: 'trace' });
    expect([instructions.length, warning]).toEqual([
      10_000,
      expect.stringContaining('ends after 10000 instructions'),
    ]);
  });

  it('of wall time leaves the result so far', () => {
    let polls = 0;
    const setting = { keepGoing: () => false, expired: () => ++polls > 2 };
    const { range, warning, tasks } = result(example('dispatcher'), { tool: 'profile' }, setting);
    expect([range.stop, warning]).toEqual([null, expect.stringContaining('wall time')]);
    expect(tasks[0].instructions).toBe(range.to.instructions);
  });
});

describe('a pattern', () => {
  it('fits the names that its regular expression does', () => {
    const random = new Random(3);
    const text = (letters: string) =>
      Array.from({ length: random.below(7) }, () => random.pick([...letters])).join('');
    for (let round = 0; round < 5000; round++) {
      const [pattern, name] = [text('ab*?'), text('ab*')];
      const expression = new RegExp(`^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`);
      if (fitsGlob(pattern, name) !== expression.test(name)) expect.fail(`${pattern} and ${name}`);
    }
  });
});
