/** Devices, stimuli, files and guests' checkpoints through the API. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readMachineFile } from '../../src/cli/machine-file.js';
import { Outbox } from '../../src/lab/driver/outbox.js';
import { MAX_GUEST_CHECKPOINTS, MAX_NOTICES } from '../../src/lab/limits.js';
import { consoleOf, example, useService } from '../support/api.js';
import { assemble, enableUart, exit, print } from '../support/assemble.js';
import { Bench, BUSY } from './bench.js';
import { copier, M5, pseudo } from './guests.js';

const api = useService({ workers: 1 });
const other = useService({ workers: 1 });

const sensorBoard = async () => ({
  image: await api.upload(example('sensor')),
  ...readMachineFile('examples/sensor.yaml'),
});
const reading = (millikelvin: number) => ({ millikelvin: `0x${millikelvin.toString(16)}`, status: '0x1' });

describe('the sensor example', () => {
  it('has its hardware played by a script, and a replay needs none', async () => {
    const { id } = await api.post('/v1/boards', await sensorBoard());
    for await (const { event, data } of api.stream(`/v1/boards/${id}/events`)) {
      if (event !== 'device' || data.data.register !== 'start') continue;
      await api.ok(
        'PUT',
        `/v1/boards/${id}/devices/thermometer`,
        reading(1500 * Number(data.data.value) + 7),
      );
    }
    expect(await api.console(id)).toBe('channel 0: 0.007 K\nchannel 1: 1.507 K\nchannel 2: 3.007 K\n');
    expect(await api.get(`/v1/boards/${id}/devices`)).toMatchObject({
      items: [
        { name: 'thermometer', base: '0x80000a00', size: 20, irq: 5, registers: { start: '0x00000002' } },
      ],
    });
    const replay = await api.settled({ replay: id, engine: 'interpret' });
    expect(await api.fingerprint(replay.id)).toEqual(await api.fingerprint(id));
  });

  it('moves to another service with its device and the stimuli that wait', async () => {
    const stimuli = [1, 2, 3].map((n) => ({
      kind: 'device',
      device: 'thermometer',
      values: reading(n),
      atNs: n * 1e6,
    }));
    const { id } = await api.post('/v1/boards', { ...(await sensorBoard()), stimuli, paused: true });
    await api.runTo(id, { simulatedNs: 1.5e6 });
    await api.post(`/v1/boards/${id}/stimuli`, { kind: 'flip', address: '0x4000fff0', bit: 2, atNs: 2.5e6 });
    const waiting = await api.get(`/v1/boards/${id}/stimuli`);
    expect(waiting.items.map(({ atNs }) => atNs)).toEqual([2e6, 2.5e6, 3e6]);
    const saved = await api.post(`/v1/boards/${id}/checkpoints`);
    await api.runTo(id);
    const expected = await api.fingerprint(id);
    expect([expected.exitCode, expected.memory.slice(-32, -30)]).toEqual([0, '04']);

    const { id: checkpoint } = await other.post(
      '/v1/checkpoints',
      await api.get(`/v1/checkpoints/${saved.id}/file`),
    );
    for (const request of [{ checkpoint }, { replay: checkpoint }]) {
      expect(await other.fingerprint((await other.settled(request)).id)).toEqual(expected);
    }
  });
});

describe('the scripted example', () => {
  it('boots once, and each restore runs its own script', async () => {
    const image = await api.upload(example('scripted'));
    const boot = await api.post('/v1/runs?wait=50', { image, m5: true, readfile: { text: 'count 10' } });
    const { items } = await api.get(`/v1/boards/${boot.board}/checkpoints`);
    expect([boot.verdict, items]).toMatchObject(['passed', [{ reason: 'guest', consoleBytes: 7 }]]);

    const checkpoint = items[0].id;
    const base64 = readFileSync('examples/scripted.txt').toString('base64');
    const scripts = [undefined, { base64 }, { text: 'dance' }];
    const { runs } = await api.post('/v1/suites?wait=50', {
      runs: scripts.map((readfile) => ({ checkpoint, readfile })),
    });
    expect(runs.map(({ stop }) => stop.exitCode)).toEqual([0, 0, 2]);
    expect(await Promise.all(runs.map(({ board }) => api.console(board)))).toEqual([
      'booted\n4 primes below 10\n',
      'booted\n25 primes below 100\n9592 primes below 100000\n',
      'booted\ncannot dance\n',
    ]);
    const artifacts = `/v1/runs/${runs[1].id}/artifacts`;
    expect((await api.get(artifacts)).items).toEqual([{ name: 'counts.bin', size: 8 }]);
    expect((await api.get(`${artifacts}/counts.bin`)).toString('hex')).toBe('0000001900002578');
    expect(await api.refusal('GET', `${artifacts}/..%2Fflatsat.db`)).toMatch(/^404 .*no artifact/);

    // From reset, the second script replaces the first where the restore was.
    const replay = await api.settled({ replay: runs[1].id });
    expect([replay.instructions, await api.console(replay.id)]).toEqual([
      runs[1].instructions,
      await api.console(runs[1].board),
    ]);
  });
});

describe('a board', () => {
  it("has its guest's events in their places in the console, and pauses at a debug break", async () => {
    const steps = [
      print('a'),
      pseudo(M5.workBegin, 1, 0),
      print('b'),
      pseudo(M5.checkpoint, 0, 0),
      print('c'),
    ];
    const image = assemble(
      `${enableUart}; ${steps.join('\n')}; ${pseudo(M5.debugBreak)}; ${print('d')}; ${pseudo(M5.exit, 0)}`,
    );
    const request = { image: await api.upload(image), m5: true };
    const { id, state } = await api.settled(request);
    expect([state, await api.console(id)]).toEqual(['paused', 'abc']);
    await api.runTo(id);
    const events = await api.events(`/v1/boards/${id}/events`);
    expect(events.map(({ event, data }) => data.text ?? data.type ?? data.state ?? event).join(' ')).toBe(
      'running a workBegin b checkpoint c debugBreak paused running d stopped',
    );
    const run = await api.post('/v1/runs?wait=50', request);
    expect([run.verdict, consoleOf(await api.events(`/v1/runs/${run.id}/events`)).toString()]).toEqual([
      'passed',
      'abcd',
    ]);
  });

  it('keeps a large artifact in its checkpoint, and only its readfile over a reset', async () => {
    const bytes = Buffer.alloc(1_200_003, 'A length that no page size divides..');
    const { id } = await api.post('/v1/boards', { image: await api.upload(copier), m5: true, paused: true });
    await api.ok('PUT', `/v1/boards/${id}/readfile`, bytes);
    await api.runTo(id);
    const saved = await api.post(`/v1/boards/${id}/checkpoints`);
    const { id: checkpoint } = await other.post(
      '/v1/checkpoints',
      await api.get(`/v1/checkpoints/${saved.id}/file`),
    );
    const restored = await other.post('/v1/boards', { checkpoint, paused: true });
    expect((await other.get(`/v1/boards/${restored.id}/artifacts/copy`)).equals(bytes)).toBe(true);

    await api.post(`/v1/boards/${id}/reset`, { paused: true });
    expect((await api.get(`/v1/boards/${id}/artifacts`)).items).toEqual([]);
    await api.runTo(id);
    expect((await api.get(`/v1/boards/${id}/artifacts/copy`)).equals(bytes)).toBe(true);
  });

  it('has the artifacts of its checkpoint before it runs', async () => {
    const { id } = await api.post('/v1/boards', { image: await api.upload(copier), m5: true, paused: true });
    await api.runTo(id, { instructions: 17 });
    const { id: checkpoint } = await api.post(`/v1/boards/${id}/checkpoints`);
    const restored = await api.post('/v1/boards', { checkpoint, paused: true });
    expect(restored.state).toBe('paused');
    expect((await api.get(`/v1/boards/${restored.id}/artifacts`)).items).toEqual([{ name: 'copy', size: 0 }]);
  });
});

describe('a wrong request', () => {
  it.each([
    [{ devices: { it: { kind: 'fake', base: '0x40000000' } } }, /^422 At devices\.it\.base: .*overlaps ram/],
    [{ devices: { it: { kind: 'fake', bsae: '0x0' } } }, /^422 At devices\.it\.bsae: There is no such field/],
    [{ devices: { it: {} } }, /^400 The field "devices\.it\.kind" is missing/],
    [{ plugins: ['examples/crc-plugin.mjs'] }, /^422 At plugins: No plug-in/],
    [{ stimuli: [{ kind: 'interrupt', line: 99 }] }, /^422 At stimuli\[0\]: .*no interrupt line 99/],
    [{ stimuli: [{ kind: 'interrupt' }] }, /^422 At stimuli\[0\]\.line: This field is missing/],
    [{ readfile: {} }, /^400 .*exactly one of: text, base64/],
    [{ readfile: { text: 'x'.repeat(8 * 2 ** 20 + 1) } }, /^413 .*8 MiB/],
  ])('makes no board and no run (%#)', async (fields, refusal) => {
    const image = await other.upload(assemble(exit(0)));
    const counts = async () =>
      [await other.get('/v1/boards'), await other.get('/v1/runs')].map(({ items }) => items.length);
    const before = await counts();
    for (const path of ['/v1/boards', '/v1/runs']) {
      expect(await other.refusal('POST', path, { image, ...fields })).toMatch(refusal);
    }
    expect(await counts()).toEqual(before);
  });

  it("cannot change a checkpoint's devices or a replay's inputs", async () => {
    const request = await sensorBoard();
    const { id } = await api.post('/v1/boards', { ...request, paused: true });
    const { id: checkpoint } = await api.post(`/v1/boards/${id}/checkpoints`);
    await api.post('/v1/boards', { checkpoint, devices: request.devices, paused: true });
    expect(await api.refusal('POST', '/v1/boards', { checkpoint, devices: {} })).toMatch(
      /^422 .*fixes "devices"/,
    );
    expect(await api.refusal('POST', '/v1/boards', { replay: id, readfile: { text: '' } })).toMatch(
      /^422 A replay/,
    );
    expect(await api.refusal('PUT', `/v1/boards/${id}/devices/uart`, {})).toMatch(/^404 /);
    expect(await api.refusal('PUT', `/v1/boards/${id}/devices/thermometer`, { x: '0x1' })).toMatch(/^422 /);
    expect((await api.get(`/v1/boards/${id}/inputs`)).items).toEqual([]);
  });
});

describe('a guest that asks for too much', () => {
  function outboxOf(operation: number) {
    const { board } = new Bench(assemble(`${pseudo(operation, 0, 20)}; ${BUSY}`), { m5: true });
    const seen = { count: 0, last: undefined };
    const notices = (batch) => Object.assign(seen, { count: seen.count + batch.length, last: batch.at(-1) });
    return { board, seen, outbox: new Outbox(board.extensions, { notices, checkpoint() {} }, () => {}) };
  }

  it('has its events cut off with a warning', () => {
    const { board, seen, outbox } = outboxOf(M5.resetStats);
    board.run({ instructions: MAX_NOTICES + 100 });
    outbox.flush();
    expect(seen).toMatchObject({ count: MAX_NOTICES + 1, last: { type: 'warning' } });
  });

  it('has its checkpoints cut off with a warning', () => {
    const { board, seen, outbox } = outboxOf(M5.checkpoint);
    let taken = 0;
    while (board.run({ instructions: 1000 }) !== 'instructions') taken += Number(outbox.take('checkpoint'));
    outbox.flush();
    expect([taken, seen]).toMatchObject([MAX_GUEST_CHECKPOINTS, { count: 1, last: { type: 'warning' } }]);
  });
});
