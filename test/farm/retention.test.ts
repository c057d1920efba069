import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { copyDataFolder } from '../../src/lab/sharing/backup.js';
import { Store } from '../../src/store/store.js';
import { example } from '../support/api.js';
import { folderWith } from '../support/cli.js';
import { counts, exits, spins } from '../support/guests.js';
import { guardedService, Holder } from './clients.js';
import { flatsatProcess, PATIENT } from './processes.js';

const KiB = 1024;
const ADDRESS = '0x41000000';
const cleanUp = (api) => api.post('/v1/storage/cleanup');
const ids = async (api, collection) => (await api.get(`/v1/${collection}`)).items.map(({ id }) => id).sort();

/** A paused board with bytes in its memory that compress no better than any others. */
async function boardHolding(api, bytes: Buffer) {
  const { id } = await api.post('/v1/boards', { image: await api.upload(spins()), paused: true });
  await api.ok('PUT', `/v1/boards/${id}/memory?address=${ADDRESS}`, bytes);
  return id;
}

async function memoryAt(api, checkpoint: string, length: number) {
  const { id } = await api.post('/v1/boards', { checkpoint, paused: true });
  const bytes = await api.get(`/v1/boards/${id}/memory?address=${ADDRESS}&length=${length}`);
  await api.ok('DELETE', `/v1/boards/${id}`);
  return bytes;
}

describe('retention by age', () => {
  it('removes what has finished, with its pages and images, but nothing pinned, live or needed', async () => {
    const data = folderWith();
    const api = await guardedService({ data, retainFor: 0.001, graceSeconds: 0 });
    const old = await api.post('/v1/runs?wait=50', example('crash'), { 'idempotency-key': 'k' });
    const suite = await api.post('/v1/suites?wait=50', {
      runs: [{ image: await api.upload(exits(1, 'kept')) }],
    });
    await api.ok('PUT', `/v1/pins/${suite.runs[0].stop.fatalError}`);
    const bytes = randomBytes(8 * KiB);
    const source = await boardHolding(api, bytes);
    const [needed] = [
      await api.post(`/v1/boards/${source}/checkpoints`),
      await api.post(`/v1/boards/${source}/checkpoints`),
    ];
    await api.ok('DELETE', `/v1/boards/${source}`);
    const live = await api.post('/v1/boards', { checkpoint: needed.id, paused: true });
    await sleep(5);

    expect(await cleanUp(api)).toMatchObject({ resources: 5, images: 1 });
    expect(await ids(api, 'runs')).toEqual([suite.runs[0].id]);
    expect(await api.status('GET', `/v1/fatal-errors/${old.stop.fatalError}`)).toBe(404);
    expect(existsSync(join(data, 'images', old.image))).toBe(false);
    expect((await api.get(`/v1/runs/${suite.runs[0].id}/console`)).toString()).toBe('kept');
    expect(await memoryAt(api, needed.id, bytes.length)).toEqual(bytes);
    expect(
      (await api.send('POST', '/v1/runs?wait=50', example('crash'), { 'idempotency-key': 'k' })).status,
    ).toBe(201);

    await api.ok('DELETE', `/v1/pins/${suite.runs[0].stop.fatalError}`);
    await api.ok('DELETE', `/v1/boards/${live.id}`);
    await sleep(5);
    await cleanUp(api);
    const { store } = api.service.lab.context;
    expect([store.blobs.hashesAfter('', 1), readdirSync(join(data, 'images'))]).toEqual([[], ['incoming']]);
    expect((await api.get('/v1/tokens/self')).usage.storageBytes).toBe(0);
  });

  it('leaves what is younger', async () => {
    const api = await guardedService({ retainFor: 3600, graceSeconds: 0 });
    await api.post('/v1/runs?wait=50', example('crash'));
    await api.upload(exits(3));
    expect(await cleanUp(api)).toEqual({ resources: 0, images: 0, blobs: 0 });
  });
});

describe('retention by size', () => {
  it('removes the least recently used until the folder fits, and gives the space back', async () => {
    const data = folderWith();
    const retainSize = 2048 * KiB;
    const api = await guardedService({ data, retainSize, graceSeconds: 0 });
    const runs = [];
    for (let index = 0; index < 12; index++) {
      // Most of a real image is debug information, which no run reads.
      const image = Buffer.concat([counts(50 * KiB), randomBytes(400 * KiB)]);
      runs.push((await api.post('/v1/runs?wait=50', image)).id);
    }
    await api.ok('PUT', `/v1/pins/${runs[0]}`);
    await sleep(5);
    await cleanUp(api);

    const left = await ids(api, 'runs');
    expect(left.length).toBeGreaterThanOrEqual(2);
    expect(left).toEqual([runs[0], ...runs.slice(1 - left.length)].sort());
    const { databaseBytes, imageBytes } = await api.get('/v1/storage');
    expect(databaseBytes + imageBytes).toBeLessThanOrEqual(retainSize);
    await api.service.close();
    const files = readdirSync(data, { recursive: true }).map((name) => statSync(join(data, name)));
    expect(files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0)).toBeLessThanOrEqual(
      retainSize,
    );
  });
});

