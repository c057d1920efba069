import { describe, expect, it } from 'vitest';
import { consoleOf, example, useService } from '../support/api.js';
import { assembleRaw, enableUart, exit, print } from '../support/assemble.js';
import { dies, exits, spins } from '../support/guests.js';

const api = useService();
const TICKS = 'tick 1\ntick 2\ntick 3\ntick 4\ntick 5\ndone\n';

const paused = async (image, more = {}) =>
  (await api.post('/v1/boards', { image: await api.upload(image), paused: true, ...more })).id;

describe('a board', () => {
  it('starts at once, and ends with the exit code', async () => {
    const board = await api.settled({ image: await api.upload(exits(3, 'bye\n')) });
    expect(board).toMatchObject({ state: 'stopped', machine: 'leon3', pace: 'fast' });
    expect(board.stop).toEqual({ reason: 'exit', exitCode: 3 });
    expect(await api.console(board.id)).toBe('bye\n');
    expect((await api.get(`/v1/boards/${board.id}/registers`)).g3).toBe('0x00000003');
    expect((await api.get(`/v1/checkpoints?board=${board.id}`)).items).toEqual([]);
  });

  it('runs the same on both engines', async () => {
    const image = await api.upload(example('ticker'));
    const [a, b] = await Promise.all(
      ['translate', 'interpret'].map((engine) => api.settled({ image, engine })),
    );
    expect(await api.console(a.id)).toBe(TICKS);
    expect(await api.fingerprint(b.id)).toEqual(await api.fingerprint(a.id));
  });

  it('pauses exactly at each kind of until', async () => {
    const id = await paused(example('ticker'));
    expect(await api.get(`/v1/boards/${id}`)).toMatchObject({ state: 'paused', instructions: 0, stop: null });
    expect(await api.runTo(id, { instructions: 7 })).toMatchObject({ state: 'paused', instructions: 7 });
    expect(await api.runTo(id, { instructions: 7 })).toMatchObject({ state: 'paused', instructions: 7 });
    expect(await api.runTo(id, { simulatedNs: 1.5e9 })).toMatchObject({
      state: 'paused',
      simulatedNs: 1.5e9,
    });
    await api.runTo(id, { console: '2\nti' });
    expect(await api.console(id)).toBe('tick 1\ntick 2\nti');
    await api.runTo(id, { console: 'k' });
    expect(await api.console(id)).toBe('tick 1\ntick 2\ntick');
    const resume = `/v1/boards/${id}/resume`;
    expect(await api.refusal('POST', resume, { until: { instructions: 6 } })).toMatch(/^409 .*past/);
    expect(await api.refusal('POST', resume, { until: { symbol: 'nowhere' } })).toMatch(/^422 .*"nowhere"/);
    expect((await api.runTo(id, { console: 'never' })).stop).toEqual({ reason: 'exit', exitCode: 0 });
    expect(await api.refusal('POST', resume)).toMatch(/^409 .*stopped/);
  });

  it('matches a text that began before the resume, and no byte twice', async () => {
    const id = await paused(exits(0, 'aaaaab'));
    while ((await api.console(id)) === '') {
      await api.runTo(id, { instructions: (await api.get(`/v1/boards/${id}`)).instructions + 1 });
    }
    await api.runTo(id, { console: 'aa' });
    expect(await api.console(id)).toBe('aa');
    await api.runTo(id, { console: 'aa' });
    expect(await api.console(id)).toBe('aaaa');
  });

  it('pauses at a symbol each time round', async () => {
    const id = await paused(spins());
    const first = await api.runTo(id, { symbol: 'spin' });
    const { pc } = await api.get(`/v1/boards/${id}/registers`);
    const second = await api.runTo(id, { symbol: 'spin' });
    expect(second.instructions - first.instructions).toBe(4);
    expect(await api.get(`/v1/boards/${id}/registers`)).toMatchObject({ pc, l1: '0x00000001' });
  });

  it('can be paused, reset and deleted while it spins', async () => {
    const { id } = await api.post('/v1/boards', { image: await api.upload(spins('up\n')) });
    expect((await api.get(`/v1/boards/${id}?wait=0.1`)).state).toBe('running');
    const { instructions } = await api.post(`/v1/boards/${id}/pause`);
    expect(await api.get(`/v1/boards/${id}`)).toMatchObject({ state: 'paused', instructions });
    expect(await api.post(`/v1/boards/${id}/reset`)).toMatchObject({ state: 'paused', instructions: 0 });
    expect(await api.console(id)).toBe('');
    await api.runTo(id, { console: 'up\n' });
    await api.post(`/v1/boards/${id}/resume`);

    const events = api.stream(`/v1/boards/${id}/events`);
    await events.next();
    await api.ok('DELETE', `/v1/boards/${id}`);
    const rest = [];
    for await (const event of events) rest.push(event);
    expect(consoleOf(rest).toString()).toBe('up\n');
    expect(await api.refusal('GET', `/v1/boards/${id}`)).toMatch(/^404 /);
  });

  it('runs again after a reset of its stopped state', async () => {
    const before = await api.settled({ image: await api.upload(example('hello')) });
    const after = await api.post(`/v1/boards/${before.id}/reset?wait=50`);
    expect(after).toEqual(before);
    expect(await api.console(before.id)).toBe('Hello from flatsat!\n');
  });

  it('has registers and memory that can be written', async () => {
    const id = await paused(spins());
    const { bytes } = assembleRaw(exit('%l5'), 0x4010_0000);
    await api.runTo(id, { symbol: 'spin' });
    await api.ok('PUT', `/v1/boards/${id}/memory?address=0x40100000`, bytes);
    expect(await api.get(`/v1/boards/${id}/memory?address=0x40100000&length=${bytes.length}`)).toEqual(bytes);
    const values = { pc: '0x40100000', npc: '0x40100004', l5: '0x2A' };
    expect((await api.ok('PUT', `/v1/boards/${id}/registers`, values)).l5).toBe('0x0000002a');
    expect(await api.refusal('PUT', `/v1/boards/${id}/registers`, { q9: '0x1' })).toMatch(/^422 .*q9/);
    expect(await api.refusal('GET', `/v1/boards/${id}/memory?address=0x90000000&length=4`)).toMatch(/^422 /);
    expect((await api.runTo(id)).stop.exitCode).toBe(42);

    const replayed = await api.settled({ replay: id });
    expect(await api.fingerprint(replayed.id)).toEqual(await api.fingerprint(id));
  });

  it('loads a raw binary at an address', async () => {
    const source = `wr %g0, 0xfc0, %psr; nop; nop; nop; ${enableUart}\n${print('raw')}\n${exit(0)}`;
    const image = await api.post('/v1/images?format=raw', assembleRaw(source, 0x4000_1000).bytes);
    expect(await api.refusal('POST', '/v1/boards', { image: image.id })).toMatch(/^422 /);
    const board = await api.settled({ image: image.id, loadAddress: '0x40001000' });
    expect(await api.console(board.id)).toBe('raw');
  });

  it('keeps to the wall clock at the real-time pace', async () => {
    const id = await paused(example('ticker'), { pace: 'realtime' });
    const start = performance.now();
    expect((await api.runTo(id, { simulatedNs: 3e8 })).simulatedNs).toBe(3e8);
    expect(performance.now() - start).toBeGreaterThan(295);
  });

  it('gets its turn beside more busy boards than there are workers', async () => {
    const image = await api.upload(spins());
    const busy = await Promise.all([1, 2, 3, 4].map(() => api.post('/v1/boards', { image })));
    expect((await api.settled({ image: await api.upload(example('hello')) })).stop.exitCode).toBe(0);
    for (const { id } of busy) {
      await expect
        .poll(async () => (await api.get(`/v1/boards/${id}`)).instructions, { timeout: 20_000 })
        .toBeGreaterThan(0);
    }
    for (const { id } of busy) await api.ok('DELETE', `/v1/boards/${id}`);
  });
});

