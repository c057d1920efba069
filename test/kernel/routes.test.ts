/** The kernel's tasks and objects over HTTP, on the example with two tasks. */
import { expect, test } from 'vitest';
import { example, useService } from '../support/api.js';

const api = useService();
const [IDLE, INIT, SAMPLER] = ['0x09010001', '0x0a010001', '0x0a010002'];

async function pausedAt(name: string, simulatedNs: number) {
  const { id } = await api.post('/v1/boards', { image: await api.upload(example(name)), paused: true });
  await api.runTo(id, { simulatedNs });
  return `/v1/boards/${id}/kernel`;
}

test('tasks tell what they wait for, and objects who waits', async () => {
  const kernel = await pausedAt('tasks', 0.705e9);
  expect(await api.get(kernel)).toEqual({ kind: 'executive', ticks: 70, executing: [IDLE] });
  const { items } = await api.get(`${kernel}/tasks`);
  expect(items).toMatchObject([
    { id: IDLE, name: 'IDLE', state: 'running', priority: 255, cpu: 0, waitsFor: null },
    {
      id: INIT,
      state: 'blocked',
      preemptible: false,
      waitsFor: { kind: 'message', object: '0x22010001', timeoutTicks: null },
    },
    {
      id: SAMPLER,
      name: 'SAMP',
      priority: 10,
      waitsFor: { kind: 'period', object: '0x42010001', timeoutTicks: 30 },
    },
  ]);
  const cpuNs = items.reduce((sum, { cpuTimeNs }) => sum + cpuTimeNs, 0);
  expect(cpuNs / 1e9).toBeCloseTo(0.705, 2);
  const { base, sizeBytes, pointer, usedBytes } = items[2].stack;
  expect([sizeBytes, Number(base) + sizeBytes - Number(pointer)]).toEqual([4096, usedBytes]);

  expect((await api.get(`${kernel}/message-queues`)).items).toMatchObject([
    { name: 'DATA', owner: null, waiters: [INIT], details: { pending: 0, maxPending: 4 } },
  ]);
  expect((await api.get(`${kernel}/periods`)).items).toMatchObject([
    { name: 'RATE', owner: SAMPLER, details: { state: 'active', lengthTicks: 50 } },
  ]);
  expect(await api.get(`${kernel}/semaphores`)).toEqual({ items: [], next: null });
});

test('lists come in pages', async () => {
  const kernel = await pausedAt('tasks', 0.1e9);
  const first = await api.get(`${kernel}/tasks?limit=2`);
  const second = await api.get(`${kernel}/tasks?limit=2&cursor=${first.next}`);
  expect([...first.items, ...second.items].map(({ id }) => id)).toEqual([IDLE, INIT, SAMPLER]);
  expect(second.next).toBeNull();
});

test('an unknown class, and an image without a kernel, are refused with a remedy', async () => {
  const kernel = await pausedAt('ticker', 0.1e9);
  expect(await api.refusal('GET', `${kernel}/mutexes`)).toMatch(/^404 .*semaphores, message-queues/);
  expect(await api.refusal('GET', `${kernel}/tasks`)).toMatch(/^422 .*no kernel.*built-in executive/);
});