describe('the collector', () => {
  it("keeps a deleted checkpoint's pages while its board counts on them", async () => {
    const api = await guardedService({ graceSeconds: 0 });
    const bytes = randomBytes(64 * KiB);
    const board = await boardHolding(api, bytes);
    await api.ok('DELETE', `/v1/checkpoints/${(await api.post(`/v1/boards/${board}/checkpoints`)).id}`);
    await cleanUp(api);
    const { id } = await api.post(`/v1/boards/${board}/checkpoints`);
    await api.ok('DELETE', `/v1/boards/${board}`);
    await cleanUp(api);
    expect(await memoryAt(api, id, bytes.length)).toEqual(bytes);
    await api.ok('DELETE', `/v1/checkpoints/${id}`);
    expect((await cleanUp(api)).blobs).toBeGreaterThan(0);
  });

  it('sees a reference that is written while it works', async () => {
    const store = new Store();
    const [early, late, never] = ['1', '2', '3'].map((digit) => digit.repeat(64));
    store.settings.set('a', `{"hash":"${early}"}`);
    const seen = await store.withReferences(async (references) => {
      store.settings.set('b', late);
      return [early, late, never].map((hash) => references.has(hash));
    });
    store.close();
    expect(seen).toEqual([true, true, false]);
  });
});

describe('deleting', () => {
  it('is refused for what is unfinished, pinned, part of a suite or still needed', async () => {
    const api = await guardedService();
    const refusal = (path: string) => api.refusal('DELETE', `/v1/${path}`);
    const board = await boardHolding(api, randomBytes(16));
    const { id: checkpoint, image } = await api.post(`/v1/boards/${board}/checkpoints`);
    const suite = await api.post('/v1/suites', { runs: [{ checkpoint }] });
    const [run] = suite.runs;
    expect(await refusal(`suites/${suite.id}`)).toMatch(/^409 .*Cancel it/);
    expect(await refusal(`checkpoints/${checkpoint}`)).toMatch(/^409 .*needs ckp_/);
    await api.post(`/v1/suites/${suite.id}/cancel`);
    expect(await refusal(`runs/${run.id}`)).toMatch(/^409 .*part of ste_/);
    expect(await refusal(`runs/${suite.id}`)).toMatch(/^404 /);
    expect(await refusal(`images/${image}`)).toMatch(/^409 .*in use/);
    await api.ok('PUT', `/v1/pins/${run.id}`);
    expect((await api.get('/v1/pins')).items).toEqual([{ id: run.id, kind: 'runs', owner: 'administrator' }]);
    expect(await refusal(`suites/${suite.id}`)).toMatch(/^409 .*is pinned/);
  });
});

describe('a backup', PATIENT, () => {
  it('made while the service works restores to one that has everything', async () => {
    const data = folderWith();
    const api = await guardedService({ data });
    const user = await api.grant();
    const run = await user.post('/v1/runs?wait=50', example('crash'));
    const bytes = randomBytes(64 * KiB);
    const checkpoint = await user.post(`/v1/boards/${await boardHolding(user, bytes)}/checkpoints`);
    const unfinished = await user.post('/v1/runs', { image: checkpoint.image, pace: 'realtime' });

    const [backup, restored] = [join(folderWith(), 'backup'), folderWith()];
    const copying = flatsatProcess(['backup', backup, '--data', data]);
    while (copying.process.exitCode === null)
      await api.post('/v1/runs?wait=50', exits(0, randomBytes(8).toString('hex')));
    expect(`${await copying.exited} ${copying.output}`).toMatch(/^0 Copied and checked .* 2 checkpoints/);
    expect(await flatsatProcess(['restore', backup], { FLATSAT_DATA: restored }).exited).toBe(0);

    const again = new Holder((await guardedService({ data: restored })).url, user.secret);
    for (const path of [`runs/${run.id}`, `runs/${run.id}/console`, `fatal-errors/${run.stop.fatalError}`])
      expect(await again.get(`/v1/${path}`)).toEqual(await user.get(`/v1/${path}`));
    expect(await memoryAt(again, checkpoint.id, bytes.length)).toEqual(bytes);
    expect((await again.post(`/v1/runs/${unfinished.id}/cancel`)).verdict).toBe('cancelled');
    expect((await again.post('/v1/runs?wait=50', { image: run.image })).instructions).toBe(run.instructions);

    await expect(copyDataFolder(backup, restored)).rejects.toThrow(/is not empty/);
    await expect(copyDataFolder(folderWith(), folderWith())).rejects.toThrow(/has no flatsat.db/);
    writeFileSync(join(backup, 'images', run.image), 'damaged');
    const untouched = folderWith();
    await expect(copyDataFolder(backup, untouched)).rejects.toThrow(/does not match its hash/);
    expect(readdirSync(untouched)).toEqual([]);
  });
});
