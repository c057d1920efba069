import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startService } from '../../src/api/service.js';
import { Api, consoleOf, example, scratchFolders, useService } from '../support/api.js';
import { eventually, serve } from '../support/cli.js';
import { dies, echoes, exits, spins, works } from '../support/guests.js';
import { has } from '../support/needs.js';
import { chatter, udpEcho } from './guests.js';

const api = useService({ workers: 1 });
const folder = scratchFolders();
const MS = 1_000_000;

async function boardsOf(on: Api, ...boards) {
  const uploaded = async ({ image, ...rest }) => ({ image: await on.upload(image), ...rest });
  return Promise.all(boards.map((board) => uploaded(board.image ? board : { image: board })));
}

const start = async (boards, more = {}, on = api) =>
  on.post('/v1/clusters?wait=50', { boards: await boardsOf(on, ...boards), ...more });
const resume = (id: string, body = {}, on = api) => on.post(`/v1/clusters/${id}/resume?wait=50`, body);
const part = (id: string, name: string, on = api) => on.get(`/v1/clusters/${id}/${name}`);
const states = async ({ boards }, on = api) =>
  Promise.all(
    boards.map(async (id) => on.get(`/v1/boards/${id}`).then(({ state, stop }) => stop?.reason ?? state)),
  );

/** All that a cluster has done. */
async function story(id: string, on = api) {
  const { simulatedNs, instructions, boards, links } = await on.get(`/v1/clusters/${id}`);
  return {
    simulatedNs,
    instructions,
    links: links.map((link) => ({ ...link, board: undefined })),
    boards: await Promise.all(boards.map((board) => on.fingerprint(board))),
    console: (await part(id, 'console', on)).toString(),
    pcap: (await part(id, 'pcap', on)).toString('base64'),
    inputs: (await part(id, 'inputs', on)).items,
  };
}

async function otherService(data = folder(), options = {}) {
  const service = await startService({ port: 0, data, workers: 1, logLevel: 'silent', ...options });
  onTestFinished(() => service.close());
  return Object.assign(new Api(service.url), { service });
}

