import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { consoleOf, example, useService } from '../support/api.js';
import { dies, echoes, exits, spins } from '../support/guests.js';

const api = useService({ workers: 1 });
const BEGIN = '*** BEGIN OF TEST T ***\n';
const END = '*** END OF TEST T ***\n';

const run = async (image, more = {}) =>
  api.post('/v1/runs?wait=50', { image: await api.upload(image), ...more });
const output = async ({ id }) => (await api.get(`/v1/runs/${id}/console`)).toString();
const cancel = ({ id }) => api.post(`/v1/runs/${id}/cancel`);
/** Takes the service's one place, so that the next runs stay queued. */
const block = async () => api.post('/v1/runs', { image: await api.upload(spins()) });

describe('a run', () => {
  it.each([
    ['passed', 'exit', exits(0)],
    ['failed', 'exit', exits(1)],
    ['failed', 'exit', exits(0, BEGIN)],
    ['passed', 'fatal', dies(1, 2, BEGIN + END)],
    ['fatal-error', 'fatal', dies(1, 2, BEGIN)],
    ['expected-fail', 'exit', exits(0, `${BEGIN}*** TEST STATE: EXPECTED_FAIL\n`)],
    ['user-input', 'user-input', spins(`${BEGIN}*** TEST STATE: USER_INPUT\n`)],
    ['timeout', 'limit', spins(BEGIN)],
  ])('is %s after %s', async (verdict, reason, image) => {
    const result = await run(image, { limits: { instructions: 100_000 } });
    expect(result).toMatchObject({ state: 'finished', verdict, stop: { reason } });
    expect(result.limits).toMatchObject({ simulatedSeconds: 1800, wallSeconds: 600, instructions: 100_000 });
    const { items } = await api.get(`/v1/fatal-errors?run=${result.id}`);
    expect(items).toHaveLength(verdict === 'failed' || ['fatal', 'limit'].includes(reason) ? 1 : 0);
    for (const record of items) await api.get(`/v1/checkpoints/${record.checkpoint}`);
  });

  it('takes the executable as its body, however that is sent', async () => {
    const form = new FormData();
    form.set('priority', '3');
    form.set('file', new Blob([example('hello')]), 'hello.elf');
    const results = [
      await api.post('/v1/runs?wait=50', example('hello'), {
        'content-type': 'application/x-www-form-urlencoded',
      }),
      await api.post('/v1/runs?wait=50', example('hello'), { 'content-type': 'application/json' }),
      await api.post('/v1/runs?wait=50', gzipSync(example('hello')), { 'content-type': 'nonsense' }),
      await api.post('/v1/runs?wait=50', form),
    ];
    for (const result of results)
      expect([result.verdict, await output(result)]).toEqual(['passed', 'Hello from flatsat!\n']);
    expect(results[3]).toMatchObject({ name: 'hello.elf', priority: 3 });
    const limited = await api.post('/v1/runs?wait=50&instructions=9&expectFailure=true', example('hello'));
    expect(limited).toMatchObject({ instructions: 9, verdict: 'expected-fail' });
  });

  it('plays a script the same way on both engines', async () => {
    const steps = [
      { expect: 'quit.\n' },
      { send: 'ping 42\n' },
      { match: 'ping \\d+\\n' },
      { send: 'quit\n' },
    ];
    const first = await run(example('echo'), { script: { steps } });
    expect(first).toMatchObject({ verdict: 'passed', stop: { reason: 'exit' } });
    const second = await run(example('echo'), { script: { steps }, engine: 'interpret' });
    expect(second.instructions).toBe(first.instructions);
    expect((await api.settled({ replay: first.id })).instructions).toBe(first.instructions);

    const failed = await run(example('echo'), { script: { steps, failOn: ['ping'] } });
    expect(failed).toMatchObject({ verdict: 'failed', stop: { reason: 'script' } });
    const late = await run(example('echo'), {
      script: { steps: [{ expect: '$ ', simulatedSeconds: 0.01 }] },
    });
    expect(late).toMatchObject({ verdict: 'timeout', simulatedNs: 1e7 });
  });

  it('starts from a checkpoint, whose banners count', async () => {
    const board = await api.post('/v1/boards', { image: await api.upload(echoes(3, BEGIN)), paused: true });
    await api.runTo(board.id, { console: BEGIN });
    const { id: checkpoint } = await api.post(`/v1/boards/${board.id}/checkpoints`);
    const result = await api.post('/v1/runs?wait=50', { checkpoint, input: btoa('abc') });
    expect(result).toMatchObject({ verdict: 'failed', cause: expect.stringMatching(/no END OF TEST/) });
    expect(await output(result)).toBe(`${BEGIN}abc`);
  });

  it('waits its turn by priority, uncharged, and takes input and readers meanwhile', async () => {
    const blocker = await block();
    const image = await api.upload(echoes(2));
    const runs = [];
    for (const priority of [0, 5, 0, -1]) {
      runs.push(
        await api.post('/v1/runs', { image, priority, input: btoa('a'), limits: { wallSeconds: 20 } }),
      );
      await api.post(`/v1/runs/${runs.at(-1).id}/console`, 'b');
    }
    const events = api.events(`/v1/runs/${runs[0].id}/events`);
    expect(await api.get(`/v1/runs/${runs[0].id}?wait=0.5`)).toMatchObject({
      state: 'queued',
      wallSeconds: 0,
    });
    expect(await cancel(blocker)).toMatchObject({ verdict: 'cancelled', stop: { reason: 'cancelled' } });

    const done = await Promise.all(runs.map(({ id }) => api.get(`/v1/runs/${id}?wait=50`)));
    expect(consoleOf(await events).toString()).toBe('ab');
    const order = [1, 0, 2, 3].map((index) => done[index]);
    for (const [index, { startedAt }] of order.slice(1).entries()) {
      expect(startedAt >= order[index].finishedAt).toBe(true);
    }
    const { createdAt, finishedAt, wallSeconds } = done[0];
    expect(Date.parse(finishedAt) - Date.parse(createdAt) - wallSeconds * 1000).toBeGreaterThan(490);
  });

  it('can be cancelled in the queue, but keeps a verdict that it has', async () => {
    const blocker = await block();
    const queued = await block();
    expect(await cancel(queued)).toMatchObject({ state: 'finished', verdict: 'cancelled', board: null });
    expect(await api.events(`/v1/runs/${queued.id}/events`)).toEqual([]);
    const { board } = await cancel(blocker);
    expect(await api.refusal('POST', `/v1/boards/${board}/reset`)).toMatch(/^409 .*belongs to run/);
    expect((await cancel(await run(exits(0)))).verdict).toBe('passed');
    expect((await api.get('/v1/runs?verdict=cancelled&limit=1')).items[0].id).toBe(queued.id);
  });

  it('is cancelled when its client goes, if it asked for that', async () => {
    const { id } = await api.post('/v1/runs?cancelOnDisconnect=true', spins());
    const events = api.stream(`/v1/runs/${id}/events`);
    await events.next();
    await events.return();
    await expect
      .poll(async () => (await api.get(`/v1/runs/${id}`)).verdict, { timeout: 12_000 })
      .toBe('cancelled');
  });

  it('is made once for an Idempotency-Key', async () => {
    const image = await api.upload(exits(0));
    const send = (body) => api.send('POST', '/v1/runs', body, { 'idempotency-key': 'k' });
    const replies = await Promise.all([send({ image, name: 'n' }), send({ name: 'n', image })]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 201]);
    expect(replies[0].body.id).toBe(replies[1].body.id);
    expect((await send({ image })).body.detail).toMatch(/different request/);
  });

  it('is invalid when its worker dies, and the queue goes on', async () => {
    const doomed = await block();
    await api.stream(`/v1/runs/${doomed.id}/events`).next();
    const next = await api.post('/v1/runs', exits(0));
    for (const worker of [...api.service.lab.context.pool.workers]) await worker.thread.terminate();
    expect(await api.get(`/v1/runs/${doomed.id}?wait=50`)).toMatchObject({
      verdict: 'invalid',
      stop: { reason: 'error' },
    });
    expect((await api.get(`/v1/runs/${next.id}?wait=50`)).verdict).toBe('passed');
  });
});

