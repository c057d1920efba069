import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import openapiTS, { astToString } from 'openapi-typescript';
import { describe, expect, it } from 'vitest';
import { exerciseExtensions } from '../extensions/guests.js';
import { exerciseSharing } from '../farm/exercise.js';
import { exerciseKernel } from '../kernel/exercise.js';
import { exerciseAnalyses } from '../support/analyses.js';
import { exerciseClusters } from '../cluster/exercise.js';
import { description, example, useService } from '../support/api.js';
import { exerciseDebugging } from '../gdb/exercise.js';
import { assemble } from '../support/assemble.js';

const api = useService();
const hello = example('hello');
const MiB = 1 << 20;

describe('the description', () => {
  it('is what the types were generated from (else: npm run generate)', async () => {
    const types = astToString(await openapiTS(new URL('../../openapi/openapi.yaml', import.meta.url)));
    const generated = readFileSync(
      new URL('../../src/contract/openapi.generated.ts', import.meta.url),
      'utf8',
    );
    expect(generated.endsWith(types)).toBe(true);
  });

  it('holds for a reply of every operation', async () => {
    const image = await api.upload(hello);
    const { id: board } = await api.post('/v1/boards', { image, paused: true });
    const run = await api.post('/v1/runs?wait=50', example('crash'));
    const { id: suite } = await api.post('/v1/suites?wait=50', { runs: [{ image }] });
    const { id: typed } = await api.post('/v1/runs', example('echo'));
    const { id: checkpoint } = await api.post(`/v1/boards/${board}/checkpoints`);
    await api.post('/v1/checkpoints', await api.get(`/v1/checkpoints/${checkpoint}/file`));
    await api.post('/v1/images/missing', { ids: [image] });
    await api.post(`/v1/runs/${typed}/console`, 'x');
    await api.post(`/v1/runs/${typed}/cancel`);
    await api.post(`/v1/suites/${suite}/cancel`);
    await api.post(`/v1/boards/${board}/reset`);
    await api.post(`/v1/boards/${board}/pause`);
    await api.post(`/v1/boards/${board}/console`, 'x');
    await api.ok('PUT', `/v1/boards/${board}/registers`, { l0: '0x1' });
    await api.ok('PUT', `/v1/boards/${board}/memory?address=0x41000000`, 'x');
    await api.runTo(board);
    await exerciseExtensions(api);
    await exerciseDebugging(api, { board, run, checkpoint });
    await exerciseAnalyses(api);
    await exerciseKernel(api);
    await exerciseSharing(api);
    await exerciseClusters(api);

    const ids = { images: image, boards: board, checkpoints: checkpoint, runs: run.id, suites: suite };
    const queries = { getMemory: '?address=0x40000000&length=4', compareSuite: `?base=${suite}` };
    for (const { method, path, operationId } of description.operations) {
      if (api.exercised.has(operationId)) continue;
      const url =
        path.replace('{id}', ids[path.split('/')[2]] ?? run.stop.fatalError) + (queries[operationId] ?? '');
      if (method === 'get') await (path.endsWith('/events') ? api.events(url) : api.get(url));
    }
    await api.ok('DELETE', `/v1/boards/${board}`);
    expect([...api.exercised].sort()).toEqual(
      description.operations.map(({ operationId }) => operationId).sort(),
    );
  });

  it('is served, and shown as a page', async () => {
    expect(await api.get('/openapi.json')).toEqual(description.document);
    const page = await api.open('GET', '/docs');
    expect([page.status, page.headers.get('content-type')]).toEqual([200, 'text/html; charset=utf-8']);
    expect((await (await api.open('GET', '/docs/json')).json()).paths).toHaveProperty(['/v1/boards']);
  });
});

describe('an image', () => {
  it('has the hash of its unpacked bytes as its id, however it is sent', async () => {
    const bytes = assemble('nop; nop');
    const id = createHash('sha256').update(bytes).digest('hex');
    expect(await api.post('/v1/images/missing', { ids: [id] })).toEqual({ ids: [id] });
    const form = new FormData();
    form.set('anything', new Blob([gzipSync(bytes)]));
    const replies = [];
    for (const body of [gzipSync(bytes), bytes, form])
      replies.push(await api.send('POST', '/v1/images', body));
    expect(replies.map(({ status, body }) => `${status} ${body.id}`)).toEqual(
      [201, 200, 200].map((s) => `${s} ${id}`),
    );
    expect(await api.post('/v1/images/missing', { ids: [id] })).toEqual({ ids: [] });
    expect(await api.get(`/v1/images/${id}/file`)).toEqual(bytes);
  });

  const foreign = Buffer.from(hello);
  foreign.writeUInt16BE(20, 18);
  const gzipBomb = Buffer.concat(Array(129).fill(gzipSync(Buffer.alloc(MiB))));

  it.each([
    ['empty', Buffer.alloc(0), /^4\d\d .*empty/],
    ['text', Buffer.from('#!/bin/sh\n'), /^422 .*not an ELF/],
    ['truncated', hello.subarray(0, 100), /^422 .*(truncated|cut)/],
    ['for another CPU', foreign, /^422 .*SPARC/],
    ['outside memory', assemble('nop', 0xf000_0000), /^422 .*memory/],
    ['in damaged gzip', gzipSync(hello).subarray(0, 50), /^422 .*gzip/],
    ['too large once unpacked', gzipBomb, /^413 .*128 MiB/],
  ])('is refused when %s', async (_what, bytes, refusal) => {
    const before = await api.get('/v1/images');
    expect(await api.refusal('POST', '/v1/images', bytes)).toMatch(refusal);
    expect(await api.refusal('POST', '/v1/runs', bytes)).toMatch(refusal);
    expect(await api.get('/v1/images')).toEqual(before);
  });
});

