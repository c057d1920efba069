import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { example } from '../support/api.js';
import { folderWith } from '../support/cli.js';
import { counts, echoes, exits, spins } from '../support/guests.js';
import { guardedService, useGuardedService } from './clients.js';
import { muteRedis } from './exercise.js';

const admin = useGuardedService({ data: folderWith() });

describe('a lease', () => {
  it('that lapses checkpoints the board, frees it and ends its streams with the reason', async () => {
    const image = await admin.upload(echoes(4, '> '));
    const { id } = await admin.post('/v1/boards', { image, leaseSeconds: 600, paused: true });
    await admin.post(`/v1/boards/${id}/console`, 'ab');
    await admin.runTo(id, { console: 'ab' });
    await admin.post(`/v1/boards/${id}/resume`);
    const streams = [
      admin.events(`/v1/boards/${id}/events`),
      admin.get(`/v1/boards/${id}/console?follow=true`),
    ];
    await admin.post(`/v1/boards/${id}/lease`, { seconds: 0.1 });

    const [events, console] = await Promise.all(streams);
    const [checkpoint, { data: last }] = events.slice(-2);
    expect(checkpoint).toMatchObject({ event: 'checkpoint', data: { reason: 'lease' } });
    expect(last).toMatchObject({
      state: 'stopped',
      stop: { reason: 'lease', checkpoint: checkpoint.data.id },
    });
    expect(console.toString()).toBe('> ab');
    expect(admin.service.lab.context.pool.boardCount).toBe(0);
    expect(await admin.refusal('POST', `/v1/boards/${id}/lease`)).toMatch(/^409 .*stopped/);

    const next = await admin.post('/v1/boards', { checkpoint: last.stop.checkpoint });
    await admin.post(`/v1/boards/${next.id}/console`, 'cd');
    expect((await admin.get(`/v1/boards/${next.id}/console?follow=true`)).toString()).toBe('> abcd');
  });

  it('is renewed for its term, can be given up, and outlasts a restart', async () => {
    const data = folderWith();
    let api = await guardedService({ data });
    const request = { image: await api.upload(spins()), paused: true, leaseSeconds: 600 };
    const [kept, freed] = [await api.post('/v1/boards', request), await api.post('/v1/boards', request)];
    const first = await api.get(`/v1/boards/${kept.id}/lease`);
    await sleep(5);
    const second = await api.post(`/v1/boards/${kept.id}/lease`);
    expect([second.seconds, second.expiresAt > first.expiresAt]).toEqual([600, true]);
    await api.ok('DELETE', `/v1/boards/${freed.id}/lease`);
    api.service.lab.leases.renew(kept.id, 0.2);
    await api.service.close();

    api = await guardedService({ data });
    expect((await api.events(`/v1/boards/${kept.id}/events`)).at(-1).data.stop.reason).toBe('lease');
    expect((await api.get(`/v1/boards/${freed.id}`)).state).toBe('paused');
    expect(await api.status('GET', `/v1/boards/${freed.id}/lease`)).toBe(404);
  });
});

describe('a quota answers 429 with Retry-After', () => {
  async function expectOver(sent, quota: RegExp) {
    const { status, headers, body } = await sent;
    expect(`${status} ${body.detail}`).toMatch(new RegExp(`^429 .*${quota.source}`));
    expect(Number(headers.get('retry-after'))).toBeGreaterThan(0);
  }

  it('for boards, however they come to life and however requests race', async () => {
    const user = await admin.grant('run', { boards: 2 });
    const stopped = await user.settled({ image: await user.upload(exits(0)) });
    const request = { image: await user.upload(spins()), paused: true };
    const replies = await Promise.all(
      Array.from({ length: 5 }, () => user.send('POST', '/v1/boards', request)),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 201, 429, 429, 429]);
    await expectOver(user.send('POST', `/v1/boards/${stopped.id}/reset`), /"boards" is 2/);
    expect(await user.get(`/v1/boards/${stopped.id}`)).toEqual(stopped);
    expect((await user.post('/v1/runs?wait=50', example('hello'))).verdict).toBe('passed');

    await user.ok('DELETE', `/v1/boards/${replies.find(({ status }) => status === 201).body.id}`);
    await user.post('/v1/boards', request);
    expect((await user.get('/v1/tokens/self')).usage.boards).toBe(2);
  });

  it('for queued runs, and queues none of a suite that does not fit', async () => {
    const user = await admin.grant('run', { queuedRuns: 3 });
    const blocker = await admin.post('/v1/runs', spins());
    const image = await user.upload(exits(0));
    const suite = (count: number) => ({ runs: Array(count).fill({ image }) });
    await user.post('/v1/suites', suite(2));
    await expectOver(
      user.send('POST', '/v1/suites', suite(2), { 'idempotency-key': 'a' }),
      /"queuedRuns" is 3/,
    );
    const last = await user.post('/v1/runs', { image });
    await expectOver(user.send('POST', '/v1/runs', { image }), /has 3 queued runs/);
    await admin.post(`/v1/runs/${blocker.id}/cancel`);
    await user.get(`/v1/runs/${last.id}?wait=50`);
    await user.post('/v1/suites?wait=50', suite(2), { 'idempotency-key': 'a' });
  });

  it('for storage, until something is deleted or the quota is raised', async () => {
    const user = await admin.grant('run', { storageBytes: 100_000 });
    const run = await user.post('/v1/runs?wait=50', counts(100_000));
    await expectOver(user.send('POST', '/v1/runs', { image: run.image }), /"storageBytes" is 100000/);
    await user.ok('DELETE', `/v1/runs/${run.id}`);
    expect((await user.get('/v1/tokens/self')).usage.storageBytes).toBeLessThan(4096);
    await user.post('/v1/runs?wait=50', { image: run.image });
    await expectOver(user.send('POST', '/v1/images', exits(7)), /Delete/);
    await admin.ok('PUT', `/v1/tokens/${user.id}/quotas`, { storageBytes: null });
    await user.upload(exits(7));
  });

  it('for requests, of that token alone', async () => {
    const user = await admin.grant('read', { requestsPerSecond: 0.001 });
    await user.get('/v1/runs');
    const refused = await user.send('GET', '/v1/runs');
    await expectOver(refused, /requests a second/);
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(900);
    await (await admin.grant('read')).get('/v1/runs');
  });
});

