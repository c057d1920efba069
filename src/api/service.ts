import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import pino from 'pino';
import { messageOf } from '../lab/errors.js';
import { Lab } from '../lab/lab.js';
import { loadPlugins } from '../lab/plugins.js';
import { MiB } from '../sim/units.js';
import { buildApp } from './app.js';

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 8080;
/** Once the boards are saved, replies that are under way get this long. */
const DRAIN_MS = 200;
/** Log lines are dropped, rather than the service held up, while this much waits for its reader. */
const LOG_BACKLOG_BYTES = 8 * MiB;

export interface ServiceOptions {
  host?: string;
  /** 0 takes any free port. */
  port?: number;
  /** The data folder. Without one, everything is in memory. */
  data?: string;
  workers?: number;
  /** The files of plug-ins. */
  plugins?: string[];
  /** One of pino's levels. The log goes to standard error. */
  logLevel?: string;
}

export interface Service {
  url: string;
  lab: Lab;
  /** Checkpoints the live boards, so that they come back paused, and ends the service. */
  close(): Promise<void>;
}

export async function startService(options: ServiceOptions = {}): Promise<Service> {
  const { host = DEFAULT_HOST, port = DEFAULT_PORT, data, workers, logLevel = 'info' } = options;
  await loadPlugins(options.plugins);
  const destination = pino.destination({
    dest: process.stderr.fd,
    sync: false,
    maxLength: LOG_BACKLOG_BYTES,
  });
  const logger = pino({ level: logLevel }, destination);
  const lab = Lab.open({ data, workers, logger, plugins: options.plugins });
  try {
    const app = await buildApp(lab, logger);
    await listen(app, host, port);
    let closing: Promise<void> | undefined;
    return { url: urlOf(app), lab, close: () => (closing ??= close(app, lab)) };
  } catch (error) {
    await lab.close();
    throw error;
  }
}

async function listen(app: FastifyInstance, host: string, port: number): Promise<void> {
  try {
    await app.listen({ host, port });
  } catch (error) {
    const inUse = (error as { code?: string }).code === 'EADDRINUSE';
    const message = inUse
      ? `Port ${port} on ${host} is in use. Choose another port.`
      : `The service cannot listen on ${host} port ${port} (${messageOf(error)}). Check the host and port.`;
    throw new Error(message, { cause: error });
  }
}

function urlOf(app: FastifyInstance): string {
  const { address, family, port } = app.server.address() as AddressInfo;
  if (address === '0.0.0.0' || address === '::') return `http://localhost:${port}`;
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
}

async function close(app: FastifyInstance, lab: Lab): Promise<void> {
  const closed = app.close();
  await lab.stop();
  const impatience = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
  await closed;
  clearTimeout(impatience);
  await lab.close();
}