describe('a suite', () => {
  async function request(images) {
    const runs = [];
    for (const [name, image] of Object.entries(images)) runs.push({ name, image: await api.upload(image) });
    return { name: 'nightly', runs };
  }

  it('reports as JSON, events and JUnit', async () => {
    const images = { good: example('hello'), 'crash <&>': example('crash'), noisy: exits(1, '\0\x1b]]>') };
    const { id } = await api.post('/v1/suites', await request(images));
    const events = await api.events(`/v1/suites/${id}/events`);
    expect(events.map(({ event, data }) => [event, data.name])).toEqual([
      ...Object.keys(images).map((name) => ['run', name]),
      ['state', 'nightly'],
    ]);
    expect(await api.events(`/v1/suites/${id}/events`, 2)).toEqual(events.slice(2));

    const suite = await api.get(`/v1/suites/${id}`);
    expect(suite).toMatchObject({
      state: 'finished',
      total: 3,
      failures: 2,
      counts: { passed: 1, failed: 2 },
    });
    expect(suite.runs).toEqual(events.slice(0, 3).map(({ data }) => data));
    const xml = (await api.get(`/v1/suites/${id}/junit.xml`)).toString();
    expect(xml.match(/<failure /g)).toHaveLength(2);
    expect(xml).toMatch(/read_sensor/);
    expect(xml).toMatch(/Hello from flatsat!/);
  });

  it('is compared with an earlier one', async () => {
    const base = await api.post(
      '/v1/suites?wait=50',
      await request({ a: exits(0), b: exits(1), c: exits(0) }),
    );
    const next = await api.post(
      '/v1/suites?wait=50',
      await request({ a: exits(1), b: exits(0), c: exits(0) }),
    );
    expect(await api.get(`/v1/suites/${next.id}/comparison?base=${base.id}`)).toMatchObject({
      newlyFailing: [{ name: 'a', before: 'passed', after: 'failed' }],
      newlyPassing: [{ name: 'b', before: 'failed', after: 'passed' }],
    });
  });

  it('is cancelled as a whole', async () => {
    const { id } = await api.post('/v1/suites', await request({ a: spins(), b: spins(), c: exits(0) }));
    expect(await api.post(`/v1/suites/${id}/cancel`)).toMatchObject({
      state: 'finished',
      counts: { cancelled: 3 },
    });
  });

  it('is refused as a whole, naming the run', async () => {
    const before = await api.get('/v1/runs?limit=1');
    const { runs } = await request({ a: exits(0), b: exits(0) });
    runs[1].cpus = 99;
    expect(await api.refusal('POST', '/v1/suites', { runs })).toMatch(/^422 In runs\[1\] \("b"\): cpus/);
    expect(await api.get('/v1/runs?limit=1')).toEqual(before);
  });
});
