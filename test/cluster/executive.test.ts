/** Programs of the built-in executive, in clusters on a service. */
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it, vi } from 'vitest';
import { useService } from '../support/api.js';
import { BUILD_TIMEOUT_MS, cc, program } from '../support/executive.js';
import { has } from '../support/needs.js';

const api = useService({ workers: 1 });
const other = useService({ workers: 1 });
const MiB = 1 << 20;
const guest = async (path: string) => api.upload(await cc('-m32', '-O2', '-g', '-Wall', '-Werror', path));
const consoleShows = (on, board: string, text: string) =>
  vi.waitFor(async () => expect(await on.console(board)).toContain(text), { timeout: 50_000, interval: 50 });

async function moveToOther(id: string) {
  const checkpoint = await api.post(`/v1/clusters/${id}/checkpoints`);
  const imported = await other.post(
    '/v1/checkpoints',
    await api.get(`/v1/checkpoints/${checkpoint.id}/file`),
  );
  return other.post('/v1/clusters', { checkpoint: imported.id, paused: true });
}

async function finish(on, id: string) {
  const { stop, simulatedNs, instructions, boards } = await on.post(`/v1/clusters/${id}/resume?wait=250`);
  const pcap = createHash('sha256')
    .update(await on.get(`/v1/clusters/${id}/pcap`))
    .digest('hex');
  return {
    stop,
    simulatedNs,
    instructions,
    pcap,
    consoles: await Promise.all(boards.map((board) => on.console(board))),
  };
}

describe.runIf(has('sparc64-linux-gnu-gcc'))('a cluster', { timeout: BUILD_TIMEOUT_MS }, () => {
  it('finishes a remote wait and a transfer after a restore on another service', async () => {
    const node = await api.upload(await program('nodes'));
    const transfer = await guest('test/net/guests/transfer.c');
    const pairs = [
      { boards: [{ image: node }, { image: node }], simulatedNs: 0.15e9, ending: /^\d+ checks, 0 failed/ },
      {
        boards: ['sender', 'receiver'].map((name) => ({ name, image: transfer })),
        simulatedNs: 5e9,
        ending: /10485760 bytes, 0 wrong words/,
      },
    ];
    for (const { boards, simulatedNs, ending } of pairs) {
      const cluster = await api.post('/v1/clusters', { boards, network: { loss: 0.05 }, paused: true });
      const { captureBytes } = await api.post(`/v1/clusters/${cluster.id}/resume?wait=250`, {
        until: { simulatedNs },
      });
      if (boards[0].image === node) {
        const { items } = await api.get(`/v1/boards/${cluster.boards[1]}/kernel/tasks`);
        expect(items.map(({ waitsFor }) => waitsFor?.kind)).toContain('reply');
      } else {
        expect(captureBytes / MiB).toBeGreaterThan(0.1);
        expect(captureBytes / MiB).toBeLessThan(9);
      }
      const moved = await finish(other, (await moveToOther(cluster.id)).id);
      expect(moved.consoles[1]).toMatch(ending);
      expect(moved.stop).toEqual({ reason: 'exit', exitCode: 0 });
      // The transfer is too long to repeat in every run of the tests.
      if (boards[0].image === node || process.env.RANDOM_ROUNDS)
        expect(moved).toEqual(await finish(api, cluster.id));
    }
  });

  it('carries TCP through a forward: in bulk to a late reader, with half-close, and with resets', async () => {
    const boards = [{ image: await guest('test/cluster/guests/tcp-echo.c') }];
    const cluster = await api.post('/v1/clusters', { boards, forwards: [{ board: 0, port: 7 }] });
    const dial = (port = cluster.forwards[0].hostPort) =>
      connect({ port, host: '127.0.0.1', allowHalfOpen: true });
    const data = randomBytes(MiB).fill(0, 0, 1);
    const bulk = dial().end(data);
    await consoleShows(api, cluster.boards[0], 'dhcpc');
    expect(Buffer.concat(await bulk.toArray()).equals(data)).toBe(true);
    await consoleShows(api, cluster.boards[0], `${MiB} closed`);

    const open = dial();
    open.write('abc');
    await once(open, 'data');
    const moved = await moveToOther(cluster.id);
    open.resetAndDestroy();
    await consoleShows(api, cluster.boards[0], '3 reset');

    await other.post(`/v1/clusters/${moved.id}/resume`);
    const { hostPort } = await other.post(`/v1/clusters/${moved.id}/forwards`, { board: 0, port: 7 });
    await consoleShows(other, moved.boards[0], '3 reset');
    const last = dial(hostPort);
    last.resume().write('!');
    expect((await once(last, 'error'))[0].code).toBe('ECONNRESET');
    await api.ok('DELETE', `/v1/clusters/${cluster.id}`);
  });
});
