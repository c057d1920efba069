import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { openWebSocket } from '../../src/client/websocket.js';
import type { Api } from '../support/api.js';
import { exits } from '../support/guests.js';
import { guardedService, SECRET } from './clients.js';

/** The URL of a Redis that never answers. */
export async function muteRedis() {
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .resume()
      .unref(),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `redis://127.0.0.1:${server.address().port}`;
}

/** Gets a checked reply from each operation of a shared service, for the contract test. */
export async function exerciseSharing(open: Api) {
  const api = await guardedService({ redis: await muteRedis() });
  const { id: token } = await api.grant();
  await api.get(`/v1/tokens/${token}`);
  await api.ok('PUT', `/v1/tokens/${token}/quotas`, { boards: null });
  await api.ok('DELETE', `/v1/tokens/${token}`);

  const engine = encodeURIComponent(api.service.lab.context.engine());
  const link = await openWebSocket(`${api.url}/v1/workers/link?name=w&threads=1&engine=${engine}`, SECRET);
  api.exercised.add('linkWorker');
  await api.get('/v1/workers');
  link.terminate();

  const image = await api.upload(exits(0));
  const { id: board } = await api.post('/v1/boards', { image, paused: true });
  await api.post(`/v1/boards/${board}/lease`, { seconds: 600 });
  await api.get(`/v1/boards/${board}/lease`);
  await api.ok('DELETE', `/v1/boards/${board}/lease`);
  const { id: checkpoint } = await api.post(`/v1/boards/${board}/checkpoints`);
  await api.ok('PUT', `/v1/pins/${checkpoint}`);
  await api.get('/v1/pins');
  await api.ok('DELETE', `/v1/pins/${checkpoint}`);
  const { id: run } = await api.post('/v1/runs', { image });
  const { id: suite } = await api.post('/v1/suites', { runs: [{ image }] });
  for (const path of [`runs/${run}`, `suites/${suite}`]) await api.post(`/v1/${path}/cancel`);
  for (const path of [
    `runs/${run}`,
    `suites/${suite}`,
    `boards/${board}`,
    `checkpoints/${checkpoint}`,
    `images/${image}`,
  ])
    await api.ok('DELETE', `/v1/${path}`);
  await api.post('/v1/storage/cleanup');
  for (const operation of api.exercised) open.exercised.add(operation);
}