describe('a wrong request', () => {
  it.each([
    ['/v1/boards', { imgae: 'x' }, /^400 The field "imgae" is unknown. Use only: image,/],
    ['/v1/boards', { limits: { seconds: 1 } }, /^400 The field "limits.seconds" is unknown/],
    ['/v1/boards', { cpus: '2' }, /^400 The field "cpus" must be integer/],
    ['/v1/boards', { pace: 'slow' }, /^400 .*one of: fast, realtime/],
    ['/v1/boards', { entry: '40' }, /^400 .*like "0x40000000"/],
    ['/v1/boards', { machine: 'vax' }, /^422 .*"vax".*leon3/],
    ['/v1/boards', { checkpoint: 'x' }, /^422 .*exactly one/],
    ['/v1/boards', { image: 'x' }, /^404 There is no image "x"/],
    ['/v1/boards?wait=601', {}, /^400 The query parameter "wait" can be at most 600/],
    ['/v1/boards?wiat=1', {}, /^400 The query parameter "wiat" is unknown/],
    ['/v1/runs', { paused: true }, /^400 The field "paused" is unknown/],
    ['/v1/runs', { script: { steps: [{ match: '(' }] } }, /^422 .*steps\[0\]/],
    ['/v1/runs', { script: { steps: [{ send: 'a', expect: 'b' }] } }, /^422 .*steps\[0\]/],
  ])('to %s with %j names its cause', async (path, fields, refusal) => {
    expect(await api.refusal('POST', path, { image: await api.upload(hello), ...fields })).toMatch(refusal);
  });

  it('is a problem whatever is wrong with it', async () => {
    expect(await api.refusal('POST', '/v1/boards', '{"image":')).toMatch(/^400 .*not valid JSON/);
    expect(await api.refusal('POST', '/v1/boards', '[]')).toMatch(/^400 The body must be object/);
    expect(await api.refusal('POST', '/v1/boards', Buffer.alloc(17 * MiB))).toMatch(/^413 .*16 MiB/);
    expect(await api.refusal('POST', '/v1/boards/x/resume', { until: {} })).toMatch(/^400 .*exactly one/);
    expect(await api.refusal('POST', '/v1/images', 'x', { 'content-type': 'multipart/form-data' })).toMatch(
      /^400 /,
    );
    expect(await api.refusal('GET', '/v1/boards/x/events')).toMatch(/^404 /);
    expect(await api.refusal('GET', '/v1/boards/%zz')).toMatch(/^400 /);
    expect(await api.refusal('GET', '/v1/fatal-errors?since=5')).toMatch(/^400 .*RFC 3339/);
    expect(await api.refusal('GET', '/v2')).toMatch(/^404 .*\/docs/);
    expect(await api.refusal('PUT', '/v1/boards')).toMatch(/^405 .*POST/);
    expect(await api.refusal('GET', '/healthz', undefined, { long: 'x'.repeat(20_000) })).toMatch(/^431 /);
  });

  it("is not made of JSON with curl's default content type", async () => {
    const body = JSON.stringify({ image: await api.upload(hello) });
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    expect((await api.post('/v1/boards?wait=50', body, headers)).stop.exitCode).toBe(0);
    expect((await api.post('/v1/runs?wait=50', body, headers)).verdict).toBe('passed');
  });

  it('is one with a foreign Host or Origin', async () => {
    const status = (headers) =>
      new Promise((resolve) =>
        request(`${api.url}/healthz`, { headers }, (reply) => resolve(reply.resume().statusCode)).end(),
      );
    const { port } = new URL(api.url);
    for (const host of ['example.com', '127.0.0.1.example.com']) expect(await status({ host })).toBe(403);
    for (const origin of ['http://example.com', 'null', 'http://localhost:1'])
      expect(await status({ origin })).toBe(403);
    expect(await status({ host: `localhost:${port}`, origin: api.url })).toBe(200);
  });
});
