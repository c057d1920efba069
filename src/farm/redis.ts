import { Redis, type RedisOptions } from 'ioredis';
import type { Logger } from '../lab/context.js';

const RECONNECT_MS = 500;

/** Keeps trying for as long as Redis is away, and logs only the changes. */
export function connectRedis(url: string, logger: Logger, options: RedisOptions): Redis {
  const redis = new Redis(url, { ...options, retryStrategy: () => RECONNECT_MS });
  const { host } = new URL(url);
  let reported = false;
  // An error's other fields may hold the password.
  redis.on('error', ({ message }: Error) => {
    if (!reported) logger.error({ redis: host, cause: message }, 'Redis cannot be reached');
    reported = true;
  });
  redis.on('ready', () => {
    logger.info({ redis: host }, 'Redis is connected');
    reported = false;
  });
  return redis;
}
