/** Careless clients and wild guests, on a real service whose heap is capped. RANDOM_ROUNDS=N tries more guests. */
import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { guardedService, SECRET } from '../farm/clients.js';
import { PATIENT, Served, sizeOf, soon } from '../farm/processes.js';
import { example } from '../support/api.js';
import { assemble, enableUart, printByte } from '../support/assemble.js';
import { counts, spins } from '../support/guests.js';
import { Random } from '../support/random.js';
import { MiB, onLinux, usageOf } from './inspect.js';

const capped = () =>
  new Served(['--log-level', 'warn'], undefined, { NODE_OPTIONS: '--max-old-space-size=192' }).start();

async function expectHealthy({ api, child }) {
  expect((await api.post('/v1/runs?wait=200', example('hello'))).verdict).toBe('passed');
  expect(child.output).not.toContain('"level":');
}

describe.runIf(onLinux)('clients that stall or vanish', PATIENT, () => {
  it('hold up nobody, and leave nothing behind', async () => {
    const service = await capped();
    const { api, child } = service;
    const flood = await api.settled({ image: await api.upload(counts(8 * MiB)) });
    const { id: paused } = await api.post('/v1/boards', { image: await api.upload(spins()), paused: true });
    const { id: slow } = await api.post('/v1/runs?pace=realtime&clockHz=1000000', spins());
    await expectHealthy(service);
    const before = usageOf(child);

    const head = (line: string, rest = '') =>
      `${line} HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer ${SECRET}\r\n${rest}\r\n`;
    const form = 'content-type: multipart/form-data; boundary=b\r\ncontent-length: 999999\r\n';
    const openings = [
      '',
      'GET /v1/ru',
      `${head('POST /v1/images', 'content-length: 100000000\r\n')}\x7fELF`,
      `${head('POST /v1/images', form)}--b\r\ncontent-disposition: form-data; name="f"; filename="f"\r\n\r\nELF`,
      `${head('POST /v1/suites', 'transfer-encoding: chunked\r\n')}9\r\n{"ru`,
      head(`GET /v1/boards/${flood.id}/console`),
      head(`GET /v1/boards/${flood.id}/events`),
      head(`GET /v1/boards/${paused}/events`),
      head(`GET /v1/runs/${slow}?wait=600`),
      head('GET /v1/workers/link', 'connection: upgrade\r\nupgrade: websocket\r\n'),
    ];
    const sockets = [];
    for (const opening of openings.flatMap((each) => Array(6).fill(each))) {
      const socket = connect(Number(new URL(api.url).port), '127.0.0.1').on('error', () => {});
      await once(socket, 'connect');
      socket.pause().write(opening);
      sockets.push(socket);
    }
    await expectHealthy(service);
    expect((await api.get(`/v1/boards/${flood.id}/console`)).length).toBe(8 * MiB);
    expect(usageOf(child).handles).toBeGreaterThan(before.handles + 40);

    sockets.forEach((socket, index) => (index % 2 ? socket.resetAndDestroy() : socket.destroy()));
    await soon(() => expect(usageOf(child).handles).toBeLessThan(before.handles + 5));
    expect((await api.get('/v1/suites')).items).toEqual([]);
    await expectHealthy(service);
  });
});

describe('a suite as a JSON file', () => {
  it('is the same with a byte-order mark or in UTF-16, and is refused in a code page', async () => {
    const api = await guardedService();
    const text = JSON.stringify(
      { name: 'Zürich', runs: [{ image: await api.upload(example('hello')) }] },
      null,
      2,
    );
    const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
    for (const file of [
      Buffer.from(windows),
      Buffer.from(windows, 'utf16le'),
      Buffer.from(windows, 'utf16le').swap16(),
    ])
      expect((await api.post('/v1/suites', file)).name).toBe('Zürich');
    expect(await api.refusal('POST', '/v1/suites', Buffer.from(text, 'latin1'))).toMatch(/^400 .*UTF-8/);
  });
});

describe('guests', PATIENT, () => {
  const [IRQMP, GPTIMER] = [0x8000_0200, 0x8000_0300];
  /** Every trap is counted, and returns at once to where it came from. */
  const withTraps = (body: string) =>
    assemble(`
      table: ${'inc %g5; jmp %l1; rett %l2; nop;'.repeat(256)}
      _start: set table, %g1; wr %g1, %tbr; wr %g0, %wim; wr %g0, 0xa0, %psr; nop; nop; nop
      ${body}`);
  const WILD = {
    flood: assemble(`${enableUart}; again: ${printByte(0x1b)}; ba again; nop`),
    'interrupt storm': withTraps(`
      set ${IRQMP}, %g2; set 0xfffe, %g3; st %g3, [%g2 + 0x40]
      set ${GPTIMER}, %g2; st %g0, [%g2 + 4]; st %g0, [%g2]; st %g0, [%g2 + 0x14]; mov 0xf, %g3; st %g3, [%g2 + 0x18]
      again: inc %g4; ba again; nop`),
    'trap storm': withTraps('unimp 0'),
    'code that rewrites itself': assemble(`
      set patch, %l0; ld [%l0], %l1
      again: xor %l1, 1, %l1; st %l1, [%l0]; flush %l0; set 2000, %l3
      hot: subcc %l3, 1, %l3
      patch: add %l2, 2, %l2; bne hot; nop; ba again; nop`),
  };

  it('that flood, storm or rewrite their code run beside others until a limit stops them', async () => {
    const service = await capped();
    const { api } = service;
    const ids = [];
    for (const [name, image] of Object.entries(WILD)) {
      const limits = name === 'flood' ? { consoleBytes: 4 * MiB } : {};
      ids.push((await api.post('/v1/boards', { name, image: await api.upload(image), limits })).id);
    }
    await expectHealthy(service);
    const [flood, ...endless] = ids;
    for (const id of endless) {
      const { name, stop } = await soon(async () => {
        const board = await api.get(`/v1/boards/${id}`);
        expect(board.stop !== null || board.instructions > 3e5, JSON.stringify(board)).toBe(true);
        return board;
      });
      expect(stop, name).toBeNull();
      const { id: checkpoint } = await api.post(`/v1/boards/${id}/checkpoints`);
      await api.ok('DELETE', `/v1/boards/${id}`);
      const run = await api.post('/v1/runs?wait=200', { checkpoint, limits: { wallSeconds: 0.05 } });
      expect(run.stop).toMatchObject({ reason: 'limit', limit: 'wallSeconds' });
    }
    expect((await api.get(`/v1/boards/${flood}?wait=200`)).stop).toMatchObject({ limit: 'consoleBytes' });

    const random = new Random(sizeOf('RANDOM_SEED', 1));
    const runs = [];
    for (const { name: machine, memoryMap } of (await api.get('/v1/machines')).items) {
      const loadAddress = `0x${(BigInt(memoryMap.find(({ kind }) => kind === 'ram').base) + 0x10_0000n).toString(16)}`;
      for (let count = 0; count < 3 * sizeOf('RANDOM_ROUNDS', 1); count++) {
        const words = Uint32Array.from({ length: 4096 }, () => random.word());
        const { id: image } = await api.post('/v1/images?format=raw', Buffer.from(words.buffer));
        runs.push({ image, machine, loadAddress, limits: { instructions: 1e5 } });
      }
    }
    const suite = await api.post('/v1/suites?wait=280', { runs });
    expect(
      suite.runs.filter(({ stop }) => !['crash', 'halt', 'limit', 'fatal', 'exit'].includes(stop?.reason)),
    ).toEqual([]);
    await expectHealthy(service);
  });
});
