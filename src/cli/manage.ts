import { basename } from 'node:path';
import { unwrap } from '../client/index.js';
import { type BoardFlags, requestOf } from './options.js';
import { connect, ensureImage } from './server.js';
import { printLines } from './text.js';

export async function startBoard(
  path: string,
  flags: BoardFlags & { server: string; name?: string },
): Promise<void> {
  const client = connect(flags.server);
  const image = await ensureImage(client, path, flags.loadAddress !== undefined);
  const body = { pace: 'realtime', ...requestOf(flags), image, name: flags.name ?? basename(path) } as const;
  printLines([(await unwrap(client.POST('/v1/boards', { body }))).id]);
}

export async function deleteBoard(id: string, flags: { server: string }): Promise<void> {
  await unwrap(connect(flags.server).DELETE('/v1/boards/{id}', { params: { path: { id } } }));
}
