import { type Client, rawBody, runEvents, unwrap } from '../../client/index.js';
import type { Keeper } from './keeper.js';

export function serviceKeeper(client: Client): Keeper {
  return {
    importCheckpoint: async (file) => (await unwrap(client.POST('/v1/checkpoints', rawBody(file)))).id,
    async checkpointFile(id) {
      const options = { params: { path: { id } }, parseAs: 'stream' } as const;
      return (await unwrap(client.GET('/v1/checkpoints/{id}/file', options)))!;
    },
    events: (run) => runEvents(client, run),
    artifacts: async (id) =>
      (await unwrap(client.GET('/v1/runs/{id}/artifacts', { params: { path: { id } } }))).items,
    async artifact(id, name) {
      const options = { params: { path: { id, name } }, parseAs: 'arrayBuffer' } as const;
      return new Uint8Array(await unwrap(client.GET('/v1/runs/{id}/artifacts/{name}', options)));
    },
  };
}
