/** The dispatcher example: its fault hides from a plain run, and not from a sweep. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { runToEnd } from '../support/endings.js';
import { parseXml } from '../support/xml.js';
import { analysed, example, result, sourceLine } from './analyse.js';

const SWEEP = {
  tool: 'sweep',
  from: { symbol: 'telemetry_task', pass: 2 },
  count: 60,
  interrupt: 8,
  symbol: 'control_task',
} as const;
const BUDGET_NS = 20_000;

describe('a dispatcher that enables interrupts too early', () => {
  const image = example('dispatcher');

  it('passes its plain run, within the budget', () => {
    expect(runToEnd(image).ending).toEqual({ reason: 'exit', exitCode: 0 });
    const latencyBudget = { responses: [{ interrupt: 8, symbol: 'control_task', ns: BUDGET_NS }] };
    expect(result(image, { tool: 'latency', latencyBudget })).toMatchObject({
      failure: null,
      responses: [{ latency: { count: 20 } }],
    });
  });

  it.each([BUDGET_NS, undefined])('has one window, named by its lines, with a budget of %s', (budgetNs) => {
    const { windows, worst, failure } = result(image, { ...SWEEP, budgetNs });
    expect(windows.map(({ takenLines }) => takenLines.map((frames) => sourceLine(frames.at(-1))))).toEqual([
      ['enable_interrupts();', 'dispatches++;', 'dispatch_disabled = false;'],
    ]);
    expect(worst.latencyNs).toBeGreaterThan(150_000);
    expect(failure).toEqual(budgetNs ? expect.stringMatching(/in dispatch \(dispatcher.c:\d+\)/) : null);
  });

  it('has in each trial the latency of a whole run with that one interrupt', () => {
    const { trials } = result(image, SWEEP);
    const expected = trials.map(({ instructions }) => {
      const board = Board.boot(image, {}, 'interpret');
      board.run({ instructions });
      const raisedNs = board.simulatedNs;
      board.apply({ kind: 'interrupt', line: 8 });
      board.run({ address: board.symbolAddress('control_task') });
      const latencyNs = board.simulatedNs - raisedNs;
      board.dispose();
      return latencyNs;
    });
    expect(trials.map(({ latencyNs }) => latencyNs)).toEqual(expected);
    expect(expected).toHaveLength(60);
  });

  it('is clean once it is mended', () => {
    for (const budgetNs of [BUDGET_NS, undefined]) {
      expect(result(example('dispatcher-mended'), { ...SWEEP, budgetNs })).toMatchObject({
        windows: [],
        failure: null,
      });
    }
  });

  it('fails a sweep whose target is not reached in time, or that cannot finish', () => {
    const { trials, failure } = result(image, { ...SWEEP, withinNs: 50_000 });
    expect(new Set(trials.map(({ outcome }) => outcome))).toEqual(new Set(['reached', 'missed']));
    expect(failure).toContain('did not lead to control_task');

    let polls = 0;
    const cut = result(
      example('dispatcher-mended'),
      { ...SWEEP, budgetNs: BUDGET_NS },
      { expired: () => ++polls > 40 },
    );
    expect(cut.failure).toMatch(/ran out of wall time after \d+ of 60 trials/);
  });

  it('tells how the guest ended in a trial', () => {
    const { worst } = result(image, { ...SWEEP, count: 1, from: { symbol: 'exit' }, symbol: 'main' });
    expect(worst).toMatchObject({ outcome: 'stopped', message: 'The guest exited with status 0.' });
  });

  it('is drawn with a bar for each trial', () => {
    const { text } = analysed(image, { ...SWEEP, format: 'svg' });
    expect(
      parseXml(text)('text')
        .map((it) => it.text)
        .join(),
    ).toContain('in dispatch (dispatcher.c:');
    expect(new Set(text.match(/<title>\d+ at/g)).size).toBe(60);
  });

  it.each([
    [{ symbol: undefined }, 'Give exactly one of them'],
    [{ symbol: 'absent' }, 'no symbol "absent"'],
    [{ symbol: undefined, task: 'CTRL' }, 'Sweep until a symbol instead'],
    [{ from: { symbol: 'main', pass: 2 } }, "before the range's start"],
  ])('refuses %j', (change, message) => {
    expect(() => result(image, { ...SWEEP, ...change })).toThrow(message);
  });
});
