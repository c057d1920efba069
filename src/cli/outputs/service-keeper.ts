import { type Client, rawBody, runEvents, unwrap } from '../../client/index.js';
import { ensureImage } from '../server-images.js';
import type { Keeper } from './keeper.js';

export function serviceKeeper(client: Client): Keeper {
  const streamOf = (id: string): { params: { path: { id: string } }; parseAs: 'stream' } => ({
    params: { path: { id } },
    parseAs: 'stream',
  });
  return {
    isService: true,
    addImage: (path, raw) => ensureImage(client, path, raw),
    importCheckpoint: async (file) => (await unwrap(client.POST('/v1/checkpoints', rawBody(file)))).id,
    checkpointFile: async (id) => (await unwrap(client.GET('/v1/checkpoints/{id}/file', streamOf(id))))!,
    events: (run) => runEvents(client, run),
    artifacts: async (id) =>
      (await unwrap(client.GET('/v1/runs/{id}/artifacts', { params: { path: { id } } }))).items,
    async artifact(id, name) {
      const options = { params: { path: { id, name } }, parseAs: 'arrayBuffer' } as const;
      return new Uint8Array(await unwrap(client.GET('/v1/runs/{id}/artifacts/{name}', options)));
    },
    async cluster(run) {
      const { cluster: id } = await unwrap(client.GET('/v1/runs/{id}', { params: { path: { id: run } } }));
      return id === undefined
        ? undefined
        : unwrap(client.GET('/v1/clusters/{id}', { params: { path: { id } } }));
    },
    pcap: async (id) => (await unwrap(client.GET('/v1/clusters/{id}/pcap', streamOf(id))))!,
    syslog: (id, cursor) =>
      unwrap(client.GET('/v1/clusters/{id}/syslog', { params: { path: { id }, query: { cursor } } })),
    console: async (id) => (await unwrap(client.GET('/v1/boards/{id}/console', streamOf(id))))!,
  };
}
