import type { Server as TlsServer } from 'node:tls';
import type { FastifyInstance } from 'fastify';
import type { Coordinator } from '../farm/coordinator.js';
import { checkRedisUrl } from '../farm/redis-url.js';
import { Lab, type LabOptions } from '../lab/lab.js';
import { createLog } from '../lab/log.js';
import { buildApp } from './app.js';
import { listen, readCredentials, requireLoopback, type TlsFiles, urlOf } from './listening.js';

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 8080;
/** Once the boards are saved, replies that are under way get this long. */
const DRAIN_MS = 200;

export interface ServiceOptions extends Omit<LabOptions, 'logger' | 'farm'>, TlsFiles {
  host?: string;
  /** 0 takes any free port. */
  port?: number;
  /** Listen beyond loopback although there is no `token`. */
  allowAnonymous?: boolean;
  /** The URL of the Redis through which workers get the runs. */
  redis?: string;
  /** One of pino's levels. The log goes to standard error. */
  logLevel?: string;
}

export interface Service {
  url: string;
  lab: Lab;
  /** Reads the certificate and its key again. If they are wrong, it logs why and keeps the old ones. */
  reloadCertificate(): void;
  /** Checkpoints the live boards, so that they come back paused, and ends the service. */
  close(): Promise<void>;
}

export async function startService(options: ServiceOptions = {}): Promise<Service> {
  const { host = DEFAULT_HOST, port = DEFAULT_PORT, token, redis, logLevel = 'info' } = options;
  if (token === undefined && !options.allowAnonymous) await requireLoopback(host);
  const credentials = readCredentials(options);
  const logger = createLog(logLevel, [token, ...(redis === undefined ? [] : checkRedisUrl(redis))]);

  const lab = Lab.open({ ...options, logger, farm: redis !== undefined });
  let farm: Coordinator | undefined;
  try {
    if (redis !== undefined) farm = new (await import('../farm/coordinator.js')).Coordinator(lab, redis);
    const app = await buildApp(lab, logger, { farm, credentials });
    await listen(app, host, port);
    let closing: Promise<void> | undefined;
    return {
      url: urlOf(app, credentials ? 'https' : 'http'),
      lab,
      reloadCertificate: () => reloadCertificate(app, options),
      close: () => (closing ??= close(app, lab, farm)),
    };
  } catch (error) {
    farm?.close();
    await lab.close();
    throw error;
  }
}

function reloadCertificate(app: FastifyInstance, files: TlsFiles): void {
  try {
    const credentials = readCredentials(files);
    if (credentials) (app.server as unknown as TlsServer).setSecureContext(credentials);
  } catch (err) {
    app.log.error({ err }, 'the certificate was not replaced');
  }
}

async function close(app: FastifyInstance, lab: Lab, farm: Coordinator | undefined): Promise<void> {
  farm?.close();
  const closed = app.close();
  await lab.stop();
  const impatience = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
  await closed;
  clearTimeout(impatience);
  await lab.close();
}
