import { describe, expect, it, vi } from 'vitest';
import { boardEvents, createClient, rawBody, unwrap } from '../../src/client/index.js';
import { consoleOf, example, useService } from '../support/api.js';
import { countedBytes, counts, echoes, exits, spins } from '../support/guests.js';

const api = useService();
const MiB = 1 << 20;

describe('the console', () => {
  it('loses nothing of a flood, whoever reads it and however late', async () => {
    const length = 2 * MiB + 1;
    const { id } = await api.post('/v1/boards', { image: await api.upload(counts(length)) });
    const [followed, events] = await Promise.all([
      api.get(`/v1/boards/${id}/console?follow=true`),
      api.events(`/v1/boards/${id}/events`),
    ]);
    const expected = countedBytes(length);
    expect(followed.equals(expected)).toBe(true);
    expect(consoleOf(events).equals(expected)).toBe(true);
    expect(
      (await api.get(`/v1/boards/${id}/console?offset=1000001`)).equals(expected.subarray(1000001)),
    ).toBe(true);
    expect(await api.get(`/v1/boards/${id}/console?offset=${length + 5}`)).toHaveLength(0);
  });

  it('takes a flood of all byte values, more than a board holds unread', async () => {
    const input = countedBytes(MiB + 1000);
    const { id } = await api.post('/v1/boards', { image: await api.upload(echoes(input.length)) });
    await api.post(`/v1/boards/${id}/console`, input, { 'content-type': 'application/json' });
    expect((await api.get(`/v1/boards/${id}/console?follow=true`)).equals(input)).toBe(true);
  });

  it('refuses whole what a paused board has no room for', async () => {
    const { id } = await api.post('/v1/boards', { image: await api.upload(echoes(2)), paused: true });
    await api.post(`/v1/boards/${id}/console`, 'a');
    expect(await api.refusal('POST', `/v1/boards/${id}/console`, Buffer.alloc(MiB))).toMatch(/^409 .*Resume/);
    await api.post(`/v1/boards/${id}/console`, 'b');
    await api.runTo(id);
    expect(await api.console(id)).toBe('ab');
  });

  it('stamps what is typed, so that a replay is the same run', async () => {
    const { id } = await api.post('/v1/boards', { image: await api.upload(example('echo')) });
    const lines = ['one\n', 'two\n', 'quit\n'];
    for (const line of lines) {
      await api.get(`/v1/boards/${id}?wait=0.02`);
      await api.post(`/v1/boards/${id}/console`, line);
    }
    expect((await api.get(`/v1/boards/${id}?wait=50`)).stop.exitCode).toBe(0);

    const page = await api.get(`/v1/boards/${id}/inputs?limit=2`);
    const inputs = [...page.items, ...(await api.get(`/v1/boards/${id}/inputs?cursor=${page.next}`)).items];
    expect(inputs.map(({ base64 }) => atob(base64))).toEqual(lines);
    expect(inputs[2].cycle).toBeGreaterThan(inputs[0].cycle);

    const replay = await api.post('/v1/boards', { replay: id, paused: true });
    expect(await api.refusal('POST', `/v1/boards/${replay.id}/console`, 'x')).toMatch(/^409 .*replaying/);
    await api.runTo(replay.id);
    expect(await api.fingerprint(replay.id)).toEqual(await api.fingerprint(id));
    expect((await api.get(`/v1/boards/${replay.id}/inputs`)).items).toEqual(inputs);
  });
});

describe('events', () => {
  it('resume from any id, with no gap and no repeat', async () => {
    const { id } = await api.post('/v1/boards', { image: await api.upload(example('ticker')), paused: true });
    await api.runTo(id, { console: 'tick 2' });
    await api.post(`/v1/boards/${id}/checkpoints`);
    await api.runTo(id);
    const path = `/v1/boards/${id}/events`;
    const all = await api.events(path);
    expect(all.map(({ event, data }) => data.state ?? data.text ?? event)).toEqual([
      ...['paused', 'running', 'tick 1\ntick 2', 'paused', 'checkpoint'],
      ...['running', '\ntick 3\ntick 4\ntick 5\ndone\n', 'stopped'],
    ]);
    for (const [index, event] of all.entries())
      expect(await api.events(path, event.id)).toEqual(all.slice(index + 1));
    expect((await api.events(path, all[2].id - 3))[0].data).toMatchObject({ offset: 10, text: 'k 2' });
  });

  it('keep a character whole that is split between two', async () => {
    const text = '€'.repeat(2000);
    const { id } = await api.settled({ image: await api.upload(exits(0, text)) });
    const events = (await api.events(`/v1/boards/${id}/events`)).filter(({ event }) => event === 'console');
    expect(events.map(({ data }) => data.text).join('')).toBe(text);
    const rest = await api.events(`/v1/boards/${id}/events`, events[0].id);
    expect(events[0].data.text + rest.map(({ data }) => data.text ?? '').join('')).toBe(text);
  });

  it('go on across a reset', async () => {
    const { id } = await api.settled({ image: await api.upload(exits(0, 'hi')) });
    const before = await api.events(`/v1/boards/${id}/events`);
    await api.post(`/v1/boards/${id}/reset`);
    const after = await api.events(`/v1/boards/${id}/events`, before.at(-1).id);
    expect(after.map(({ data }) => data.state ?? data.text)).toEqual(['running', 'hi', 'stopped']);
  });

  it('wait for a reader that has stalled, which holds up nobody and has no backlog', async () => {
    const length = 4 * MiB;
    const image = await api.upload(counts(length));
    const { id } = await api.post('/v1/boards', { image, paused: true });
    const reads = vi.spyOn(api.service.lab.context.store.history, 'readConsole');
    const stalled = api.stream(`/v1/boards/${id}/events`);
    await stalled.next();
    expect((await api.runTo(id, { symbol: 'done' })).consoleBytes).toBe(length);
    // As events these bytes take 20 MiB, which is more than the sockets between hold.
    expect(Math.max(0, ...reads.mock.calls.map(([, , end]) => end))).toBeLessThan(length * 0.75);
    reads.mockRestore();

    await api.runTo(id);
    const events = [];
    for await (const event of stalled) events.push(event);
    expect(consoleOf(events).equals(countedBytes(length))).toBe(true);
  });

  it('have heartbeats while nothing happens', async () => {
    const { id } = await api.post('/v1/boards', { image: await api.upload(spins()), paused: true });
    const response = await api.open('GET', `/v1/boards/${id}/events`, undefined, {
      headers: { 'last-event-id': '1' },
    });
    const reader = response.body.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toBe(': heartbeat\n\n');
    await reader.cancel();
  });
});

describe('the typed client', () => {
  it('uploads, starts and follows a board, and throws problems', async () => {
    const client = createClient(api.url);
    const image = await unwrap(client.POST('/v1/images', rawBody(example('hello'))));
    const board = await unwrap(client.POST('/v1/boards', { body: { image: image.id } }));
    const events = [];
    for await (const event of boardEvents(client, board.id)) events.push(event);
    expect(consoleOf(events).toString()).toBe('Hello from flatsat!\n');
    await expect(boardEvents(client, 'none').next()).rejects.toMatchObject({ status: 404, name: 'ApiError' });
  });
});
