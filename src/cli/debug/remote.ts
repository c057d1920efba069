import { basename } from 'node:path';
import { type Client, rawBody, type RunRequest, unwrap } from '../../client/index.js';
import { connect, imageId, upload } from '../server.js';
import { openTunnel } from './port.js';
import { joinTerminal, readSubjectFile, type Subject } from './subject.js';

export type Collection = 'boards' | 'runs' | 'fatal-errors' | 'checkpoints';

export async function remoteRecord(server: string, collection: Collection, id: string): Promise<Subject> {
  const client = connect(server);
  const { image } = await unwrap<{ image: string }>(
    client.GET(`/v1/${collection}/{id}`, { params: { path: { id } } }),
  );
  return {
    image: await download(client, image),
    open: () => openTunnel(server, `/v1/${collection}/${id}/gdb/tunnel`),
    close: async () => {},
  };
}

/** Sends a file to the service. An executable gets a paused board, which is deleted afterwards. */
export async function remoteFile(server: string, path: string, request: RunRequest): Promise<Subject> {
  const client = connect(server);
  const { bytes, isCheckpoint } = await readSubjectFile(path);
  if (isCheckpoint) {
    const { id } = await unwrap(client.POST('/v1/checkpoints', rawBody(bytes)));
    return remoteRecord(server, 'checkpoints', id);
  }
  const raw = request.loadAddress !== undefined;
  await upload(client, bytes, raw);
  const body = { ...request, image: imageId(bytes), name: basename(path), paused: true };
  const { id } = await unwrap(client.POST('/v1/boards', { body }));
  const console = await openTunnel(server, `/v1/boards/${id}/console/tunnel`);
  return {
    image: raw ? undefined : bytes,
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
