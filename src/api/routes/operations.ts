/** What operators and those who share a service need: tokens, leases, pins, deleting, workers and metrics. */
import type { Coordinator } from '../../farm/coordinator.js';
import { conflict, messageOf, unavailable } from '../../lab/errors.js';
import type { Lab } from '../../lab/lab.js';
import { callerOf } from '../access.js';
import type { Metrics } from '../metrics.js';
import { created, json, nothing, type Reply } from '../replies.js';
import type { Handlers } from '../router.js';
import { webSocket } from '../websocket.js';

type Ids =
  | Extract<keyof Handlers, `${string}${'Token' | 'Lease' | 'Pin' | 'Worker' | 'Storage'}${string}`>
  | 'getReadiness'
  | 'getMetrics';

export function operationRoutes(
  lab: Lab,
  farm: Coordinator | undefined,
  metrics: Metrics,
): Pick<Handlers, Ids> {
  const { boards, clusters, leases, removal, retention } = lab;
  const { tokens, quotas, logger } = lab.context;
  return {
    getReadiness() {
      try {
        lab.requireReady();
        farm?.requireReady();
      } catch (error) {
        throw unavailable(`The service is not ready: ${messageOf(error)}`);
      }
      return json({ status: 'ok' });
    },
    async getMetrics(): Promise<Reply> {
      const text = await metrics.read();
      return (reply) => reply.type(metrics.contentType).send(text);
    },

    async createToken({ body, request }) {
      const { token, secret } = tokens.create(await body());
      logger.info({ token: token.id, right: token.right, by: callerOf(request).id }, 'token made');
      const value = { ...quotas.show(token), secret };
      return created('/v1/tokens', { value, isNew: true });
    },
    listTokens: () =>
      json({
        items: tokens
          .list()
          .toReversed()
          .map((token) => quotas.show(token)),
        next: null,
      }),
    getOwnToken: ({ request }) => json(quotas.show(callerOf(request))),
    getToken: ({ id }) => json(quotas.show(tokens.get(id))),
    setTokenQuotas: async ({ id, body }) => json(quotas.show(tokens.setQuotas(id, await body()))),
    revokeToken({ id, request }) {
      tokens.revoke(id);
      logger.info({ token: id, by: callerOf(request).id }, 'token revoked');
      return nothing();
    },

    async renewLease({ id, body }) {
      const { seconds } = await body();
      return json(leases.renew(boards.get(id).id, seconds));
    },
    getLease: ({ id }) => json(leases.get(boards.get(id).id)),
    releaseLease({ id }) {
      leases.release(boards.get(id).id);
      return nothing();
    },
    async renewClusterLease({ id, body }) {
      const { seconds } = await body();
      return json(leases.renew(clusters.get(id).id, seconds));
    },
    getClusterLease: ({ id }) => json(leases.get(clusters.get(id).id)),
    releaseClusterLease({ id }) {
      leases.release(clusters.get(id).id);
      return nothing();
    },

    listPins: ({ query }) => json(removal.pins(query)),
    putPin: ({ id }) => json(removal.pin(id, true)),
    deletePin({ id }) {
      removal.pin(id, false);
      return nothing();
    },
    getStorage: () => json(retention.storage()),
    cleanUpStorage: async () => json(await retention.cleanUp()),

    listWorkers: () => json({ items: farm?.workers() ?? [], next: null }),
    linkWorker({ query, request }) {
      if (!farm) throw conflict('This service runs its own runs. Start it with --redis to give it workers.');
      farm.requireWelcome(query);
      return webSocket(
        (socket) => farm.admit(socket, { ...query, address: request.ip }),
        farm.maxMessageBytes,
      );
    },
  };
}
