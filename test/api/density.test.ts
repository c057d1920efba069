/** What lets one service hold many boards must not show in what they do. */
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { Lab } from '../../src/lab/lab.js';
import { Scheduler } from '../../src/lab/workers/scheduler.js';
import { example } from '../support/api.js';

async function withLab(options, use) {
  const lab = Lab.open({ workers: 1, ...options });
  try {
    await use(lab);
  } finally {
    await lab.close();
  }
}

const consoleOf = async (lab, id) => {
  const pieces = [];
  for await (const piece of lab.boards.console(id)) pieces.push(piece);
  return Buffer.concat(pieces).toString();
};

it('parks a paused board, more than once, and it ends as one that never paused', () =>
  withLab({ parkAfterMs: 10 }, async (lab) => {
    const { id: image } = (await lab.images.add(example('ticker'))).value;
    const plain = await lab.boards.wait((await lab.boards.create({ image })).id, 50);
    const { id } = await lab.boards.create({ image, paused: true });
    for (const instructions of [1000, 3000]) {
      await lab.boards.resume(id, { until: { instructions } });
      await lab.boards.wait(id, 50);
      const registers = await lab.boards.registers(id);
      await vi.waitFor(() => expect(lab.context.pool.boardCount).toBe(0), { timeout: 30_000 });
      expect(lab.boards.get(id)).toMatchObject({ state: 'paused', instructions });
      expect(await lab.boards.registers(id)).toEqual(registers);
    }
    expect(lab.checkpoints.list({}).items).toEqual([]);
    await lab.boards.resume(id);
    const { instructions, simulatedNs, stop } = plain;
    expect(await lab.boards.wait(id, 50)).toMatchObject({ instructions, simulatedNs, stop });
    expect(await consoleOf(lab, id)).toBe(await consoleOf(lab, plain.id));
  }));

it('gives an input the present time, though an idle real-time board has slept since its last event', () =>
  withLab({}, async (lab) => {
    const { id: image } = (await lab.images.add(example('echo'))).value;
    const { id } = await lab.boards.create({ image, pace: 'realtime' });
    await vi.waitFor(() => expect(lab.boards.get(id).consoleBytes).toBeGreaterThan(0), { timeout: 30_000 });
    await sleep(1500);
    await lab.boards.type(id, Buffer.from('x'));
    const [{ cycle }] = lab.boards.inputs(id, {}).items;
    expect(cycle / lab.boards.get(id).clockHz).toBeGreaterThan(1.4);
  }));

describe('the scheduler', () => {
  it('gives busy tasks equal turns, also beside tasks that are woken without end', async () => {
    const scheduler = new Scheduler(() => true);
    const turns = { first: 0, second: 0, woken: 0 };
    const busy = ['first', 'second'].map((name) => () => (turns[name]++, 0));
    const woken = () => (turns.woken++, scheduler.wake(woken), Infinity);
    for (const task of [...busy, woken]) scheduler.wake(task);
    await vi.waitFor(() => expect(Math.min(...Object.values(turns))).toBeGreaterThan(100), {
      timeout: 30_000,
    });
    for (const task of [...busy, woken]) scheduler.remove(task);
    expect(Math.abs(turns.first - turns.second)).toBeLessThanOrEqual(1);
  });
});
