/** Call graphs and profiles, against what the source of a guest implies. */
import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { binutils, compile, compileGuest, strip } from '../support/cross-compile.js';
import { has } from '../support/needs.js';
import { parseXml } from '../support/xml.js';
import { analysed, callsOf, example, result } from './analyse.js';

const SOURCE = 'test/analysis/guests/calls.c';
const fibonacci = (n: number) => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2));
const callsOfFibonacci = (n: number) => 2 * fibonacci(n + 1) - 1;
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);

describe.runIf(has('sparc64-linux-gnu-gcc'))('the calls of a run', () => {
  const builds = new Map();
  const build = (bits: number, level: string) => {
    const flags = [SOURCE, '-g', level];
    // This V9 guest has no handlers for window traps, so it stays shallow.
    const make = () =>
      bits === 32
        ? compileGuest(...flags, '-DDEPTH=15')
        : compile('-m64', '-Wl,-Ttext=0x4000', ...flags, '-DDEPTH=4');
    return builds.get(bits + level) ?? builds.set(bits + level, make()).get(bits + level);
  };

  it.each([
    [32, '-O0', 15],
    [32, '-O2', 15],
    [64, '-O2', 4],
  ])('are counted exactly in %i bits at %s, whatever traps come between', (bits, level, depth) => {
    const calls = callsOf(result(build(bits, level), { tool: 'call-graph' }));
    const ofWork = Object.entries(calls).filter(([call]) =>
      /^(work|relay|fibonacci|even|odd|make_pair) >/.test(call),
    );
    expect(Object.fromEntries(ofWork)).toEqual({
      'work > fibonacci': 1,
      'fibonacci > fibonacci': callsOfFibonacci(depth) - 1,
      'work > even indirect': 151,
      'work > odd indirect': 150,
      'work > relay': 70,
      [level === '-O0' ? 'relay > even' : 'relay > even tail']: 70,
      'work > make_pair': 50,
    });
    if (bits === 64) return;
    expect(calls['(interrupt_level_8) > interrupt']).toBeGreaterThan(200);
    expect(calls['(window_overflow) > window_overflow']).toBeGreaterThan(10);
  });

  it('give a profile that holds every instruction, under its true stack', () => {
    const image = build(32, '-O2');
    const { range, functions } = result(image, { tool: 'profile' });
    const named = (name: string) => functions.find((it) => it.name === name);
    expect(sum(functions.map(({ self }) => self))).toBe(range.to.instructions);
    const listing = binutils('objdump', ['--disassemble=odd'], image);
    expect(named('odd')).toMatchObject({ calls: 150, self: 150 * listing.match(/^[\da-f]+:\t/gm)!.length });
    expect(named('fibonacci').total).toBeLessThan(named('work').total);

    const stacks = analysed(image, { tool: 'profile', format: 'folded' }).text.trimEnd().split('\n');
    expect(sum(stacks.map((line) => Number(line.split(' ').at(-1))))).toBe(range.to.instructions);
    const ofOdd = stacks.filter((line) => /;odd \d/.test(line));
    expect(ofOdd).toEqual([`CPU 0;reset;main;work;odd ${named('odd').self}`]);
    expect(Math.max(...stacks.map((line) => line.split(';fibonacci').length - 1))).toBe(15);

    const { profiles, shared } = JSON.parse(analysed(image, { tool: 'profile', format: 'speedscope' }).text);
    const [{ samples, weights, endValue }] = profiles;
    const lines = samples.map(
      (stack, i) => `CPU 0;${stack.map((at) => shared.frames[at].name).join(';')} ${weights[i]}`,
    );
    expect([lines, endValue]).toEqual([stacks, range.to.instructions]);
  });

  it('are counted only within the range, under stacks that began before it', () => {
    const range = { from: { symbol: 'relay', pass: 11 }, to: { symbol: 'make_pair' } };
    expect(callsOf(result(build(32, '-O2'), { tool: 'call-graph', ...range }))['relay > even tail']).toBe(60);
    const { text } = analysed(build(32, '-O2'), { tool: 'profile', format: 'folded', ...range });
    expect(
      text
        .trimEnd()
        .split('\n')
        .filter((line) => !line.startsWith('CPU 0;reset;main;work')),
    ).toEqual([]);
  });

  it('are among those of the static graph, which also has what never ran', () => {
    const calls = callsOf(result(build(32, '-O2'), { tool: 'call-graph', static: true }));
    expect(calls).toMatchObject({
      'fibonacci > fibonacci': 2,
      'relay > even tail': 1,
      'work > (indirect) indirect': 1,
      '(indirect) > never indirect': 1,
      '(indirect) > on_tick indirect': 1,
    });
    expect(calls).not.toHaveProperty(['(indirect) > relay indirect']);
  });

  it('are told by address in a stripped image', () => {
    const image = build(32, '-O0');
    const { address } = result(image, { tool: 'profile' }).functions.find(({ name }) => name === 'fibonacci');
    const calls = callsOf(result(strip(image), { tool: 'call-graph' }));
    expect(calls[`${address} > ${address}`]).toBe(callsOfFibonacci(15) - 1);
  });
});

describe('a filtered graph', () => {
  const graph = (filter: object) => result(example('dispatcher'), { tool: 'call-graph', ...filter });

  it('has the callers of what matches, to a depth', () => {
    const names = (depth: number) => graph({ match: ['cont?ol_*'], depth }).functions.map(({ name }) => name);
    expect(names(0)).toEqual(['control_task']);
    expect(names(1)).toEqual(['control_task', 'dispatch']);
    expect(names(3).sort()).toEqual([
      'control_task',
      'dispatch',
      'dispatch_interrupt',
      'main',
      'on_timer',
      'telemetry_task',
    ]);
    expect(() => graph({ match: ['absent*'] })).toThrow('No function in the graph matches "absent*"');
  });

  it.runIf(has('dot'))('is drawn by Graphviz with any name as text', () => {
    const name = 'a"];\\N&lt;<b>';
    const image = Buffer.from(
      example('dispatcher').toString('latin1').replaceAll('telemetry_task', name.padEnd(14, '_')),
      'latin1',
    );
    const { text } = analysed(image, { tool: 'call-graph', format: 'dot', match: ['dispatch'] });
    const picture = execFileSync('dot', ['-Tsvg'], { input: text, encoding: 'utf8' });
    expect(parseXml(picture)('text').map(({ text }) => text)).toContain(name.padEnd(14, '_'));
    expect(picture.match(/fill="#ffd98a"/g)).toHaveLength(1);
  });
});