describe('an abnormal end', () => {
  it.each([
    [{ instructions: 5000 }, { instructions: 5000 }],
    [{ simulatedSeconds: 0.001 }, { simulatedNs: 1e6 }],
    [{ consoleBytes: 3 }, { consoleBytes: 3 }],
    [{ wallSeconds: 0.05 }, {}],
  ])('comes at the limit %j, with a record and a checkpoint', async (limits, counts) => {
    const board = await api.settled({ image: await api.upload(spins('hello')), limits });
    expect(board).toMatchObject({ ...counts, stop: { reason: 'limit', limit: Object.keys(limits)[0] } });
    const record = await api.get(`/v1/fatal-errors/${board.stop.fatalError}`);
    expect(record.message).toMatch(/limit/);
    const next = await api.settled({ checkpoint: record.checkpoint, limits: { instructions: 10 } });
    expect(next.instructions).toBe(board.instructions + 10);
  });

  it('of a crash names the first trap, and outlives its board', async () => {
    const board = await api.settled({ image: await api.upload(example('crash')) });
    expect(board.stop.reason).toBe('crash');
    const text = await api.console(board.id);
    const events = await api.events(`/v1/boards/${board.id}/events`);
    expect(events.slice(-3).map(({ event }) => event)).toEqual(['checkpoint', 'fatal', 'state']);
    await api.ok('DELETE', `/v1/boards/${board.id}`);

    const record = await api.get(`/v1/fatal-errors/${board.stop.fatalError}`);
    expect(record).toMatchObject({ board: board.id, trap: { type: '0x09' }, consoleTail: text });
    expect(record.backtrace[0].function).toBe('read_sensor');
    const corpse = await api.post('/v1/boards', { checkpoint: record.checkpoint, paused: true });
    expect(corpse).toMatchObject({ instructions: board.instructions, stop: { reason: 'crash' } });
    expect(await api.console(corpse.id)).toBe(text);
  });

  it('is found by board, image, source and time', async () => {
    const image = await api.upload(dies(1, 0x1234));
    const first = await api.settled({ image });
    const second = await api.settled({ image });
    const record = await api.get(`/v1/fatal-errors/${second.stop.fatalError}`);
    expect(record).toMatchObject({ source: 1, code: '0x00001234' });
    const boards = async (query) =>
      (await api.get(`/v1/fatal-errors?${query}`)).items.map(({ board }) => board);
    expect(await boards(`board=${first.id}`)).toEqual([first.id]);
    for (const query of [`image=${image}`, 'source=1', `source=${record.sourceName}`]) {
      expect(await boards(query)).toEqual([second.id, first.id]);
    }
    expect(await boards(`since=${record.createdAt}`)).toEqual([second.id]);
    expect(await boards(`image=${image}&until=${record.createdAt}`)).toEqual([first.id]);

    const page = await api.get(`/v1/fatal-errors?image=${image}&limit=1`);
    const last = await api.get(`/v1/fatal-errors?image=${image}&limit=1&cursor=${page.next}`);
    expect([page.items[0].board, last.items[0].board, last.next]).toEqual([second.id, first.id, null]);
  });
});

describe('a dead worker', () => {
  const own = useService();

  it('fails only its own boards, and is replaced', async () => {
    const image = await own.upload(spins());
    const boards = [await own.post('/v1/boards', { image }), await own.post('/v1/boards', { image })];
    const [worker] = own.service.lab.context.pool.workers;
    await worker.thread.terminate();

    const after = await Promise.all(boards.map(({ id }) => own.get(`/v1/boards/${id}?wait=0.2`)));
    expect(after.map(({ state }) => state).sort()).toEqual(['running', 'stopped']);
    const dead = after.find(({ stop }) => stop);
    expect(dead.stop).toMatchObject({
      reason: 'error',
      message: expect.stringMatching(/worker thread died/),
    });
    expect((await own.get(`/v1/fatal-errors/${dead.stop.fatalError}`)).checkpoint).toBeNull();
    expect((await own.post(`/v1/boards/${dead.id}/reset`)).state).toBe('running');
  });
});
