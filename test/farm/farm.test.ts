/** A coordinator, workers and Redis as real processes. FARM_RUNS=500 gives the long form. */
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { createClient, suiteEvents } from '../../src/client/index.js';
import { openWebSocket } from '../../src/client/websocket.js';
import { copier } from '../extensions/guests.js';
import { consoleOf, example } from '../support/api.js';
import { countedBytes, counts, dies, echoes, exits, spins, works } from '../support/guests.js';
import { has } from '../support/needs.js';
import { guardedService, SECRET } from './clients.js';
import { Farm, flatsatProcess, PATIENT, REDIS_PASSWORD, sizeOf, soon } from './processes.js';

const RUNS = sizeOf('FARM_RUNS', 60);
const MiB = 1 << 20;

/** All that a client can learn of a run, without its ids and wall times. */
async function resultOf(api, run) {
  const { name, verdict, cause, stop, instructions, simulatedNs, consoleBytes } = run;
  const record = stop.fatalError && (await api.get(`/v1/fatal-errors/${stop.fatalError}`));
  const events = await api.events(`/v1/runs/${run.id}/events`);
  const { items: artifacts } = await api.get(`/v1/runs/${run.id}/artifacts`);
  const result = {
    ...{ name, verdict, cause, stop, instructions, simulatedNs, consoleBytes, record },
    console: consoleOf(events).toString('latin1'),
    events: events.filter(({ event }) => event !== 'console').map(({ id, event }) => `${id} ${event}`),
    artifacts: await Promise.all(
      artifacts.map(async (each) => `${await api.get(`/v1/runs/${run.id}/artifacts/${each.name}`)}`),
    ),
    registers: record && (await api.get(`/v1/boards/${record.board}/registers`)),
  };
  return JSON.stringify(result, null, 1).replace(/\b(brd|run|ckp|err|cls)_\w+|"createdAt": ".*"/g, '');
}

async function mixedSuite(api) {
  const images = [
    works(2e5),
    works(2e5, 1),
    dies(6, 9, 'dying\n'),
    example('crash'),
    counts(3000),
    spins('x'),
    echoes(2, '? '),
  ];
  const [passes, fails, fatal, crash, talks, loops, asks] = await Promise.all(
    images.map((image) => api.upload(image)),
  );
  const { id: board } = await api.post('/v1/boards', { image: passes, paused: true });
  await api.runTo(board, { console: 'begin' });
  const { id: checkpoint } = await api.post(`/v1/boards/${board}/checkpoints`);
  const copies = await api.upload(copier);
  const kinds = (index: number) => [
    ...[passes, fails, fatal, crash, talks].map((image) => ({ image })),
    { image: loops, limits: { instructions: 1000 + index } },
    { image: asks, script: { steps: [{ expect: '? ' }, { send: String(10 + (index % 90)) }] } },
    { image: asks, input: btoa('ok'), pace: 'realtime' },
    { checkpoint },
    { image: copies, m5: true, readfile: { text: `file ${index}` } },
    { cluster: { boards: [{ image: talks }, { image: index % 2 ? crash : passes }] } },
  ];
  return {
    runs: Array.from({ length: RUNS }, (_, index) => ({
      name: `t${index}`,
      ...kinds(index)[index % kinds(index).length],
    })),
  };
}

