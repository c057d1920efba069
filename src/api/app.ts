import type { AddressInfo } from 'node:net';
import multipart from '@fastify/multipart';
import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, type FastifyRequest } from 'fastify';
import type { Coordinator } from '../farm/coordinator.js';
import type { Lab } from '../lab/lab.js';
import { guard } from './access.js';
import { loadDescription, type Operation } from './description.js';
import type { Credentials } from './listening.js';
import { keepMetrics } from './metrics.js';
import { isLoopback, requireOwnOrigin } from './origin.js';
import { handleClientError, handleError, handleUnknownRoutes } from './problems.js';
import { json, STALL_SECONDS } from './replies.js';
import { addRoute, type Handlers, routeUrl } from './router.js';
import { analysisRoutes } from './routes/analyses.js';
import { boardRoutes } from './routes/boards.js';
import { debuggingRoutes } from './routes/debugging.js';
import { clusterRoutes } from './routes/clusters.js';
import { extensionRoutes } from './routes/extensions.js';
import { kernelRoutes } from './routes/kernel.js';
import { operationRoutes } from './routes/operations.js';
import { recordRoutes } from './routes/records.js';
import { runRoutes } from './routes/runs.js';
import { acceptUpgrades } from './websocket.js';

/** How long a client may take to send its request. */
const REQUEST_TIMEOUT_MS = 600_000;
export const MAX_CONNECTIONS = 16_384;
/** TCP's probes find the client that vanished without a word. */
const KEEP_ALIVE_PROBE_MS = 60_000;
const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+\s*(;|$)/;

export interface AppOptions {
  farm?: Coordinator;
  credentials?: Credentials;
}

export async function buildApp(
  lab: Lab,
  logger: FastifyBaseLogger,
  { farm, credentials }: AppOptions = {},
): Promise<FastifyInstance> {
  const { document, operations } = loadDescription();
  const app = Fastify({
    ...(credentials && ({ https: credentials } as object)),
    loggerInstance: logger,
    // A line for each request is for debugging; faults are logged at any level.
    childLoggerFactory: (parent, bindings) =>
      parent.child(bindings, parent.level === 'info' ? { level: 'warn' } : {}),
    requestTimeout: REQUEST_TIMEOUT_MS,
    return503OnClosing: false,
    routerOptions: { ignoreTrailingSlash: true },
    frameworkErrors: handleError,
    clientErrorHandler: handleClientError,
  });
  app.server.maxConnections = MAX_CONNECTIONS;
  app.server.on('connection', (socket) => socket.setKeepAlive(true, KEEP_ALIVE_PROBE_MS));
  app.setErrorHandler(handleError);
  handleUnknownRoutes(app, operations);
  acceptUpgrades(app);

  let onLoopback: boolean | undefined;
  app.addHook('onRequest', async ({ headers }) => {
    onLoopback ??= isLoopback((app.server.address() as AddressInfo | null)?.address ?? 'localhost');
    // A page has no token, so with tokens a proxy may pass on any Host.
    requireOwnOrigin(headers, onLoopback && !lab.context.tokens.required);
    // Fastify would refuse a content type that it cannot parse, and no route depends on one.
    if (!MEDIA_TYPE.test(headers['content-type'] ?? '')) delete headers['content-type'];
  });
  const byRoute = new Map(operations.map((each) => [`${each.method.toUpperCase()} ${routeUrl(each)}`, each]));
  const operationOf = ({ method, routeOptions }: FastifyRequest): Operation | undefined =>
    byRoute.get(`${method === 'HEAD' ? 'GET' : method} ${routeOptions.url}`);
  guard(app, lab.context, operationOf);
  const metrics = keepMetrics(app, lab, farm, operationOf);

  // Streams keep this time themselves, because they may be idle for longer.
  app.addHook('onSend', (request, _reply, _payload, done) => {
    request.socket.setTimeout(STALL_SECONDS * 1000);
    done();
  });

  // Routes read their own bodies.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _payload, done) => done(null));
  await app.register(multipart);

  await app.register(swagger, { mode: 'static', specification: { document: document as never } });
  await app.register(swaggerUi, { routePrefix: '/docs', theme: { title: 'flatsat API' } });

  const handlers: Handlers = {
    getHealth: () => json({ status: 'ok' }),
    getDescription: () => json(document),
    listMachines: async () => json({ items: await lab.machines(), next: null }),
    ...recordRoutes(lab),
    ...boardRoutes(lab),
    ...clusterRoutes(lab),
    ...runRoutes(lab),
    ...debuggingRoutes(lab),
    ...analysisRoutes(lab),
    ...operationRoutes(lab, farm, metrics),
    ...extensionRoutes(lab),
    ...kernelRoutes(lab),
  };
  for (const operation of operations) addRoute(app, operation, handlers);
  return app;
}
