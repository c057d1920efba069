import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, createClient, type FatalError, type Stop, unwrap } from '../client/index.js';
import { isClusterFile } from './cluster/name.js';
import { UsageError } from './main.js';
import { importCheckpoint, isCheckpointFile } from './outputs/keeper.js';
import { serviceKeeper } from './outputs/service-keeper.js';
import { ensureImage } from './server-images.js';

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

/** What a request starts from, for an image or a checkpoint file. */
export async function ensureSource(
  client: Client,
  path: string,
  raw: boolean,
): Promise<{ image: string } | { checkpoint: string }> {
  if (isClusterFile(path))
    throw new UsageError(`${path} is a cluster file, and this command takes one board. Give an image.`);
  if (isCheckpointFile(path)) return { checkpoint: await importCheckpoint(serviceKeeper(client), path) };
  return { image: await ensureImage(client, path, raw) };
}

export async function recordOf(client: Client, stop: Stop | null): Promise<FatalError | null> {
  const id = stop?.fatalError;
  return id ? unwrap(client.GET('/v1/fatal-errors/{id}', { params: { path: { id } } })) : null;
}
