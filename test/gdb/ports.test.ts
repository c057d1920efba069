/** Ports and tunnels, and what a session does to its board. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { useService } from '../support/api.js';
import { eventually, example, fileWith, flatsat, serve, start } from '../support/cli.js';
import { dies, echoes, spins, works } from '../support/guests.js';
import { has } from '../support/needs.js';
import { Client, packet, tunnel } from './client.js';
import { converse } from './gdb.js';

const api = useService();

async function boardOf(image: Uint8Array, options = {}) {
  const { id } = await api.post('/v1/boards', { image: await api.upload(image), ...options });
  return { id, path: `/v1/boards/${id}` };
}

/** Sends the bytes, ends its input, and gives all that comes back. */
async function talk(port: number, bytes: Uint8Array) {
  const chunks = [];
  for await (const chunk of connect(port, '127.0.0.1').end(bytes)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

describe('a GDB connection', () => {
  it('pauses the board, has it alone, and hears of a pause and a deletion', async () => {
    const { path } = await boardOf(spins(), { pace: 'realtime', clockHz: 1e6 });
    const { port } = await api.post(`${path}/gdb`);
    expect(await api.post(`${path}/gdb`)).toEqual({ port });
    const client = Client.onPort(port);
    expect(await client.ask('?')).toBe('T05thread:1;');
    expect((await api.get(path)).state).toBe('paused');
    expect(await api.refusal('POST', `${path}/resume`)).toMatch(/^409 GDB has the board/);
    await expect(tunnel(`${api.url}${path}/gdb/tunnel`)).rejects.toThrow(/Another GDB/);

    await api.ok('PUT', `${path}/registers`, { g5: '0x1234' });
    expect(await client.ask('p5')).toBe('00001234');
    const stop = client.ask('c');
    await eventually(async () => expect((await api.get(path)).state).toBe('running'));
    await api.post(`${path}/pause`);
    expect(await stop).toBe('T02thread:1;');

    await client.ask('Z0,40100000,4');
    client.stream.write(packet('c'));
    await api.ok('DELETE', path);
    await client.closed;
    await eventually(() =>
      expect(once(connect(port, '127.0.0.1'), 'connect')).rejects.toThrow(/ECONNREFUSED/),
    );
  });

  it('leaves the board paused and free when it breaks off', async () => {
    const { path } = await boardOf(spins(), { paused: true, pace: 'realtime', clockHz: 1e6 });
    const client = new Client(await tunnel(`${api.url}${path}/gdb/tunnel`));
    client.stream.write(packet('c'));
    await eventually(async () => expect((await api.get(path)).state).toBe('running'));
    client.stream.destroy();
    expect((await api.get(`${path}?wait=50`)).state).toBe('paused');
    await eventually(() => api.post(`${path}/resume`));
    await api.ok('DELETE', path);
  });

  it('hears of a limit, and can still go back', async () => {
    const { path } = await boardOf(spins(), { paused: true, limits: { instructions: 1000 } });
    const client = Client.onPort((await api.post(`${path}/gdb`)).port);
    expect(await client.ask('c')).toBe('T18thread:1;');
    expect(client.output).toMatch(/limit of 1000 instructions/);
    expect((await api.get(`${path}?wait=50`)).stop.reason).toBe('limit');
    await client.ask('bs');
    await client.ask(`qRcmd,${Buffer.from('time').toString('hex')}`);
    expect(client.output).toMatch(/Instruction 999 of 1000/);
    client.stream.destroy();
  });

  it("to a cluster's board goes forwards only, and pauses the others too", async () => {
    const images = [await api.upload(works(1e6)), await api.upload(dies(4, 1))];
    const { id, boards } = await api.post('/v1/clusters', {
      boards: images.map((image) => ({ image })),
      paused: true,
    });
    const client = Client.onPort((await api.post(`/v1/boards/${boards[1]}/gdb`)).port);
    expect(await client.ask('qSupported')).not.toContain('Reverse');
    const address = '40000010';
    await client.ask(`Z0,${address},4`);
    expect([await client.ask('c'), await client.ask('p44')]).toEqual(['T05thread:1;', address]);
    expect((await api.get(`/v1/boards/${boards[0]}?wait=50`)).state).toBe('paused');
    await client.ask(`z0,${address},4`);
    expect([await client.ask('c'), await client.ask('bs')]).toEqual(['T06thread:1;', '']);

    const { stop } = await api.get(`/v1/boards/${boards[1]}?wait=50`);
    await api.ok('DELETE', `/v1/clusters/${id}`);
    const later = new Client(await tunnel(`${api.url}/v1/fatal-errors/${stop.fatalError}/gdb/tunnel`));
    expect(await later.ask('?')).toBe('T06thread:1;');
    for (const { stream } of [client, later]) stream.destroy();
  });

  it('is not made by an HTTP request that holds packets', async () => {
    const { path } = await boardOf(spins(), { paused: true });
    const { port } = await api.post(`${path}/gdb`);
    const request = fetch(`http://127.0.0.1:${port}/`, { method: 'POST', body: packet('M41000000,1:55') });
    await expect(request).rejects.toThrow();
    expect((await api.get(`${path}/inputs`)).items).toEqual([]);
  });

  it('needs a WebSocket and a record', async () => {
    const { path } = await boardOf(spins(), { paused: true });
    expect(await api.refusal('GET', `${path}/gdb/tunnel`)).toMatch(/^426 /);
    expect(await api.refusal('POST', '/v1/boards/x/gdb')).toMatch(/^404 /);
    await expect(tunnel(`${api.url}/v1/fatal-errors/x/gdb/tunnel`)).rejects.toThrow(/no fatal-error "x"/);
  });
});

describe('a console port', () => {
  it('carries every byte both ways, until the board stops', async () => {
    const bytes = Buffer.from([...Array(256).keys()]);
    const { path } = await boardOf(echoes(256, 'ready'));
    const { port } = await api.post(`${path}/console/port`, { history: true });
    expect(await api.refusal('POST', `${path}/console/port`, { protocol: 'telnet' })).toMatch(/^409 /);
    expect(await talk(port, bytes)).toEqual(Buffer.concat([Buffer.from('ready'), bytes]));
  });

  it('speaks Telnet if asked', async () => {
    const { path } = await boardOf(echoes(5));
    const { port } = await api.post(`${path}/console/port`, { protocol: 'telnet' });
    // DO ECHO, "a", a window size, CR NUL, an escaped 255, CR LF, "b".
    const typed = Buffer.from(
      'fffd01' + '61' + 'fffa1f0050ffff18fff0' + '0d00' + 'ffff' + '0d0a' + '62',
      'hex',
    );
    expect((await talk(port, typed)).toString('hex')).toBe('fffb01fffb03' + '610dffff0d62');
  });
});

describe('the command line', () => {
  const COMMAND = /^gdb-multiarch (\S+) -ex 'target remote 127\.0\.0\.1:(\d+)'\n/;
  const hasGdb = has('gdb-multiarch');

  it.runIf(hasGdb)("reaches a fatal error and a console through a service's tokens", async () => {
    const env = { FLATSAT_TOKEN: 'a-token-that-is-long-enough' };
    const { url, child } = await serve({ env });
    const remote = { env: { ...env, FLATSAT_URL: url } };
    const [record] = /err_\w+/.exec((await flatsat(['run', '--no-stdin', example('crash')], remote)).stderr);
    await expect(tunnel(`${url}/v1/fatal-errors/${record}/gdb/tunnel`)).rejects.toMatchObject({
      status: 401,
    });

    const debug = start(['debug', record], remote);
    const [, file, port] = await debug.prints(COMMAND);
    expect(readFileSync(file)).toEqual(readFileSync(example('crash')));
    await converse(file, port, /read_sensor/, [
      ['print sensor->name', /"gyro"/],
      ['break read_sensor'],
      ['ignore 1 1'],
      ['reverse-continue'],
      ['print sensor->name', /"battery"/],
    ]);
    debug.child.kill('SIGINT');
    expect((await debug.done).status).toBe(0);

    const board = (await flatsat(['boards', 'start', fileWith(echoes(2, '>'))], remote)).stdout.trim();
    const attach = start(['attach', board, '--port', '0'], remote);
    const [, consolePort] = await attach.prints(/TCP:127\.0\.0\.1:(\d+)/);
    expect((await talk(Number(consolePort), Buffer.from('ok'))).toString()).toBe('>ok');
    attach.child.kill();
    child.kill();
  });

  it.runIf(hasGdb)('debugs an executable and a checkpoint file with no service', async () => {
    const debug = start(['debug', example('crash')]);
    const [, file, port] = await debug.prints(COMMAND);
    await converse(file, port, /_start/, [['continue', /SIGSEGV/]]);
    await debug.prints(/reading gyro/);
    debug.child.kill();

    const { stop } = await api.post('/v1/runs?wait=50', readFileSync(example('crash')));
    const { checkpoint } = await api.get(`/v1/fatal-errors/${stop.fatalError}`);
    const saved = start(['debug', fileWith(await api.get(`/v1/checkpoints/${checkpoint}/file`))]);
    const [, savedFile, savedPort] = await saved.prints(COMMAND);
    await converse(savedFile, savedPort, /read_sensor/, [['reverse-finish', /report_sensor/]]);
    saved.child.kill();
  });

  it('says what is wrong with its subject', async () => {
    const refusal = async (...args: string[]) => {
      const { status, stderr } = await flatsat(['debug', ...args]);
      return `${status} ${stderr}`;
    };
    expect(await refusal('run_00', '--server', api.url)).toMatch(/^2 .*There is no run "run_00"/);
    expect(await refusal(fileWith('text'))).toMatch(/^2 .*not an ELF/);
    expect(await refusal(example('hello'), '--port', new URL(api.url).port)).toMatch(/^2 .*in use/);
  });
});