describe('the queue', () => {
  it("gives tokens turns, whatever one's priorities and number of runs", async () => {
    const [big, small] = [await admin.grant(), await admin.grant()];
    const image = await admin.upload(exits(0));
    const blocker = await big.post('/v1/runs', spins());
    const suite = await big.post('/v1/suites', {
      priority: 1000,
      runs: Array(20).fill({ image, name: 'big' }),
    });
    await small.post('/v1/runs', { image, name: 'second', priority: -1000 });
    await small.post('/v1/runs', { image, name: 'first', priority: -999 });

    const order = [];
    const { queue } = admin.service.lab;
    const { onFinished } = queue;
    queue.onFinished = ({ name }) => order.push(name);
    await big.post(`/v1/runs/${blocker.id}/cancel`);
    await big.get(`/v1/suites/${suite.id}?wait=50`);
    queue.onFinished = onFinished;
    expect(order.slice(1, 5)).toEqual(['first', 'big', 'second', 'big']);
  });
});

describe('a run that asks for reuse', () => {
  const run = (request) => admin.post('/v1/runs?wait=50', request);

  it("has an identical run's result at once, and keeps it when that run is deleted", async () => {
    const image = await admin.upload(example('crash'));
    const first = await run({ image, seed: 11, name: 'first' });
    const blocker = await admin.post('/v1/runs', spins());
    const again = await admin.post('/v1/runs', { reuse: true, name: 'again', seed: 11, image, priority: 3 });
    const { verdict, cause, stop, instructions, board } = first;
    expect(again).toMatchObject({ state: 'finished', name: 'again', reusedFrom: first.id });
    expect(again).toMatchObject({ verdict, cause, stop, instructions, board });
    const suite = await admin.post('/v1/suites', { reuse: true, runs: [{ image, seed: 11 }] });
    expect(suite).toMatchObject({ state: 'finished', failures: 1 });
    await admin.post(`/v1/runs/${blocker.id}/cancel`);

    const console = await admin.get(`/v1/runs/${first.id}/console`);
    await admin.ok('DELETE', `/v1/runs/${first.id}`);
    await admin.ok('DELETE', `/v1/suites/${suite.id}`);
    expect(await admin.get(`/v1/runs/${again.id}/console`)).toEqual(console);
    await admin.get(`/v1/fatal-errors/${stop.fatalError}`);
    await admin.ok('DELETE', `/v1/runs/${again.id}`);
    expect(await admin.status('GET', `/v1/boards/${board}`)).toBe(404);
  });

  it('runs if an option differs, or if chance or a person had a hand in the earlier result', async () => {
    const image = await admin.upload(exits(5));
    await run({ image });
    for (const other of [{ seed: 1 }, { input: 'YQ==' }, { limits: { instructions: 5 } }, { reuse: false }])
      expect(await run({ image, reuse: true, ...other })).not.toHaveProperty('reusedFrom');

    const timed = { image: await admin.upload(spins('timed')), reuse: true, limits: { wallSeconds: 0.01 } };
    await run(timed);
    expect(await run(timed)).not.toHaveProperty('reusedFrom');

    const typed = { image: await admin.upload(echoes(1)), reuse: true, pace: 'realtime' };
    for (const key of ['a', 'b']) {
      const { id } = await admin.post('/v1/runs', typed);
      await admin.post(`/v1/runs/${id}/console`, key);
      expect((await admin.get(`/v1/runs/${id}/console?wait=50`)).toString()).toBe(key);
    }
  });
});

describe('monitoring', () => {
  it('counts runs and requests in the Prometheus format', async () => {
    const api = await guardedService();
    await api.post('/v1/runs?wait=50', exits(0));
    await api.post('/v1/runs?wait=50', exits(1));
    await api.status('GET', '/v1/runs/absent');
    for (let count = 0; count < 3; count++) await api.post('/v1/runs', spins());
    const lines = (await api.get('/metrics')).toString().split('\n');
    expect(lines).toEqual(
      expect.arrayContaining([
        'flatsat_runs_queued 2',
        'flatsat_runs_running 1',
        'flatsat_runs_finished_total{verdict="passed"} 1',
        'flatsat_runs_finished_total{verdict="failed"} 1',
        'flatsat_run_queue_seconds_count 2',
        'flatsat_http_requests_total{operation="getRun",status="404"} 1',
        expect.stringMatching(/^process_resident_memory_bytes \d+$/),
      ]),
    );
  });

  it('is ready, but not without its Redis or once it is stopping', async () => {
    const api = await guardedService();
    await api.get('/readyz');
    await api.service.lab.stop();
    expect(await api.refusal('GET', '/readyz')).toMatch(/^503 .*shutting down/);
    const coordinator = await guardedService({ redis: await muteRedis() });
    expect(await coordinator.refusal('GET', '/readyz')).toMatch(/^503 .*Redis/);
    await coordinator.get('/healthz');
  });
});
