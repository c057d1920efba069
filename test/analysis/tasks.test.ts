/** Latencies and inversions on the built-in executive, against what the guests' sources imply. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { Distribution } from '../../src/sim/analysis/timeline/distribution.js';
import { flatsat, folderWith } from '../support/cli.js';
import { runToEnd } from '../support/endings.js';
import { has } from '../support/needs.js';
import { Random } from '../support/random.js';
import { analysed, result, sourceLine } from './analyse.js';

const MS = 1e6;
const images: Record<string, Buffer> = {};
const named = (name: string) => ({ name: expect.stringMatching(`^${name}`) });

describe.runIf(has('sparc64-linux-gnu-gcc'))('tasks', () => {
  beforeAll(async () => {
    const builds = {
      plain: ['examples/inversion/inversion.c'],
      inherits: ['examples/inversion/inversion.c', '-DINHERIT'],
      slow: ['test/analysis/guests/slow.c'],
    };
    for (const [name, flags] of Object.entries(builds)) {
      const path = join(folderWith(), name);
      expect(await flatsat(['cc', '-O2', '-g', '-o', path, ...flags])).toMatchObject({ status: 0 });
      images[name] = readFileSync(path);
    }
  }, 300_000);

  /** What the guest measured itself, in ticks of a millisecond. */
  const waitedMs = (image: Buffer) => Number(/waited (\d+) ticks/.exec(runToEnd(image).console)![1]);

  it('show who waited behind whom for a lock, and who made that unbounded', () => {
    const { inversions, kernel } = result(images.plain, { tool: 'latency' });
    expect(kernel).toBe('executive');
    expect(inversions).toMatchObject([
      { waiter: named('HIGH'), holder: named('LOW'), lock: named('BUS'), cause: 'lock', bounded: false },
    ]);
    const [{ durationNs, behind }] = inversions;
    expect(Math.abs(durationNs / MS - waitedMs(images.plain))).toBeLessThan(1);
    expect(behind.slice(0, 2)).toMatchObject([
      { task: named('MID'), why: 'lowerTask' },
      { task: named('LOW'), why: 'holder' },
    ]);
    expect(behind.reduce((sum, { ns }) => sum + ns, 0)).toBe(durationNs);
  });

  it('show it bounded under inheritance, which the middle task pays for', () => {
    const { inversions } = result(images.inherits, { tool: 'latency' });
    expect(inversions).toMatchObject([
      { waiter: named('HIGH'), holder: named('LOW'), cause: 'lock', bounded: true },
      { waiter: named('MID'), holder: named('LOW'), cause: 'raisedPriority', bounded: true },
    ]);
    expect(Math.abs(inversions[0].durationNs / MS - waitedMs(images.inherits))).toBeLessThan(1);
  });

  it('are held to a budget', () => {
    const failure = (image: Buffer, latencyBudget: object) =>
      result(image, { tool: 'latency', latencyBudget }).failure;
    expect(failure(images.plain, { inversionNs: 5 * MS })).toMatch(/HIGH .* behind LOW .* which held BUS/);
    expect(failure(images.inherits, { inversionNs: 5 * MS, wakeUpNs: { 'H*': 20_000 } })).toBe(null);
    expect(failure(images.inherits, { wakeUpNs: { '*': 20_000 } })).toMatch(/MID was ready for .* while LOW/);
    expect(failure(images.inherits, { wakeUpNs: { HIHG: MS } })).toContain('no task that matches "HIHG"');
  });

  it('have wake-up latencies whose worst is explained, and critical sections with their lines', () => {
    const { wakeUps, inversions, interruptsOff } = result(images.slow, { tool: 'latency' });
    expect(wakeUps).toMatchObject([
      { task: named('URGT'), latency: { count: 10 }, worstBehind: [{ task: named('UI1') }] },
    ]);
    const { p90Ns, worstNs } = wakeUps[0].latency;
    expect([p90Ns < 10_000, worstNs > 5000 * 3 * 20]).toEqual([true, true]);
    expect(inversions).toMatchObject([{ waiter: named('URGT'), cause: 'nonPreemptive' }]);
    expect([interruptsOff[0].from, interruptsOff[0].to].map((frames) => sourceLine(frames.at(-1)))).toEqual([
      'rtems_interrupt_local_disable(level);',
      'rtems_interrupt_local_enable(level);',
    ]);
    expect(interruptsOff[0].durationNs).toBeGreaterThan(200 * 3 * 20);
  });

  it('can be the target of a sweep', () => {
    const sweep = { tool: 'sweep', from: { symbol: 'masked' }, count: 30, interrupt: 6, task: 'URGT' };
    const { latency, worst, trials } = result(images.slow, sweep);
    const [section] = result(images.slow, { tool: 'latency' }).interruptsOff;
    expect(trials[0].maskedNs).toBe(0);
    expect(latency.worstNs - latency.bestNs).toBe(worst.maskedNs);
    expect(Math.abs(worst.maskedNs - section.durationNs)).toBeLessThanOrEqual(20);
  });

  it('have lanes that Perfetto can nest, on which one task runs at a time', () => {
    const { traceEvents } = JSON.parse(analysed(images.plain, { tool: 'timeline', format: 'perfetto' }).text);
    const names = traceEvents.filter(({ name }) => name === 'thread_name').map(({ args }) => args.name);
    expect(names).toEqual(
      expect.arrayContaining(['HIGH (10)', 'HIGH inverted', 'task', 'interrupts', 'dispatch off']),
    );
    const ends = new Map();
    for (const { tid, ts, dur } of traceEvents.filter(({ ph }) => ph === 'X')) {
      expect(Math.round(ts * 1000)).toBeGreaterThanOrEqual(ends.get(tid) ?? 0);
      ends.set(tid, Math.round((ts + dur) * 1000));
    }
  });

  it('each have a profile, whose stacks survive switches and interrupts', () => {
    const { text } = analysed(images.plain, { tool: 'profile', format: 'folded' });
    const working = text.split('\n').flatMap((line) => /^(.*;work) \d+$/.exec(line)?.[1] ?? []);
    expect(working).toEqual([
      'MID;_Thread_Handler;middle;work',
      'LOW;_Thread_Handler;low;work',
      'HIGH;_Thread_Handler;high;work',
    ]);
  });
});

describe('percentiles', () => {
  it.each([100, 20_000])('of %i values are those of the sorted list, to a thousandth', (count) => {
    const random = new Random(count);
    const values = Array.from({ length: count }, () => random.below(1e9));
    const distribution = new Distribution();
    for (const value of values) distribution.add(value);
    values.sort((a, b) => a - b);
    const summary = distribution.summary()!;
    expect(summary).toMatchObject({ count, bestNs: values[0], worstNs: values.at(-1) });
    for (const percent of [50, 90, 99]) {
      const ratio = summary[`p${percent}Ns`] / values[(count * percent) / 100 - 1];
      expect(Math.abs(ratio - 1)).toBeLessThanOrEqual(count > 4096 ? 0.001 : 0);
    }
  });
});
