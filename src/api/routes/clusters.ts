import type { Page } from '../../contract/types.js';
import type { Lab } from '../../lab/lab.js';
import { MAX_WRITE_BYTES, readBytes } from '../bodies.js';
import { created, events, json, nothing, stream } from '../replies.js';
import type { Handlers } from '../router.js';

type Ids = Exclude<Extract<keyof Handlers, `${string}Cluster${string}`>, `${string}Lease`>;

const whole = <Item>(items: Item[]): Page<Item> => ({ items, next: null });

export function clusterRoutes({ clusters, checkpoints, leases }: Lab): Pick<Handlers, Ids> {
  return {
    async createCluster({ body, query, signal }) {
      const request = await body();
      const { id, stop } = await clusters.create(request);
      if (request.leaseSeconds !== undefined && !stop) leases.renew(id, request.leaseSeconds);
      return created('/v1/clusters', { value: await clusters.wait(id, query.wait, signal), isNew: true });
    },
    listClusters: ({ query }) => json(clusters.list(query)),
    getCluster: async ({ id, query, signal }) => json(await clusters.wait(id, query.wait, signal)),
    async deleteCluster({ id }) {
      await clusters.delete(id);
      return nothing();
    },
    async pauseCluster({ id, body }) {
      await body();
      await clusters.pause(id);
      return json(clusters.get(id));
    },
    async resumeCluster({ id, body, query, signal }) {
      await clusters.resume(id, await body());
      return json(await clusters.wait(id, query.wait, signal));
    },
    async resetCluster({ id, body, query, signal }) {
      await clusters.reset(id, await body());
      return json(await clusters.wait(id, query.wait, signal));
    },
    async createClusterCheckpoint({ id, body }) {
      const value = await clusters.checkpoint(id, (await body()).name);
      return created('/v1/checkpoints', { value, isNew: true });
    },
    listClusterCheckpoints: ({ id, query }) =>
      json(checkpoints.list({ ...query, cluster: clusters.get(id).id })),

    async getClusterConsole({ id, query, signal }) {
      await clusters.wait(id, query.wait, signal);
      return stream(clusters.read.console(id, { ...query, signal }));
    },
    getClusterEvents: ({ id, lastEventId, signal }) =>
      events(clusters.read.events(id, { after: lastEventId, signal })),
    async getClusterCapture({ id, query, signal }) {
      await clusters.wait(id, query.wait, signal);
      return stream(clusters.read.capture(id, { ...query, signal }), {
        'content-type': 'application/vnd.tcpdump.pcap',
        'content-disposition': `attachment; filename="${id}.pcap"`,
      });
    },
    listClusterSyslog: ({ id, query }) => json(clusters.read.syslog(id, query)),
    listClusterInputs: ({ id, query }) => json(clusters.read.inputs(id, query)),
    getClusterGateway: async ({ id }) => json(await clusters.gatewayStatistics(id)),

    listClusterLinks: ({ id }) => json(whole(clusters.get(id).links)),
    getClusterLink: ({ id, params }) => json(clusters.link(id, params.board)),
    async changeClusterLink({ id, params, body }) {
      await clusters.changeLink(id, params.board, await body());
      return json(clusters.link(id, params.board));
    },

    listClusterFiles: ({ id }) => json(whole(clusters.get(id).files)),
    async putClusterFile({ id, params, request }) {
      await clusters.putFile(id, params.name, await readBytes(request, 'file', MAX_WRITE_BYTES));
      return nothing();
    },
    async deleteClusterFile({ id, params }) {
      await clusters.deleteFile(id, params.name);
      return nothing();
    },

    listClusterForwards: ({ id }) => json(whole(clusters.get(id).forwards)),
    async openClusterForward({ id, body }) {
      const value = await clusters.openForward(id, await body());
      return created(`/v1/clusters/${id}/forwards`, { value, isNew: true });
    },
    async closeClusterForward({ id, params }) {
      await clusters.closeForward(id, params.forward);
      return nothing();
    },
  };
}
