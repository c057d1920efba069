/** A mixed load. Each step that the service acknowledges leaves a check of what must hold from then on. */
import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { createWebSocketStream } from 'ws';
import { openWebSocket } from '../../src/client/websocket.js';
import { copier } from '../extensions/guests.js';
import type { Holder } from '../farm/clients.js';
import { Client } from '../gdb/client.js';
import { example } from '../support/api.js';
import { countedBytes, counts, echoes, exits, spins, works } from '../support/guests.js';
import { Random } from '../support/random.js';

const ADDRESS = '0x41000000';

export class Load {
  checks: (() => Promise<void>)[] = [];
  private readonly random: Random;

  constructor(
    private readonly api: Holder,
    seed: number,
  ) {
    this.random = new Random(seed);
  }

  step() {
    return this.random.weighted(
      [3, () => this.upload()],
      [3, () => this.run()],
      [2, () => this.suite()],
      [2, () => this.crash()],
      [3, () => this.board()],
      [1, () => this.artifact()],
      [1, () => this.pinAndDelete()],
      [1, () => this.abandon()],
      [1, () => this.cluster()],
      [1, () => this.investigate()],
    );
  }

  private promise(check: () => Promise<unknown>) {
    this.checks.push(async () => void (await check()));
  }

  private bytes(length: number) {
    return Buffer.from(Uint32Array.from({ length: length / 4 }, () => this.random.word()).buffer);
  }

  private async upload() {
    const id = await this.api.upload(Buffer.concat([exits(0), this.bytes(64 * 1024)]));
    this.promise(async () => {
      const file = await this.api.get(`/v1/images/${id}/file`);
      expect(createHash('sha256').update(file).digest('hex')).toBe(id);
    });
  }

  private async run() {
    const length = this.random.between(1, 20_000);
    const submit = () => this.api.post('/v1/runs', counts(length), key);
    const key = { 'idempotency-key': this.bytes(16).toString('hex') };
    const { id } = await submit();
    this.promise(async () => {
      expect((await submit()).id).toBe(id);
      expect((await this.api.get(`/v1/runs/${id}/console?wait=200`)).equals(countedBytes(length))).toBe(true);
    });
  }

  private async suite() {
    const images = [await this.api.upload(works(1e5)), await this.api.upload(works(1e5, 1))];
    const { id } = await this.api.post('/v1/suites', {
      runs: [0, 0, 1, 0].map((index) => ({ image: images[index] })),
    });
    this.promise(async () =>
      expect((await this.api.get(`/v1/suites/${id}?wait=200`)).counts).toEqual({ passed: 3, failed: 1 }),
    );
  }

  private async crash() {
    const run = await this.api.post('/v1/runs?wait=200', example('crash'));
    if (run.state !== 'finished') return;
    const paths = [`fatal-errors/${run.stop.fatalError}`, `boards/${run.board}/registers`];
    this.promise(async () => expect(await this.api.get(`/v1/runs/${run.id}`)).toEqual(run));
    for (const path of paths) {
      const before = await this.api.get(`/v1/${path}`);
      this.promise(async () => expect(await this.api.get(`/v1/${path}`)).toEqual(before));
    }
  }

  /** The board is left for its lease to end. */
  private async board() {
    const { api } = this;
    const [text, memory] = [this.bytes(4).toString('hex'), this.bytes(16 * 1024)];
    const { id } = await api.post('/v1/boards', {
      image: await api.upload(echoes(99)),
      paused: true,
      leaseSeconds: 30,
    });
    this.promise(() => api.get(`/v1/boards/${id}`));
    await api.post(`/v1/boards/${id}/console`, text);
    this.promise(async () =>
      expect((await api.get(`/v1/boards/${id}/inputs`)).items[0].base64).toBe(btoa(text)),
    );
    await api.ok('PUT', `/v1/boards/${id}/memory?address=${ADDRESS}`, memory);
    await api.runTo(id, { console: text });
    const saved = await api.post(`/v1/boards/${id}/checkpoints`);
    const restores = (checkpoint: string) => async () => {
      const { id: copy } = await api.post('/v1/boards', { checkpoint, paused: true });
      expect(await api.console(copy)).toBe(text);
      expect(
        (await api.get(`/v1/boards/${copy}/memory?address=${ADDRESS}&length=${memory.length}`)).equals(
          memory,
        ),
      ).toBe(true);
      await api.ok('DELETE', `/v1/boards/${copy}`);
    };
    this.promise(restores(saved.id));
    if (!this.random.chance(0.3)) return;
    this.promise(
      restores((await api.post('/v1/checkpoints', await api.get(`/v1/checkpoints/${saved.id}/file`))).id),
    );
  }

  private async artifact() {
    const file = this.bytes(4096);
    const request = {
      image: await this.api.upload(copier),
      m5: true,
      readfile: { base64: file.toString('base64') },
    };
    const { id } = await this.api.post('/v1/runs', request);
    this.promise(async () => {
      const { board } = await this.api.get(`/v1/runs/${id}?wait=200`);
      expect(await this.api.get(`/v1/boards/${board}/artifacts/copy`)).toEqual(file);
    });
  }

  private async pinAndDelete() {
    const { id, state } = await this.api.post('/v1/runs?wait=200', exits(2));
    if (state !== 'finished') return;
    await this.api.ok('PUT', `/v1/pins/${id}`);
    await this.api.ok('DELETE', `/v1/pins/${id}`);
    await this.api.ok('DELETE', `/v1/runs/${id}`);
    this.promise(async () => expect(await this.api.status('GET', `/v1/runs/${id}`)).toBe(404));
  }

  private async cluster() {
    const text = this.bytes(4).toString('hex');
    const boards = [{ image: await this.api.upload(echoes(8)) }, { image: await this.api.upload(exits(0)) }];
    const { id } = await this.api.post('/v1/runs', { cluster: { boards }, input: btoa(text) });
    this.promise(async () =>
      expect((await this.api.get(`/v1/runs/${id}/console?wait=200`)).toString()).toContain(text),
    );
  }

  /** These store nothing, but use threads and sockets. */
  private async investigate() {
    const { api } = this;
    const { id } = await api.post('/v1/runs?wait=200', example('crash'));
    await api.post('/v1/analyses/profile', { replay: id });
    const gdb = new Client(
      createWebSocketStream(await openWebSocket(`${api.url}/v1/runs/${id}/gdb/tunnel`, api.secret)),
    );
    await Promise.race([gdb.ask('bs'), gdb.closed]);
    gdb.stream.destroy();
  }

  /** A client that goes away in the middle of a stream. */
  private async abandon() {
    const image = await this.api.upload(spins('x'));
    const { id } = await this.api.post('/v1/runs', { image, limits: { instructions: 2e6 } });
    const gone = new AbortController();
    await this.api.open('GET', `/v1/runs/${id}/events`, undefined, { signal: gone.signal });
    gone.abort();
    this.promise(async () =>
      expect((await this.api.get(`/v1/runs/${id}?wait=200`)).stop.limit).toBe('instructions'),
    );
  }
}
