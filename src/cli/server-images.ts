import { createHash } from 'node:crypto';
import { ApiError, type Client, rawBody, unwrap } from '../client/index.js';
import { readExecutable } from './executable.js';
import { UsageError } from './main.js';

export function imageId(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}

export async function missingImages(client: Client, ids: string[]): Promise<Set<string>> {
  return new Set((await unwrap(client.POST('/v1/images/missing', { body: { ids } }))).ids);
}

/** Whether the service refused the image itself, as opposed to us or any upload. */
export function isBadImage(error: unknown): error is ApiError {
  return error instanceof ApiError && [400, 413, 415, 422].includes(error.status);
}

export async function upload(client: Client, bytes: Uint8Array, raw: boolean): Promise<void> {
  const params = { query: { format: raw ? 'raw' : 'elf' } } as const;
  await unwrap(client.POST('/v1/images', { params, ...rawBody(bytes) }));
}

/** Uploads a file unless the service has it, and returns its id. */
export async function ensureImage(client: Client, path: string, raw: boolean): Promise<string> {
  const bytes = await readExecutable(path);
  const id = imageId(bytes);
  try {
    if ((await missingImages(client, [id])).has(id)) await upload(client, bytes, raw);
  } catch (error) {
    throw isBadImage(error) ? new UsageError(`${path}: ${error.message}`) : error;
  }
  return id;
}
