import type { AddressInfo } from 'node:net';
import multipart from '@fastify/multipart';
import swagger from '@fastify/swagger';
import swaggerUi from '@fastify/swagger-ui';
import Fastify, { type FastifyBaseLogger, type FastifyInstance } from 'fastify';
import type { Lab } from '../lab/lab.js';
import { loadDescription } from './description.js';
import { isLoopback, requireOwnOrigin } from './origin.js';
import { handleClientError, handleError, handleUnknownRoutes } from './problems.js';
import { json } from './replies.js';
import { addRoute, type Handlers } from './router.js';
import { boardRoutes } from './routes/boards.js';
import { extensionRoutes } from './routes/extensions.js';
import { recordRoutes } from './routes/records.js';
import { runRoutes } from './routes/runs.js';
import { acceptUpgrades } from './websocket.js';

/** How long a client may take to send its request. */
const REQUEST_TIMEOUT_MS = 600_000;
const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+\s*(;|$)/;

export async function buildApp(lab: Lab, logger: FastifyBaseLogger): Promise<FastifyInstance> {
  const { document, operations } = loadDescription();
  const app = Fastify({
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
  app.setErrorHandler(handleError);
  handleUnknownRoutes(app, operations);
  acceptUpgrades(app);

  let onLoopback: boolean | undefined;
  app.addHook('onRequest', async ({ headers }) => {
    onLoopback ??= isLoopback((app.server.address() as AddressInfo | null)?.address ?? 'localhost');
    requireOwnOrigin(headers, onLoopback);
    // Fastify would refuse a content type that it cannot parse, and no route depends on one.
    if (!MEDIA_TYPE.test(headers['content-type'] ?? '')) delete headers['content-type'];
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
    ...runRoutes(lab),
    ...extensionRoutes(lab),
  };
  for (const operation of operations) addRoute(app, operation, handlers);
  return app;
}
