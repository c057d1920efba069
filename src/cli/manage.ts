import { basename } from 'node:path';
import { unwrap } from '../client/index.js';
import { type BoardFlags, requestOf } from './options.js';
import { connect, ensureSource } from './server.js';
import { printLines } from './text.js';

export type Hosted = 'boards' | 'clusters';

export async function startBoard(
  path: string,
  flags: BoardFlags & { server: string; name?: string },
): Promise<void> {
  const client = connect(flags.server);
  const request = requestOf(flags);
  const source = await ensureSource(client, path, request.loadAddress !== undefined);
  const body = { pace: 'realtime', ...request, ...source, name: flags.name ?? basename(path) } as const;
  printLines([(await unwrap(client.POST('/v1/boards', { body }))).id]);
}

export async function remove(collection: Hosted, id: string, flags: { server: string }): Promise<void> {
  await unwrap(connect(flags.server).DELETE(`/v1/${collection}/{id}`, { params: { path: { id } } }));
}

export async function pauseOrResume(
  collection: Hosted,
  action: 'pause' | 'resume',
  id: string,
  flags: { server: string },
): Promise<void> {
  await unwrap(connect(flags.server).POST(`/v1/${collection}/{id}/${action}`, { params: { path: { id } } }));
}