describe('a cluster', () => {
  it('ends when its boards have, and joins their lines', async () => {
    const cluster = await start([works(20_000), { image: exits(3, 'one\ntwo'), name: 'Web' }]);
    expect(cluster.stop).toEqual({ reason: 'exit', exitCode: 3, board: cluster.boards[1] });
    const text = '[node1] begin\n[Web] one\n[node1] end\n[Web] two';
    expect((await part(cluster.id, 'console')).toString()).toBe(text);
    expect(consoleOf(await api.events(`/v1/clusters/${cluster.id}/events`)).toString()).toBe(text);
    expect(await api.console(cluster.boards[1])).toBe('one\ntwo');
    expect(await api.get(`/v1/boards/${cluster.boards[0]}`)).toMatchObject({
      cluster: cluster.id,
      name: 'node1',
    });
    expect(await api.get(`/v1/boards/${cluster.boards[0]}/registers`)).toHaveProperty('pc');
  });

  it('runs on after a board has died, whose record has a checkpoint of that moment', async () => {
    const cluster = await start([works(200_000), dies(1, 7)]);
    const [survivor, victim] = cluster.boards;
    expect(await states(cluster)).toEqual(['exit', cluster.stop.reason]);
    expect(cluster.stop).toMatchObject({ board: victim, message: expect.stringMatching(/^node2: /) });
    const record = await api.get(`/v1/fatal-errors/${cluster.stop.fatalError}`);
    expect(record.board).toBe(victim);
    expect(
      (await api.events(`/v1/clusters/${cluster.id}/events`)).filter(({ event }) => event === 'fatal'),
    ).toHaveLength(1);

    const restored = await api.post('/v1/clusters', { checkpoint: record.checkpoint, paused: true });
    expect(await states(restored)).toEqual(['paused', cluster.stop.reason]);
    expect(await api.console(restored.boards[0])).toBe('begin\n');
    await resume(restored.id);
    expect(await api.fingerprint(restored.boards[0])).toEqual(await api.fingerprint(survivor));
    expect(await api.refusal('POST', '/v1/boards', { checkpoint: record.checkpoint })).toMatch(
      /^422 .*\/v1\/clusters/,
    );
    expect(await api.refusal('POST', '/v1/boards', { replay: victim })).toMatch(/^422 .*\/v1\/clusters/);
  });

  it('pauses as one, for the cluster or for any of its boards', async () => {
    const cluster = await start([spins(), { image: works(100_000), clockHz: 10e6 }], { paused: true });
    const [first, second] = cluster.boards;
    const timeOf = async (board) => (await api.get(`/v1/boards/${board}`)).simulatedNs;
    expect((await resume(cluster.id, { until: { simulatedNs: MS + 1 } })).simulatedNs).toBe(1_100_000);
    expect([await timeOf(first), await timeOf(second)]).toEqual([1_100_000, 1_100_000]);
    expect((await api.runTo(second, { instructions: 20_500 })).instructions).toBe(20_500);
    expect([await timeOf(first), await timeOf(second)]).toEqual([2_100_000, 2_050_000]);
    expect((await resume(cluster.id, { board: 'node2', until: { console: 'en' } })).state).toBe('paused');
    expect(await api.console(second)).toBe('begin\nen');

    await api.post(`/v1/boards/${first}/resume`);
    await eventually(async () => expect(await states(cluster)).toEqual(['running', 'exit']));
    await api.post(`/v1/boards/${first}/pause`);
    expect((await api.get(`/v1/clusters/${cluster.id}`)).state).toBe('paused');
    expect(await api.refusal('DELETE', `/v1/boards/${first}`)).toMatch(/^409 .*DELETE \/v1\/clusters/);
    expect(await api.refusal('POST', `/v1/boards/${first}/reset`)).toMatch(/^409 /);

    await api.ok('PUT', `/v1/clusters/${cluster.id}/files/a%2Fb`, 'xyz');
    const reset = await api.post(`/v1/clusters/${cluster.id}/reset`);
    expect(reset).toMatchObject({ simulatedNs: 0, consoleBytes: 0, files: [{ name: 'a/b', size: 3 }] });
    expect(await states(cluster)).toEqual(['paused', 'paused']);
    await api.ok('DELETE', `/v1/clusters/${cluster.id}`);
    expect(await api.refusal('GET', `/v1/boards/${first}`)).toMatch(/^404 /);
  });

  it('stops every board at a limit, each with a record', async () => {
    const cluster = await start([spins(), spins()], { limits: { simulatedSeconds: 0.002 } });
    expect(cluster).toMatchObject({
      simulatedNs: 2 * MS,
      stop: { reason: 'limit', limit: 'simulatedSeconds' },
    });
    for (const board of cluster.boards)
      expect((await api.get(`/v1/fatal-errors?board=${board}`)).items).toHaveLength(1);
  });

  it('leaves its worker while it is paused, and comes back', async () => {
    const on = await otherService(folder(), { parkAfterMs: 50 });
    const cluster = await start([works(50_000), exits(0)], { paused: true }, on);
    await resume(cluster.id, { until: { simulatedNs: MS } }, on);
    await eventually(() => expect(on.service.lab.context.pool.boardCount).toBe(0));
    expect(await on.get(`/v1/boards/${cluster.boards[1]}/memory?address=0xb0000000&length=4`)).toEqual(
      Buffer.alloc(4),
    );
    expect((await resume(cluster.id, {}, on)).stop).toEqual({ reason: 'exit', exitCode: 0 });
    expect((await part(cluster.id, 'console', on)).toString()).toBe('[node1] begin\n[node1] end\n');
  });

  it('stops when its lease lapses', async () => {
    const { stop } = await start([example('ticker')], { pace: 'realtime', leaseSeconds: 1 });
    expect(stop).toMatchObject({ reason: 'lease', checkpoint: expect.any(String) });
  });

  it.each([
    [{ boards: [] }, /^400 .*"boards"/],
    [{ boards: [{ image: 'x' }] }, /^404 There is no image/],
    [{ checkpoint: 'x' }, /^422 .*exactly one/],
    [{ network: { loss: 5 } }, /^400 .*network.loss/],
    [{ gateway: { address: '10.0.0.0/24' } }, /^422 .*gateway's address/],
    [{ forwards: [{ board: 'nobody', port: 80 }] }, /^404 .*"nobody".*node1/],
    [{ files: { '': '' } }, /^422 .*file name/],
  ])('is refused with %j, and leaves nothing behind', async (fields, refusal) => {
    const before = await api.get('/v1/boards');
    const boards = await boardsOf(api, exits(0));
    expect(await api.refusal('POST', '/v1/clusters', { boards, ...fields })).toMatch(refusal);
    expect(await api.get('/v1/boards')).toEqual(before);
  });

  it('says which board is wrong', async () => {
    const boards = await boardsOf(api, exits(0), { image: exits(0), cpus: 9 });
    expect(await api.refusal('POST', '/v1/clusters', { boards })).toMatch(/^422 At boards\[1\].*cpus/);
    expect(await api.refusal('POST', '/v1/runs', { cluster: { boards } })).toMatch(
      /^422 At boards\[1\].*cpus/,
    );
  });
});

describe('the run of a cluster', () => {
  const run = async (boards, more = {}) =>
    api.post('/v1/runs?wait=50', { cluster: { boards: await boardsOf(api, ...boards) }, ...more });

  it('passes when all but its background boards do', async () => {
    const result = await run([echoes(3), { image: spins('up\n'), background: true }], {
      input: btoa('hi\n'),
    });
    expect(result).toMatchObject({ verdict: 'passed', stop: { reason: 'exit', exitCode: 0 } });
    expect((await api.get(`/v1/runs/${result.id}/console`)).toString()).toBe('[node1] hi\n[node2] up\n');
    expect(await states(await api.get(`/v1/clusters/${result.cluster}`))).toEqual(['exit', 'cluster']);
    expect((await api.get(`/v1/fatal-errors?run=${result.id}`)).items).toEqual([]);
    const replayed = await api.post('/v1/clusters?wait=50', { replay: result.id });
    expect(await api.console(replayed.boards[0])).toBe('hi\n');
    await api.ok('DELETE', `/v1/runs/${result.id}`);
    expect(await api.refusal('GET', `/v1/clusters/${result.cluster}`)).toMatch(/^404 /);
  });

  it('ends at the first failure, and names the board', async () => {
    const boards = [spins(), { image: dies(1, 7), name: 'io' }];
    expect(await run(boards)).toMatchObject({
      verdict: 'fatal-error',
      cause: expect.stringMatching(/^io: /),
    });
    expect((await run(boards, { expectFailure: true })).verdict).toBe('expected-fail');
    const late = await run([exits(0), spins()], { limits: { simulatedSeconds: 0.001 } });
    expect(late).toMatchObject({
      verdict: 'timeout',
      cause: expect.stringMatching(/^node2: The cluster reached/),
    });
  });

  it('plays a script at its first board, can be cancelled, and goes into a suite', async () => {
    const script = { steps: [{ expect: '>' }, { send: 'ab' }, { expect: 'ab' }], lingerSeconds: 0 };
    expect((await run([echoes(9, '>'), spins()], { script })).verdict).toBe('passed');
    const cluster = { boards: await boardsOf(api, spins('x\n'), exits(1, 'why\n')) };
    const { id } = await api.post('/v1/runs', { cluster: { boards: cluster.boards.slice(0, 1) } });
    await eventually(async () => expect((await api.get(`/v1/runs/${id}`)).instructions).toBeGreaterThan(0));
    expect((await api.post(`/v1/runs/${id}/cancel`)).verdict).toBe('cancelled');
    const suite = await api.post('/v1/suites?wait=50', { runs: [{ name: 'pair', cluster }] });
    expect((await api.get(`/v1/suites/${suite.id}/junit.xml`)).toString()).toMatch(
      /<failure[^]*\[node2\] why/,
    );
  });
});

describe.runIf(has('sparc64-linux-gnu-gcc'))('a cluster whose boards talk', () => {
  const talkers = () => [chatter(), { image: chatter(), clockHz: 20e6 }, chatter(5)];
  const settings = { network: { loss: 0.1, reorder: 0.1 }, seed: 5, paused: true };
  const setLink = (id, change, on = api) => on.ok('PUT', `/v1/clusters/${id}/links/node2`, change);

  it('finishes the same on another service, and in a replay', async () => {
    const { id, boards } = await start(talkers(), settings);
    await api.runTo(boards[1], { simulatedNs: 12_345_678 });
    expect(await setLink(id, { up: false })).toMatchObject({ up: false, loss: 0.1, board: boards[1] });
    await api.ok('PUT', `/v1/boards/${boards[0]}/registers`, { g7: '0x7' });
    await resume(id, { until: { simulatedNs: 20 * MS } });
    await setLink(id, { up: true, latencyNs: 3 * MS });
    await resume(id, { board: 2, until: { console: 'digest' } });
    const checkpoint = await api.post(`/v1/boards/${boards[0]}/checkpoints`);
    expect(checkpoint).toMatchObject({ cluster: id, boardCount: 3 });
    await resume(id);
    const original = await story(id);
    expect(original.links[1].dropped).toBeGreaterThan(0);

    const other = await otherService();
    const imported = await other.post(
      '/v1/checkpoints',
      await api.get(`/v1/checkpoints/${checkpoint.id}/file`),
    );
    for (const [on, from] of [
      [other, { checkpoint: imported.id }],
      [other, { replay: imported.id, engine: 'interpret' }],
      [api, { replay: id }],
    ]) {
      const again = await on.post('/v1/clusters?wait=50', from);
      expect(await story(again.id, on)).toEqual(original);
    }
  });

  it('comes back paused after a shutdown, and interrupted after a kill', async () => {
    const whole = await start(talkers(), { ...settings, paused: false });
    const data = folder();
    const first = await otherService(data);
    const { id, boards } = await start(talkers(), settings, first);
    await first.runTo(boards[0], { simulatedNs: 62 * MS });
    await first.service.close();

    const { url, child, done } = await serve({ data });
    const second = new Api(url);
    expect(await states({ boards }, second)).toEqual(['paused', 'paused', 'exit']);
    await second.runTo(boards[1]);
    await second.get(`/v1/clusters/${id}?wait=50`);
    expect(await story(id, second)).toEqual(await story(whole.id));
    const live = await start([spins()], { paused: true }, second);
    child.kill('SIGKILL');
    await done;
    const third = await otherService(data);
    expect((await third.get(`/v1/clusters/${live.id}`)).stop.reason).toBe('interrupted');
    expect(await states(live, third)).toEqual(['interrupted']);
  });

  it('carries datagrams through a forward, keeps to real time, and replays them', async () => {
    const began = performance.now();
    const boards = await boardsOf(api, { image: udpEcho(), name: 'echo' });
    const { id, forwards } = await api.post('/v1/clusters', {
      boards,
      forwards: [{ board: 'echo', port: 7, protocol: 'udp' }],
    });
    await sleep(300);
    const { simulatedNs } = await api.get(`/v1/clusters/${id}`);
    expect(simulatedNs / MS).toBeLessThan(performance.now() - began + 10);

    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    await eventually(async () => expect((await part(id, 'console')).toString()).toContain('ready'));
    for (const text of ['hello', 'quit']) {
      socket.send(text, forwards[0].hostPort, '127.0.0.1');
      expect((await once(socket, 'message'))[0].toString()).toBe(text);
    }
    expect(await api.get(`/v1/clusters/${id}?wait=50`)).toMatchObject({
      stop: { exitCode: 0 },
      forwards: [],
    });
    const { items } = await part(id, 'syslog');
    expect(items).toMatchObject([{ name: 'echo', address: '10.0.0.11', severity: 5, message: '!' }]);
    expect(await story((await api.post('/v1/clusters?wait=50', { replay: id })).id)).toEqual(await story(id));
  });

  it('frees the port of a forward that is closed, and refuses one that is taken', async () => {
    const { id, boards } = await start([udpEcho()], { paused: true });
    const at = `/v1/clusters/${id}/forwards`;
    const { id: forward, hostPort } = await api.post(at, { board: boards[0], port: 80 });
    expect(await api.refusal('POST', at, { board: 0, port: 81, hostPort })).toMatch(/^409 .*EADDRINUSE/);
    const client = connect(hostPort, '127.0.0.1');
    await eventually(async () => expect((await part(id, 'inputs')).items.at(-1).event.kind).toBe('connect'));
    const reset = once(client, 'error');
    await api.ok('DELETE', `${at}/${forward}`);
    expect((await reset)[0].code).toBe('ECONNRESET');
    expect((await once(connect(hostPort, '127.0.0.1'), 'error'))[0].code).toBe('ECONNREFUSED');
    await api.ok('DELETE', `/v1/clusters/${id}`);
  });
});
