import { availableParallelism, homedir, hostname } from 'node:os';
import { join } from 'node:path';
import { Cache } from '../../farm/cache.js';
import { checkRedisUrl } from '../../farm/redis-url.js';
import { work } from '../../farm/worker.js';
import { createLog } from '../../lab/log.js';
import type { ThreadOptions } from '../../lab/workers/thread.js';
import { withFile } from '../files.js';
import { watchInterrupts } from '../main.js';
import { serverUrl, tokenFromEnvironment } from '../server.js';

interface WorkerFlags extends ThreadOptions {
  server: string;
  redis: string;
  name?: string;
  workers?: number;
  cache?: string;
  cacheSize: number;
  logLevel: string;
}

export async function worker(flags: WorkerFlags): Promise<void> {
  const token = tokenFromEnvironment();
  const folder =
    flags.cache || join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'flatsat', 'images');
  const options = {
    ...flags,
    token,
    logger: createLog(flags.logLevel, [token, ...checkRedisUrl(flags.redis)]),
    server: serverUrl(flags.server),
    name: flags.name || `${hostname()}:${process.pid}`,
    threads: flags.workers ?? availableParallelism(),
    cache: withFile('keep images in', folder, () => new Cache(folder, flags.cacheSize)),
  };
  await work(options, watchInterrupts().signal);
}
