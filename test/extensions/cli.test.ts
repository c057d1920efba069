/** The examples of docs/extending.md, as a user runs them, here and on a service. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { example, fileWith, flatsat, folderWith, serve } from '../support/cli.js';

const PLUGIN = 'examples/crc-plugin.mjs';
const CRC = 'The header is in.\nCRC-16 of 123456789: 29b1\n';
const run = (...args: string[]) => flatsat(args, { input: '' });

let service;
beforeAll(async () => void (service = await serve({ env: { FLATSAT_PLUGIN: PLUGIN } })));

describe.each(['here', 'on a service'])('%s', (place) => {
  const server = () => (place === 'here' ? [] : ['--server', service.url]);

  it('runs the driver of a device from a machine file', async () => {
    const files = ['--machine', 'examples/sensor.yaml', '--stimuli', 'examples/sensor-stimuli.yaml'];
    expect(await run('run', example('sensor'), ...files, ...server())).toEqual({
      status: 0,
      stdout: 'channel 0: 293.150 K\nchannel 1: 273.150 K\nchannel 2: 77.355 K\n',
      stderr: '',
    });
  });

  it("runs a plug-in's instructions", async () => {
    const plugin = place === 'here' ? ['--plugin', PLUGIN] : server();
    expect(await run('run', example('crc'), ...plugin)).toEqual({ status: 0, stdout: CRC, stderr: '' });
  });

  it('boots once, and tests many scripts from the checkpoint', async () => {
    const out = folderWith();
    expect(await run('run', example('scripted'), '--m5', '--outdir', out, ...server())).toMatchObject({
      status: 0,
    });
    const scripts = ['examples/scripted.txt', fileWith('dance', 'wrong.txt')];
    const flags = ['--each-readfile', ...scripts, '--outdir', join(out, 'tests'), '--jobs', '1', ...server()];
    const { status, stdout } = await run('test', join(out, '1.checkpoint'), ...flags);
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/failed: 1.checkpoint\/wrong.txt[^]*1 passed, 1 failed/),
    ]);

    const saved = (name: string) => readFileSync(join(out, 'tests/1.checkpoint/scripted.txt', name));
    expect(saved('artifacts/counts.bin').toString('hex')).toBe('0000001900002578');
    const events = saved('events.jsonl').toString().trim().split('\n');
    expect(events.map((line) => JSON.parse(line).type)).toEqual([
      'workBegin',
      'workEnd',
      'workBegin',
      'workEnd',
    ]);

    expect(
      await run('run', join(out, '1.checkpoint'), '--readfile', fileWith('count 1000'), ...server()),
    ).toEqual({
      status: 0,
      stdout: 'booted\n168 primes below 1000\n',
      stderr: '',
    });
  });
});

it("keeps a plug-in's state in a checkpoint, which asks for the plug-in", async () => {
  const post = async (path: string, body) =>
    (await fetch(service.url + path, { method: 'POST', body })).json();
  const { id: image } = await post('/v1/images', readFileSync(example('crc')));
  const board = await post('/v1/boards', JSON.stringify({ image, paused: true }));
  expect(board.plugins).toEqual(['crc']);
  await post(`/v1/boards/${board.id}/resume?wait=50`, JSON.stringify({ until: { console: 'header' } }));
  const { id } = await post(`/v1/boards/${board.id}/checkpoints`, '');
  const file = fileWith(
    Buffer.from(await (await fetch(`${service.url}/v1/checkpoints/${id}/file`)).arrayBuffer()),
  );
  expect(await run('run', file, '--plugin', PLUGIN)).toEqual({ status: 0, stdout: CRC, stderr: '' });
  expect(await run('run', file)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/No plug-in "crc"/),
  });
});

it('sends no plug-in to a service', async () => {
  const { status, stderr } = await run('run', example('crc'), '--plugin', PLUGIN, '--server', service.url);
  expect([status, stderr]).toEqual([2, expect.stringContaining('Give --plugin to `flatsat serve`')]);
});

it.each([
  [['--plugin', fileWith('export default {', 'cut.mjs')], /plug-in .*cut\.mjs cannot be loaded/],
  [['--stimuli', fileWith('- kind: interrupt\n  lime: 5')], /:2:3: At \[0\]\.lime: There is no such field/],
])('exits with 2 for wrong usage (%#)', async (flags, message) => {
  expect(await run('run', example('hello'), ...flags)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
