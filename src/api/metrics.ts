/** What Prometheus reads. No label holds a user's text, so the number of series is bounded. */
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { collectDefaultMetrics, Counter, exponentialBuckets, Gauge, Histogram, Registry } from 'prom-client';
import type { Coordinator } from '../farm/coordinator.js';
import type { Lab } from '../lab/lab.js';
import type { Operation } from './description.js';

/** From 4 ms to 17 minutes. */
const SECONDS_BUCKETS = exponentialBuckets(0.004, 4, 10);
/** The default would wake an idle service a hundred times a second. */
const LAG_SAMPLE_MS = 100;

let processMetrics: Registry | undefined;

export interface Metrics {
  contentType: string;
  read(): Promise<string>;
}

export function keepMetrics(
  app: FastifyInstance,
  lab: Lab,
  farm: Coordinator | undefined,
  operationOf: (request: FastifyRequest) => Operation | undefined,
): Metrics {
  const registry = new Registry();
  const about = (name: string, help: string): { name: string; help: string; registers: Registry[] } => ({
    name: `flatsat_${name}`,
    help,
    registers: [registry],
  });
  const gauge = (name: string, help: string, read: () => number): Gauge =>
    new Gauge({
      ...about(name, help),
      collect(): void {
        this.set(read());
      },
    });

  const { store, pool } = lab.context;
  gauge('runs_queued', 'Runs that wait for a place.', () => store.runs.count('queued'));
  gauge('runs_running', 'Runs that have a place.', () => store.runs.count('running'));
  gauge('boards_live', "Boards in this host's threads.", () => pool.boardCount);
  gauge('threads', "This host's worker threads.", () => pool.workers.size);
  gauge('database_bytes', 'The pages of the database that are in use.', () => store.space.databaseBytes());
  gauge('image_bytes', 'The stored images.', () => store.space.imageBytes());
  gauge('disk_free_bytes', "Room on the data folder's disk.", () => store.space.disk()?.freeBytes ?? NaN);
  if (farm) {
    gauge('farm_workers', 'Connected workers.', () => farm.workers().length);
    gauge('farm_places', 'Runs that the workers can hold at the fast pace.', () => farm.places('fast'));
    gauge('farm_redis_up', '1 while Redis is connected.', () => Number(farm.redisConnected));
  }

  const finished = new Counter({
    ...about('runs_finished_total', 'Finished runs.'),
    labelNames: ['verdict'],
  });
  const instructions = new Counter(about('run_instructions_total', "Finished runs' instructions."));
  const waited = new Histogram({
    ...about('run_queue_seconds', 'Time in the queue.'),
    buckets: SECONDS_BUCKETS,
  });
  const took = new Histogram({ ...about('run_wall_seconds', "Runs' wall time."), buckets: SECONDS_BUCKETS });
  lab.queue.onFinished = (run) => {
    finished.inc({ verdict: run.verdict! });
    if (run.startedAt === null || run.reusedFrom !== undefined) return;
    instructions.inc(run.instructions);
    waited.observe(Math.max(0, Date.parse(run.startedAt) - Date.parse(run.createdAt)) / 1000);
    took.observe(run.wallSeconds);
  };

  const requests = new Counter({
    ...about('http_requests_total', 'Answered requests.'),
    labelNames: ['operation', 'status'],
  });
  const durations = new Histogram({
    ...about('http_request_seconds', 'Time to the end of a reply, with any wait that was asked for.'),
    labelNames: ['operation'],
    buckets: SECONDS_BUCKETS,
  });
  app.addHook('onResponse', (request, reply, done) => {
    const operation = operationOf(request)?.operationId ?? 'other';
    requests.inc({ operation, status: reply.statusCode });
    durations.observe({ operation }, reply.elapsedTime / 1000);
    done();
  });

  return {
    contentType: registry.contentType,
    read: () => Registry.merge([registry, ofProcess()]).metrics(),
  };
}

/** These cannot be stopped, so they start when they are first read, and once for the process. */
function ofProcess(): Registry {
  if (!processMetrics) {
    processMetrics = new Registry();
    collectDefaultMetrics({ register: processMetrics, eventLoopMonitoringPrecision: LAG_SAMPLE_MS });
  }
  return processMetrics;
}
