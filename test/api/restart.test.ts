/** The real `flatsat serve`, ended by signals and started again on its data folder. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startService } from '../../src/api/service.js';
import { createClient, suiteEvents } from '../../src/client/index.js';
import { Api, example, scratchFolders } from '../support/api.js';
import { echoes, spins, works } from '../support/guests.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli/flatsat.js', import.meta.url));
const folder = scratchFolders();

async function serve(data: string, port = '0') {
  const flags = ['--port', port, '--data', data, '--workers', '2'];
  const child = spawn(process.execPath, [COMMAND, 'serve', ...flags], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(child, 'exit');
  const end = async (signal) => {
    child.kill(signal);
    return (await exited)[0];
  };
  onTestFinished(async () => void (await end('SIGKILL')));
  const [line] = await once(createInterface(child.stdout), 'line');
  const api = new Api(/http:\S+/.exec(line)[0]);
  const restart = async (signal) => ({
    status: await end(signal),
    ...(await serve(data, new URL(api.url).port)),
  });
  return { api, restart };
}

describe('after kill -9', () => {
  it('what was acknowledged is there, and live boards say that they were interrupted', async () => {
    const before = await serve(folder());
    let { api } = before;
    const crashed = await api.settled({ image: await api.upload(example('crash')) });
    const record = await api.get(`/v1/fatal-errors/${crashed.stop.fatalError}`);
    const { id } = await api.post('/v1/boards', { image: await api.upload(echoes(3, '> ')), paused: true });
    await api.post(`/v1/boards/${id}/console`, 'ab');
    await api.runTo(id, { console: 'ab' });
    const checkpoint = await api.post(`/v1/boards/${id}/checkpoints`);
    await api.post(`/v1/boards/${id}/resume`);
    const run = await api.post('/v1/runs', {
      image: await api.upload(echoes(3)),
      input: btoa('x'),
      pace: 'realtime',
    });
    await api.post(`/v1/runs/${run.id}/console`, 'y');

    ({ api } = await before.restart('SIGKILL'));
    expect(await api.get(`/v1/boards/${crashed.id}`)).toEqual(crashed);
    expect(await api.get(`/v1/fatal-errors/${record.id}`)).toEqual(record);
    expect(await api.get(`/v1/boards/${id}`)).toMatchObject({
      state: 'stopped',
      stop: { reason: 'interrupted' },
    });
    expect(await api.console(id)).toBe('> ab');
    expect((await api.events(`/v1/boards/${id}/events`)).at(-1).data.stop.reason).toBe('interrupted');
    const restored = await api.post('/v1/boards', { checkpoint: checkpoint.id });
    await api.post(`/v1/boards/${restored.id}/console`, 'c');
    expect((await api.get(`/v1/boards/${restored.id}/console?follow=true`)).toString()).toBe('> abc');

    // The run starts again, and gets what was typed at it once more.
    await api.post(`/v1/runs/${run.id}/console`, 'z');
    expect((await api.get(`/v1/runs/${run.id}/console?follow=true`)).toString()).toBe('xyz');
  });

  it('a suite finishes with each run counted once', async () => {
    const data = folder();
    let service = await serve(data);
    const images = [await service.api.upload(works(3e6)), await service.api.upload(works(3e6, 1))];
    const runs = Array.from({ length: 30 }, (_, index) => ({ name: `t${index}`, image: images[index % 2] }));
    const key = { 'idempotency-key': 'nightly' };
    const blocker = { name: 'blocker', image: await service.api.upload(spins()), priority: -1 };
    const request = { runs: [...runs, blocker] };
    const { id, runs: queued } = await service.api.post('/v1/suites', request, key);

    const seen = [];
    for await (const { event, data: run } of suiteEvents(createClient(service.api.url), id)) {
      if (event === 'run') seen.push(run.name);
      if (seen.length === 2 || seen.length === 20) service = await service.restart('SIGKILL');
      if (seen.length === runs.length) await service.api.post(`/v1/runs/${queued.at(-1).id}/cancel`);
    }
    expect(seen.sort()).toEqual(request.runs.map(({ name }) => name).sort());
    const suite = await service.api.post('/v1/suites', request, key);
    expect(suite).toMatchObject({ id, finished: 31, counts: { passed: 15, failed: 15, cancelled: 1 } });
    for (const run of suite.runs.slice(0, -1)) {
      expect((await service.api.get(`/v1/runs/${run.id}/console`)).toString()).toBe('begin\nend\n');
    }
    expect((await service.api.get('/v1/fatal-errors')).items).toHaveLength(15);
    const database = new Sqlite(join(data, 'flatsat.db'), { readonly: true });
    expect(database.pragma('integrity_check', { simple: true })).toBe('ok');
    expect(database.prepare('SELECT count(*) FROM boards').pluck().get()).toBe(31);
    database.close();
  });
});

describe('after SIGTERM', () => {
  it('live boards are paused, and go on as if nothing had happened', async () => {
    const before = await serve(folder());
    const image = await before.api.upload(example('ticker'));
    const { id } = await before.api.post('/v1/boards', { image, pace: 'realtime' });
    const run = await before.api.post('/v1/runs', spins());
    const stream = before.api.stream(`/v1/boards/${id}/events`);
    await stream.next();

    const first = await before.restart('SIGTERM');
    expect(first.status).toBe(0);
    const { api } = await first.restart('SIGKILL');
    expect(await api.get(`/v1/boards/${id}`)).toMatchObject({ state: 'paused', stop: null });
    expect((await api.get(`/v1/boards/${id}/checkpoints`)).items).toMatchObject([{ reason: 'shutdown' }]);
    expect((await api.get(`/v1/runs/${run.id}`)).state).toBe('running');
    await api.post(`/v1/boards/${id}/resume?wait=50`, { pace: 'fast' });
    expect(await api.fingerprint(id)).toEqual(await api.fingerprint((await api.settled({ image })).id));
  });
});

describe('a data folder', () => {
  const start = (data: string) => startService({ port: 0, data, workers: 1, logLevel: 'silent' });

  it('serves one service at a time, and none that is older than it', async () => {
    const data = folder();
    const service = await start(data);
    await expect(start(data)).rejects.toThrow(/Another flatsat service/);
    await service.close();

    const database = new Sqlite(join(data, 'flatsat.db'));
    database.pragma('user_version = 999');
    database.close();
    await expect(start(data)).rejects.toThrow(/version 999.*Upgrade/);
  });
});