describe.runIf(has('redis-server'))('a farm', { timeout: PATIENT.timeout + RUNS * 2000 }, () => {
  it("gives a single host's results, each once, though a worker dies, Redis is emptied and the service restarts", async () => {
    const farm = await new Farm().start();
    const { api } = farm;
    const workers = await Promise.all(['a', 'b', 'c'].map((name) => farm.addWorker(name)));
    const { id } = await api.post('/v1/suites', await mixedSuite(api));

    const faults = [
      () => workers[0].end('SIGKILL'),
      () => farm.redis.call('flushall'),
      () => farm.service.restart('SIGKILL'),
    ];
    const seen = [];
    const client = createClient(api.url, { token: SECRET });
    for await (const { event, data } of suiteEvents(client, id)) {
      if (event !== 'run') continue;
      if (seen.push(data.name) % Math.floor(RUNS / 12) !== 0 || faults.length === 0) continue;
      // Frozen workers keep the suite from running away before the fault has struck.
      for (const worker of workers) worker.process.kill('SIGSTOP');
      expect((await api.get(`/v1/suites/${id}`)).state).toBe('running');
      await faults.shift()();
      for (const worker of workers) worker.process.kill('SIGCONT');
    }
    const suite = await api.get(`/v1/suites/${id}`);
    expect(seen.sort()).toEqual(suite.runs.map(({ name }) => name).sort());

    const single = await guardedService({ workers: 2 });
    const expected = await single.post('/v1/suites?wait=600', await mixedSuite(single));
    expect(suite.counts).toEqual(expected.counts);
    expect(suite.counts.invalid).toBeUndefined();
    expect(await resultOf(api, suite.runs[9])).toContain('file 9');
    for (const [index, run] of suite.runs.entries())
      expect(await resultOf(api, run)).toBe(await resultOf(single, expected.runs[index]));
    const records = async (each) => (await each.get('/v1/fatal-errors?limit=1000')).items.length;
    expect(await records(api)).toBe(await records(single));
    expect((await farm.redis.call('info', 'commandstats')) as string).toContain('bzpopmin');
    const logs = [farm.service.child, ...workers].map(({ output }) => output).join();
    for (const secret of [SECRET, REDIS_PASSWORD, encodeURIComponent(REDIS_PASSWORD), 'flatsat_'])
      expect(logs).not.toContain(secret);
  });

  it("gives a frozen worker's run to another within 30 seconds, and its clients see one run", async () => {
    const farm = await new Farm().start();
    const { api } = farm;
    const first = await farm.addWorker('first');
    const { id } = await api.post('/v1/runs', {
      image: await api.upload(echoes(3, '> ')),
      input: '',
      pace: 'realtime',
    });
    const streams = [api.events(`/v1/runs/${id}/events`), api.get(`/v1/runs/${id}/console?follow=true`)];
    await farm.listed('first', ({ runs }) => runs.includes(id));
    await api.post(`/v1/runs/${id}/console`, 'a');
    await soon(async () => expect((await api.get(`/v1/runs/${id}/console`)).toString()).toBe('> a'));
    const second = await farm.addWorker('second');

    first.process.kill('SIGSTOP');
    const frozenAt = Date.now();
    // The frozen worker will read this when it wakes, and would then finish the run.
    const unheard = api.status('POST', `/v1/runs/${id}/console`, 'XY');
    await farm.listed('second', ({ runs }) => runs.includes(id));
    expect(Date.parse((await api.get(`/v1/runs/${id}`)).startedAt) - frozenAt).toBeLessThan(30_000);
    expect(await unheard).toBe(503);
    first.process.kill('SIGCONT');
    await farm.listed('first', ({ state }) => state === 'ready');

    // It drains: it keeps its run, and takes no other.
    second.process.kill('SIGTERM');
    await farm.listed('second', ({ state }) => state === 'draining');
    await api.post('/v1/suites?wait=100', { runs: Array(3).fill({ image: await api.upload(exits(0)) }) });
    expect(await farm.listed('second')).toMatchObject({ runs: [id], finishedRuns: 0 });
    await api.post(`/v1/runs/${id}/console`, 'bc');
    expect(await second.exited).toBe(0);

    const [events, console] = await Promise.all(streams);
    expect([consoleOf(events).toString(), console.toString()]).toEqual(['> abc', '> abc']);
    expect(events.filter(({ event }) => event !== 'console').map(({ data }) => data.state)).toEqual([
      'running',
      'stopped',
    ]);
    expect((await api.get(`/v1/runs/${id}`)).verdict).toBe('passed');
    expect((await api.get('/v1/fatal-errors')).items).toEqual([]);
  });

  it("carries on when Redis is away and back, keeps a worker's cache in bounds, and refuses the wrong workers", async () => {
    const farm = await new Farm().start();
    const { api } = farm;
    const worker = await farm.addWorker('only', ['--cache-size', '12M']);
    const running = await api.post('/v1/runs', spins('hi'));
    const { board } = await soon(async () => {
      const run = await api.get(`/v1/runs/${running.id}`);
      expect(run.consoleBytes).toBe(2);
      return run;
    });

    await farm.redis.child.end('SIGKILL');
    await soon(async () => expect(await api.refusal('GET', '/readyz')).toMatch(/^503 .*Redis/));
    await farm.listed('only', ({ state }) => state === 'waiting');
    const large = (fill: number) => Buffer.concat([counts(2 * MiB), Buffer.alloc(5 * MiB, fill)]);
    const queued = await Promise.all([1, 2, 3].map((fill) => api.post('/v1/runs', large(fill))));
    const { id: checkpoint } = await api.post(`/v1/boards/${board}/checkpoints`);
    expect(await api.console((await api.post('/v1/boards', { checkpoint, paused: true })).id)).toBe('hi');
    expect((await api.post(`/v1/runs/${running.id}/cancel`)).verdict).toBe('cancelled');

    await farm.redis.start();
    for (const { id } of queued)
      expect((await api.get(`/v1/runs/${id}/console?wait=200`)).equals(countedBytes(2 * MiB))).toBe(true);
    await api.get('/readyz');
    expect(readdirSync(worker.cache)).toHaveLength(2);
    expect((await farm.listed('only')).cacheBytes).toBe(2 * large(0).length);

    const stranger = openWebSocket(`${api.url}/v1/workers/link?name=old&threads=1&engine=0.0.1`, SECRET);
    await expect(stranger).rejects.toThrow(/engine version "0.0.1"/);
    const flags = ['--server', api.url, '--redis', farm.redis.url, '--cache', worker.cache];
    const unentitled = flatsatProcess(['worker', ...flags], {
      FLATSAT_TOKEN: (await api.grant('run')).secret,
    });
    expect(`${await unentitled.exited} ${unentitled.output}`).toMatch(/^2 .*needs "worker"/);
  });
});
