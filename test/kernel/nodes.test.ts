/** Multiprocessing: two boards of a cluster, with the default driver and with the program's own. */
import { describe, expect, test } from 'vitest';
import { Cluster } from '../../src/sim/cluster/cluster.js';
import { BUILD_TIMEOUT_MS, listen, program, run, setVariable } from '../support/executive.js';
import { has } from '../support/needs.js';
import { Random } from '../support/random.js';

const END = { simulatedNs: 30e9 };
const ALL_PASSED = expect.stringMatching(/^[1-9]\d+ checks, 0 failed\n$/);

class Pair {
  cluster: Cluster;
  heard: { text: string }[];

  constructor(readonly images: Uint8Array[]) {
    this.cluster = Cluster.boot({
      boards: images.map((image) => ({ image, options: { ramBytes: 2 << 20 } })),
    });
    this.heard = this.cluster.boards.map((board) => listen(board));
  }

  reload() {
    const { page, ...states } = this.cluster.snapshot();
    const restored = Cluster.restore(this.images, { ...JSON.parse(JSON.stringify(states)), page });
    this.cluster.dispose();
    this.cluster = restored;
    restored.boards.forEach((board, index) => listen(board, this.heard[index]));
  }

  finish() {
    this.cluster.run(END);
    const { boards } = this.cluster.snapshot();
    const errors = this.cluster.boards.map(({ ending }) =>
      ending && 'report' in ending ? ending.report.codeName : null,
    );
    this.cluster.dispose();
    return { texts: this.heard.map(({ text }) => text), errors, boards };
  }
}

describe.runIf(has('sparc64-linux-gnu-gcc'))('two nodes', { timeout: BUILD_TIMEOUT_MS }, () => {
  const plain = (width = '-m32') => program('nodes', width);
  const ownDriver = () => program('nodes', '-m32', '-DOWN_DRIVER');

  test.each([
    ['the default driver', async () => [await plain(), await plain()]],
    ['a 64-bit and a 32-bit board', async () => [await plain('-m64'), await plain()]],
    ['a 32-bit and a 64-bit board', async () => [await plain(), await plain('-m64')]],
    ['a driver over shared memory', async () => [await ownDriver(), await ownDriver()]],
  ])("use each other's objects with %s, also across checkpoints", async (_name, build) => {
    const images = await build();
    const expected = new Pair(images).finish();
    expect(expected.texts).toEqual([ALL_PASSED, ALL_PASSED]);

    const pair = new Pair(images);
    const random = new Random(1);
    for (let simulatedNs = 0; simulatedNs < 0.5e9; simulatedNs += random.below(0.15e9)) {
      pair.cluster.run({ simulatedNs });
      pair.reload();
    }
    expect(pair.finish()).toEqual(expected);
  });

  test('a remote wait shows on both nodes, and ends after a restore', async () => {
    const pair = new Pair([await plain(), await plain()]);
    pair.cluster.run({ simulatedNs: 0.15e9 });
    pair.reload();
    const [owner, client] = pair.cluster.boards.map((board) => board.kernel()!);
    const [queue] = owner.objects('messageQueues');
    expect(queue).toMatchObject({ id: '0x22010001', waiters: ['0x0a020001'], details: { global: true } });
    expect(client.tasks().find(({ id }) => id === '0x0a020001')!.waitsFor).toMatchObject({
      kind: 'reply',
      object: queue.id,
    });
    expect(pair.finish().texts).toEqual([ALL_PASSED, ALL_PASSED]);
  });

  test.each([
    [1, 'OUT_OF_PROXIES'],
    [2, 'OUT_OF_GLOBAL_OBJECTS'],
    [3, 'OUT_OF_PACKETS'],
    [4, 'BAD_PACKET'],
    [5, 'INVALID_GLOBAL_ID'],
  ])('fault %i is the fatal error %s', async (fault, name) => {
    const pair = new Pair([await ownDriver(), await ownDriver()]);
    for (const board of pair.cluster.boards) setVariable(board, 'fault', fault);
    expect(pair.finish().errors).toContain(`INTERNAL_ERROR_${name}`);
  });

  test('settings that differ, a node that is not there and a missing driver are fatal errors', async () => {
    const second = await program(
      'nodes',
      '-m32',
      '-DCONFIGURE_MP_NODE_NUMBER=2',
      '-DCONFIGURE_MP_MAXIMUM_NODES=3',
    );
    expect(new Pair([await plain(), second]).finish().errors).toContain(
      'INTERNAL_ERROR_INCONSISTENT_MP_INFORMATION',
    );
    expect(new Pair([second, second]).finish().errors[0]).toBe('INTERNAL_ERROR_INVALID_NODE');
    const { ending } = run(await program('nodes', '-m32', '-DCONFIGURE_MP_MPCI_TABLE_POINTER=NULL'));
    expect(ending).toMatchObject({ report: { codeName: 'INTERNAL_ERROR_NO_MPCI' } });
  });
});
