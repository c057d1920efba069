import { basename } from 'node:path';
import { type Client, type RunRequest, type Stop, unwrap } from '../../client/index.js';
import { connect, ensureSource } from '../server.js';
import { openTunnel } from './port.js';
import { joinTerminal, type Subject } from './subject.js';

export type Collection = 'boards' | 'runs' | 'fatal-errors' | 'checkpoints';

/** What the records of those have that matters here. */
interface Described {
  image: string;
  cause?: string | null;
  message?: string;
  stop?: Stop | null;
}

export async function remoteRecord(server: string, collection: Collection, id: string): Promise<Subject> {
  const client = connect(server);
  const { image, cause, message, stop } = await unwrap<Described>(
    client.GET(`/v1/${collection}/{id}`, { params: { path: { id } } }),
  );
  return {
    image: await download(client, image),
    cause: cause ?? message ?? stop?.message,
    open: () => openTunnel(server, `/v1/${collection}/${id}/gdb/tunnel`),
    close: async () => {},
  };
}

/** Sends a file to the service. An executable gets a paused board, which is deleted afterwards. */
export async function remoteFile(server: string, path: string, request: RunRequest): Promise<Subject> {
  const client = connect(server);
  const source = await ensureSource(client, path, request.loadAddress !== undefined);
  if ('checkpoint' in source) return remoteRecord(server, 'checkpoints', source.checkpoint);
  const image = await download(client, source.image);
  const body = { ...request, ...source, name: basename(path), paused: true };
  const { id } = await unwrap(client.POST('/v1/boards', { body }));
  const console = await openTunnel(server, `/v1/boards/${id}/console/tunnel`);
  return {
    image,
    open: () => openTunnel(server, `/v1/boards/${id}/gdb/tunnel`),
    showConsole: () => joinTerminal(console),
    close: async () => void (await client.DELETE('/v1/boards/{id}', { params: { path: { id } } })),
  };
}

async function download(client: Client, id: string): Promise<Uint8Array | undefined> {
  const params = { path: { id } };
  if ((await unwrap(client.GET('/v1/images/{id}', { params }))).format === 'raw') return undefined;
  return new Uint8Array(await unwrap(client.GET('/v1/images/{id}/file', { params, parseAs: 'arrayBuffer' })));
}
