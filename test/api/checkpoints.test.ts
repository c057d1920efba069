import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { consoleOf, example, useService } from '../support/api.js';
import { trials } from '../support/fuzz.js';

const api = useService();
const other = useService();

const save = (board: string, body?) => api.post(`/v1/boards/${board}/checkpoints`, body);
const exported = (checkpoint: string) => api.get(`/v1/checkpoints/${checkpoint}/file`);

/** A board that has been typed at, and stands paused with input unread. */
async function typedAt() {
  const { id } = await api.post('/v1/boards', { image: await api.upload(example('echo')), paused: true });
  await api.runTo(id, { instructions: 5000 });
  await api.post(`/v1/boards/${id}/console`, 'one\ntwo\nquit\n');
  await api.runTo(id, { console: 'one' });
  return id;
}

describe('a checkpoint', () => {
  it('starts many boards, each of which ends as the uncut one does', async () => {
    const image = await api.upload(example('ticker'));
    const uncut = await api.fingerprint((await api.settled({ image })).id);
    const { id } = await api.post('/v1/boards', { image, paused: true });
    const cut = await api.runTo(id, { console: 'tick 2' });
    const checkpoint = await save(id, { name: 'two' });
    expect(checkpoint).toMatchObject({
      name: 'two',
      board: id,
      instructions: cut.instructions,
      consoleBytes: 13,
    });

    const engines = ['translate', 'interpret', 'translate'];
    for (const board of await Promise.all(
      engines.map((engine) => api.settled({ checkpoint: checkpoint.id, engine })),
    )) {
      expect(await api.fingerprint(board.id)).toEqual(uncut);
      expect(consoleOf(await api.events(`/v1/boards/${board.id}/events`)).toString()).toBe(uncut.console);
    }
    expect(await api.refusal('POST', '/v1/boards', { checkpoint: checkpoint.id, cpus: 2 })).toMatch(
      /^422 .*"cpus"/,
    );
  });

  it('stores only what is new', async () => {
    const id = await typedAt();
    await api.ok(
      'PUT',
      `/v1/boards/${id}/memory?address=0x41000000`,
      crypto.getRandomValues(Buffer.alloc(65536)),
    );
    expect((await save(id)).storedBytes).toBeGreaterThan(65536);
    expect((await save(id)).storedBytes).toBe(0);
    expect((await api.get(`/v1/boards/${id}/checkpoints`)).items).toHaveLength(2);
  });

  it('of a running board lets it run on', async () => {
    const { id } = await api.post('/v1/boards', { image: await api.upload(example('echo')) });
    const checkpoint = await save(id);
    await api.post(`/v1/boards/${id}/console`, 'quit\n');
    expect((await api.get(`/v1/boards/${id}?wait=50`)).stop.exitCode).toBe(0);
    const restored = await api.post('/v1/boards', { checkpoint: checkpoint.id, paused: true });
    expect(restored).toMatchObject({
      instructions: checkpoint.instructions,
      consoleBytes: checkpoint.consoleBytes,
    });
  });

  it('moves to another service with its image, console and inputs', async () => {
    const id = await typedAt();
    const file = await exported((await save(id)).id);
    await api.runTo(id);
    const expected = await api.fingerprint(id);

    const imported = await other.post('/v1/checkpoints', gzipSync(file));
    expect(await other.get(`/v1/checkpoints/${imported.id}`)).toMatchObject({
      reason: 'import',
      board: null,
    });
    for (const request of [{ checkpoint: imported.id }, { replay: imported.id }]) {
      expect(await other.fingerprint((await other.settled(request)).id)).toEqual(expected);
    }
    const again = await api.post('/v1/checkpoints', await other.get(`/v1/checkpoints/${imported.id}/file`));
    expect(again.storedBytes).toBe(0);
  });
});

describe('a damaged checkpoint file', () => {
  const HEADER = 16;
  const CHECKSUM = 32;
  let file: Buffer;
  beforeAll(async () => {
    file = await exported((await save(await typedAt())).id);
  });

  const sealed = (body: Buffer) => Buffer.concat([body, createHash('sha256').update(body).digest()]);
  const contentsEnd = () => HEADER + file.readUInt32BE(12);
  const contents = () => JSON.parse(file.toString('utf8', HEADER, contentsEnd()));
  const refusal = (bytes: Buffer) => other.refusal('POST', '/v1/checkpoints', bytes);

  function edited(edit) {
    const changed = contents();
    edit(changed);
    const json = Buffer.from(JSON.stringify(changed));
    const header = Buffer.from(file.subarray(0, HEADER));
    header.writeUInt32BE(json.length, 12);
    return sealed(Buffer.concat([header, json, file.subarray(contentsEnd(), -CHECKSUM)]));
  }

  function flipped(bytes: Buffer, place: number, bit: number) {
    const copy = Buffer.from(bytes);
    copy[place % copy.length] ^= 1 << bit;
    return copy;
  }

  it('is refused wherever it is cut or flipped, and leaves nothing', async () => {
    const before = await other.get('/v1/checkpoints');
    const property = fc.asyncProperty(fc.nat(), fc.nat(7), async (place, bit) => {
      expect(await refusal(file.subarray(0, place % file.length))).toMatch(/^422 .*(truncated|empty)/);
      expect(await refusal(flipped(file, place, bit))).toMatch(/^422 .*(checksum|not a flatsat checkpoint)/);
    });
    await fc.assert(property, trials(1, 60));
    expect(await other.get('/v1/checkpoints')).toEqual(before);
  });

  it('causes no fault when its checksum has been made to fit', async () => {
    const property = fc.asyncProperty(fc.nat(), fc.nat(7), async (place, bit) => {
      const { status } = await other.send(
        'POST',
        '/v1/checkpoints',
        sealed(flipped(file.subarray(0, -CHECKSUM), place, bit)),
      );
      expect([201, 422]).toContain(status);
    });
    await fc.assert(property, trials(2, 80));
  });

  it('causes no fault whatever one of its fields holds', async () => {
    const paths = (node, path = []) =>
      typeof node === 'object' && node !== null
        ? Object.entries(node)
            .slice(0, 12)
            .flatMap(([key, child]) => [[...path, key], ...paths(child, [...path, key])])
        : [];
    const values = fc.constantFrom(null, -1, 0.5, 2 ** 32, 2 ** 60, 'x', [], {}, true, undefined);
    const property = fc.asyncProperty(fc.constantFrom(...paths(contents())), values, async (path, value) => {
      const bytes = edited(
        (root) => (path.slice(0, -1).reduce((node, key) => node[key], root)[path.at(-1)] = value),
      );
      const { status, body } = await other.send('POST', '/v1/checkpoints', bytes);
      expect([201, 422], body.detail).toContain(status);
      if (status !== 201) return;
      const board = await other.settled({
        checkpoint: body.id,
        limits: { instructions: 2000, wallSeconds: 0.2 },
      });
      expect(board.stop.reason, board.stop.message).not.toBe('error');
    });
    await fc.assert(property, trials(3, 120));
  });

  it('says so when it is from another version', async () => {
    const body = Buffer.from(file.subarray(0, -CHECKSUM));
    body.writeUInt32BE(2, 8);
    expect(await refusal(sealed(body))).toMatch(/^422 .*version 2.*Upgrade/);
    expect(await refusal(edited(({ manifest }) => manifest.timingModel++))).toMatch(/^422 .*timing model/);
    expect(await refusal(example('hello'))).toMatch(/^422 .*not a flatsat checkpoint/);
  });
});
