/** What the host can do to a real service. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { pseudo } from '../extensions/guests.js';
import { flatsatProcess, PATIENT, Served, soon } from '../farm/processes.js';
import { example } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { fileWith } from '../support/cli.js';
import { echoes, exits, spins } from '../support/guests.js';
import { has } from '../support/needs.js';
import { expectSoundDatabase } from './inspect.js';

describe.runIf(has('prlimit'))('a full disk', PATIENT, () => {
  it('is a clear refusal, loses nothing, and is over when there is room again', async () => {
    const { api, child, data } = await new Served().start();
    // No file of the service may grow past this.
    const limitFiles = (bytes) =>
      execFileSync('prlimit', [`--pid=${child.process.pid}`, `--fsize=${bytes}:`]);
    const before = await api.post('/v1/runs?wait=100', example('crash'));
    const { id: board } = await api.post('/v1/boards', { image: await api.upload(echoes(9)), paused: true });
    const image = await api.upload(spins());
    const running = await api.post('/v1/runs', { image, pace: 'realtime', clockHz: 1e6 });
    const { board: doomed } = await soon(async () => {
      const run = await api.get(`/v1/runs/${running.id}`);
      expect(run.instructions).toBeGreaterThan(0);
      return run;
    });

    limitFiles(1);
    const writes = [
      ['/v1/images', exits(1)],
      ['/v1/runs', { image }],
      ['/v1/suites', { runs: [{ image }] }],
      ['/v1/boards', { image }],
      [`/v1/boards/${board}/checkpoints`],
      ['/v1/tokens', { name: 'late', right: 'run' }],
    ];
    for (const [path, body] of writes)
      expect(await api.refusal('POST', path, body), path).toMatch(/^507 .*disk is full/);
    // Input that could not be stored is not acknowledged.
    expect(await api.refusal('POST', `/v1/boards/${board}/console`, 'x')).toMatch(/^507 /);
    expect(await api.refusal('GET', '/readyz')).toMatch(/^503 .*disk is full/);
    expect(await api.get(`/v1/runs/${before.id}`)).toEqual(before);
    await child.prints(new RegExp(`"board":"${doomed}".*stop could not be stored`));

    limitFiles('unlimited');
    await api.get('/readyz');
    // What could not be recorded has ended, and says why.
    const lost = await api.get(`/v1/runs/${running.id}?wait=100`);
    expect(lost).toMatchObject({
      verdict: 'invalid',
      board: doomed,
      cause: expect.stringMatching(/disk is full/),
    });
    expect((await api.post('/v1/runs?wait=100', exits(0))).verdict).toBe('passed');
    expect((await api.get('/v1/runs')).items).toHaveLength(3);
    expect((await api.get('/v1/tokens')).items).toEqual([]);
    expectSoundDatabase(data);
  });
});

describe('a data folder', PATIENT, () => {
  it('that is in use, or from a newer version, is refused and left as it is', async () => {
    const { api, child, data } = await new Served().start();
    const refusal = async () => {
      const second = flatsatProcess(['serve', '--port', '0', '--data', data]);
      return `${await second.exited} ${second.output}`;
    };
    const { id } = await api.post('/v1/boards', { image: await api.upload(spins()), paused: true });
    expect(await refusal()).toMatch(/^2 flatsat: Another flatsat service is using/);
    await api.post(`/v1/boards/${id}/checkpoints`);
    expect(await child.end('SIGTERM')).toBe(0);

    const file = join(data, 'flatsat.db');
    const database = new Sqlite(file);
    database.pragma('user_version = 999');
    database.close();
    const before = readFileSync(file);
    expect(await refusal()).toMatch(/^2 flatsat: .*version 999.*Upgrade flatsat/);
    expect(readFileSync(file).equals(before)).toBe(true);
  });
});

describe('a worker thread that runs out of memory', PATIENT, () => {
  const HOARDER = `export default {
    apiVersion: 1,
    name: 'hoarder',
    instructionSet: { create: () => ({ state: {}, instructions: { 0x180() { for (let list; ; ) list = { list }; } } }) },
  };`;

  it('costs its own run, which says so, and is replaced', async () => {
    const { api } = await new Served([
      '--worker-heap',
      '48M',
      '--plugin',
      fileWith(HOARDER, 'hoarder.mjs'),
    ]).start();
    const image = await api.upload(assemble(pseudo(0x180)));
    const run = await api.post('/v1/runs?wait=200', { image, m5: true, plugins: ['hoarder'] });
    expect(run).toMatchObject({ verdict: 'invalid', stop: { reason: 'error' } });
    expect((await api.get(`/v1/fatal-errors/${run.stop.fatalError}`)).message).toMatch(
      /thread died.*out of memory/,
    );
    expect((await api.post('/v1/runs?wait=100', example('hello'))).verdict).toBe('passed');
  });
});
