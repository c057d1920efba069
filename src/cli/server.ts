import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  ApiError,
  type Client,
  createClient,
  type FatalError,
  rawBody,
  type Stop,
  unwrap,
} from '../client/index.js';
import { readExecutable } from './executable.js';
import { UsageError } from './main.js';
import { importCheckpoint, isCheckpointFile } from './outputs/keeper.js';
import { serviceKeeper } from './outputs/service-keeper.js';

const MAX_RATE_ATTEMPTS = 30;

export function connect(server: string): Client {
  return createClient(serverUrl(server).href, { token: tokenFromEnvironment(), fetch: fetchPatiently });
}

export function serverUrl(server: string): URL {
  const address = server.includes('://') ? server : `http://${server}`;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol) || url.username || url.password || url.search) {
    throw new UsageError(
      "The server's address must look like http://localhost:8080. Check --server and FLATSAT_URL.",
    );
  }
  return url;
}

export function tokenFromEnvironment(): string | undefined {
  const token = process.env.FLATSAT_TOKEN?.trim() || undefined;
  if (token && /[^ -~]/.test(token)) throw new UsageError('FLATSAT_TOKEN may hold only printable ASCII.');
  return token;
}

/** Waits out the token's request rate. Such a refusal comes before any work, so the request can be sent again. */
async function fetchPatiently(request: Request): Promise<Response> {
  for (let attempt = 1; ; attempt++) {
    const response = await fetchOrExplain(request.clone());
    if (!response.headers.has('ratelimit') || response.ok || attempt === MAX_RATE_ATTEMPTS) return response;
    await response.body?.cancel();
    await sleep(Number(response.headers.get('retry-after')) * 1000, undefined, { signal: request.signal });
  }
}

async function fetchOrExplain(request: Request): Promise<Response> {
  const { origin } = new URL(request.url);
  let response: Response;
  try {
    response = await fetch(request);
  } catch (error) {
    if (request.signal.aborted) throw error;
    const cause = (error as Error).cause as NodeJS.ErrnoException | undefined;
    if (/CERT|_SIGNATURE/.test(cause?.code ?? '')) {
      throw new UsageError(
        `The certificate of ${origin} is not trusted (${cause?.code}). Check the address, or name its issuer's PEM file in NODE_EXTRA_CA_CERTS.`,
      );
    }
    throw new UsageError(
      `Cannot reach a service at ${origin} (${cause?.code ?? cause?.message ?? error}). ` +
        'Start one with `flatsat serve`, or check --server and FLATSAT_URL.',
    );
  }
  if (response.ok && response.headers.get('content-type')?.startsWith('text/html')) {
    throw new UsageError(
      `${origin} answered with a web page, so it is not a flatsat service. Check the address.`,
    );
  }
  return response;
}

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

/** What a request starts from, for an image or a checkpoint file. */
export async function ensureSource(
  client: Client,
  path: string,
  raw: boolean,
): Promise<{ image: string } | { checkpoint: string }> {
  if (isCheckpointFile(path)) return { checkpoint: await importCheckpoint(serviceKeeper(client), path) };
  return { image: await ensureImage(client, path, raw) };
}

export async function recordOf(client: Client, stop: Stop | null): Promise<FatalError | null> {
  const id = stop?.fatalError;
  return id ? unwrap(client.GET('/v1/fatal-errors/{id}', { params: { path: { id } } })) : null;
}
