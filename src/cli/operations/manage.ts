import { type Client, type Quotas, type Right, type Token, unwrap } from '../../client/index.js';
import { MiB } from '../../sim/units.js';
import { UsageError } from '../main.js';
import type { Liftable } from '../options.js';
import { connect } from '../server.js';
import { columns, printLines } from '../text.js';

interface Flags {
  server: string;
  json?: boolean;
}

type QuotaFlags = Flags &
  Partial<Record<'boards' | 'queuedRuns' | 'storage' | 'requestsPerSecond', Liftable>>;

const at = (id: string): { params: { path: { id: string } } } => ({ params: { path: { id } } });
const mebibytes = (bytes: number): string => `${Math.ceil(bytes / MiB)}M`;

export async function listTokens({ server, json }: Flags): Promise<void> {
  const { items } = await unwrap(connect(server).GET('/v1/tokens'));
  const share = (
    token: Token,
    quota: keyof Token['usage'],
    show: (value: number) => string = String,
  ): string => {
    const most = token.quotas[quota] ?? null;
    return show(token.usage[quota]) + (most === null ? '' : `/${show(most)}`);
  };
  const rows = items.map((token) => [
    token.id,
    token.name,
    token.revokedAt ? 'revoked' : token.right,
    share(token, 'boards'),
    share(token, 'queuedRuns'),
    share(token, 'storageBytes', mebibytes),
  ]);
  print(json, items, [['ID', 'NAME', 'RIGHT', 'BOARDS', 'QUEUED', 'STORAGE'], ...rows]);
}

export async function createToken(name: string, flags: QuotaFlags & { right: Right }): Promise<void> {
  const body = { name, right: flags.right, quotas: quotasOf(flags) };
  printLines([(await unwrap(connect(flags.server).POST('/v1/tokens', { body }))).secret!]);
}

export async function limitToken(token: string, flags: QuotaFlags): Promise<void> {
  const client = connect(flags.server);
  await unwrap(
    client.PUT('/v1/tokens/{id}/quotas', { ...at(await idOf(client, token)), body: quotasOf(flags) }),
  );
}

export async function revokeToken(token: string, { server }: Flags): Promise<void> {
  const client = connect(server);
  await unwrap(client.DELETE('/v1/tokens/{id}', at(await idOf(client, token))));
}

export async function listWorkers({ server, json }: Flags): Promise<void> {
  const { items } = await unwrap(connect(server).GET('/v1/workers'));
  const rows = items.map(({ name, address, state, runs, threads, finishedRuns, cacheBytes }) => [
    name,
    address,
    state,
    `${runs.length}/${threads}`,
    String(finishedRuns),
    mebibytes(cacheBytes),
  ]);
  print(json, items, [['NAME', 'ADDRESS', 'STATE', 'RUNS', 'FINISHED', 'CACHE'], ...rows]);
}

export async function pin(id: string, { server }: Flags): Promise<void> {
  await unwrap(connect(server).PUT('/v1/pins/{id}', at(id)));
}

export async function unpin(id: string, { server }: Flags): Promise<void> {
  await unwrap(connect(server).DELETE('/v1/pins/{id}', at(id)));
}

async function idOf(client: Client, nameOrId: string): Promise<string> {
  const { items } = await unwrap(client.GET('/v1/tokens'));
  const token = items.find(({ id, name, revokedAt }) => id === nameOrId || (name === nameOrId && !revokedAt));
  if (token) return token.id;
  // What was typed may be a secret, so it is not repeated.
  throw new UsageError('No token has that name or id. `flatsat tokens` lists them.');
}

function quotasOf({ boards, queuedRuns, storage, requestsPerSecond }: QuotaFlags): Quotas {
  const quotas = Object.entries({ boards, queuedRuns, storageBytes: storage, requestsPerSecond });
  return Object.fromEntries(quotas.map(([name, value]) => [name, value === 'none' ? null : value]));
}

function print(json: boolean | undefined, items: object[], rows: string[][]): void {
  if (json) process.stdout.write(`${JSON.stringify(items, null, 2)}\n`);
  else printLines(columns(rows));
}
