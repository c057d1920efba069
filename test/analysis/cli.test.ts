import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { nanoseconds, point } from '../../src/cli/analysis/values.js';
import { example, flatsat, folderWith, serve } from '../support/cli.js';

const SWEEP = [
  '--from',
  'dispatch#2',
  '--count',
  '40',
  '--interrupt',
  '8',
  '--symbol',
  'control_task',
  '--budget',
  '20us',
];

describe('the analysis commands', () => {
  it('give the same here and on a service, for a file and for the id of a run', async () => {
    const { url, get } = await serve();
    const local = await flatsat(['sweep', example('dispatcher'), ...SWEEP]);
    expect(local).toMatchObject({ status: 1, stdout: expect.stringContaining('Window over 20 us') });
    expect(local.stderr).toMatch(/^flatsat: failed: Arriving in dispatch/);

    const folder = folderWith();
    const suite = ['test', example('dispatcher'), example('hello'), '--coverage'];
    expect((await flatsat([...suite, join(folder, 'remote.info'), '--server', url])).status).toBe(0);
    await flatsat(['coverage', example('hello'), example('dispatcher'), '-o', join(folder, 'local.info')]);
    const [remote, merged] = ['remote', 'local'].map((name) =>
      readFileSync(join(folder, `${name}.info`), 'utf8'),
    );
    expect(remote).toBe(merged);
    expect(merged).toContain('FNDA:2,console_init');

    const { id } = (await get('/v1/runs')).items.find(({ name }) => name.includes('dispatcher'));
    expect(await flatsat(['sweep', id, ...SWEEP, '--server', url])).toEqual(local);
  });

  it('fail a run that breaks its budget, and lead from its checkpoint file to the same wait', async () => {
    const run = ['run', example('dispatcher'), '--clock', '64MHz', '--no-stdin'];
    const budget = ['--latency-budget', 'interrupts-off=1ms,8:control_task=20us'];
    const failed = await flatsat([...run, ...budget]);
    expect([failed.status, failed.stderr]).toEqual([
      1,
      expect.stringContaining('budget of 20 us was broken'),
    ]);

    const out = folderWith();
    await flatsat([...run, ...budget, '--outdir', out]);
    const { status, stderr } = await flatsat([
      'latency',
      join(out, 'failure.checkpoint'),
      '--replay',
      ...budget,
    ]);
    expect([status, stderr]).toEqual([1, `${failed.stderr.split('\n')[0]}\n`]);
  });

  it.each([
    [['trace', example('hello'), '--from', '5 minutes'], 'Give a time with its unit'],
    [['call-graph', example('hello'), '-o', 'calls.svg'], 'Pipe its output to Graphviz'],
  ])('refuse %j', async (args, message) => {
    expect(await flatsat(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });

  it('read times and points', () => {
    expect(['7ns', '1.5us', '20 µs', '0.1ms', '2s'].map(nanoseconds)).toEqual([
      7, 1500, 20_000, 100_000, 2e9,
    ]);
    expect(['12', '3ms', 'main', '0x40#2'].map(point)).toEqual([
      { instructions: 12 },
      { simulatedNs: 3e6 },
      { symbol: 'main' },
      { symbol: '0x40', pass: 2 },
    ]);
  });
});
