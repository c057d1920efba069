/** Real services, workers and Redis servers as child processes on loopback, which end with their test. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Redis } from 'ioredis';
import { onTestFinished, vi } from 'vitest';
import { folderWith } from '../support/cli.js';
import { Holder, SECRET } from './clients.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli/flatsat.js', import.meta.url));
const KEPT_OUTPUT = 1 << 20;
export const REDIS_PASSWORD = 'a password/for Redis';

/** For tests that start processes, which a loaded machine makes slow. */
export const PATIENT = { timeout: 300_000 };

export const soon = <Result>(check: () => Result | Promise<Result>) =>
  vi.waitFor(check, { timeout: 120_000, interval: 100 });

/** A size that an environment variable can raise, for a long trial. */
export const sizeOf = (variable: string, usual: number) => Number(process.env[variable] ?? usual);

export class Child {
  readonly process: ChildProcess;
  readonly exited: Promise<number | null>;
  /** The end of both of its streams. */
  output = '';

  constructor([program, ...args]: string[], env = {}) {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('FLATSAT_'));
    this.process = spawn(program, args, { env: { ...Object.fromEntries(inherited), ...env } });
    for (const stream of [this.process.stdout, this.process.stderr])
      stream
        .setEncoding('utf8')
        .on('data', (text) => (this.output = (this.output + text).slice(-KEPT_OUTPUT)));
    this.exited = once(this.process, 'close').then(([status]) => status);
    onTestFinished(async () => void (await this.end('SIGKILL')));
  }

  end(signal: NodeJS.Signals) {
    this.process.kill(signal);
    return this.exited;
  }

  async prints(pattern: RegExp) {
    await soon(() => {
      if (!pattern.test(this.output) && this.process.exitCode === null)
        throw new Error(`No ${pattern} in ${this.output}`);
    });
    const match = pattern.exec(this.output);
    if (!match) throw new Error(`It exited without ${pattern}: ${this.output}`);
    return match;
  }
}

export const flatsatProcess = (args: string[], env = {}) =>
  new Child([process.execPath, COMMAND, ...args], { FLATSAT_TOKEN: SECRET, ...env });

/** `flatsat serve` with a token. It keeps its port and its folder through a restart. */
export class Served {
  readonly api = new Holder();
  child: Child;

  constructor(
    private readonly flags: string[] = [],
    readonly data = folderWith(),
    private readonly env = {},
  ) {}

  async start() {
    const port = this.api.url ? new URL(this.api.url).port : '0';
    this.child = flatsatProcess(
      ['serve', '--port', port, '--data', this.data, '--workers', '2', ...this.flags],
      this.env,
    );
    [, this.api.url] = await this.child.prints(/listening on (\S+)\n/);
    return this;
  }

  async restart(signal: NodeJS.Signals) {
    await this.child.end(signal);
    return this.start();
  }
}

/** It saves nothing, so a restart empties it. */
export class RedisServer {
  child: Child;
  private port: number;

  get url() {
    return `redis://:${encodeURIComponent(REDIS_PASSWORD)}@127.0.0.1:${this.port}`;
  }

  async start() {
    this.port ??= await freePort();
    const settings = {
      bind: '127.0.0.1',
      port: this.port,
      dir: folderWith(),
      save: '',
      requirepass: REDIS_PASSWORD,
    };
    this.child = new Child([
      'redis-server',
      ...Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]),
    ]);
    await this.child.prints(/Ready to accept/);
    return this;
  }

  async call(command: string, ...args: string[]) {
    const client = new Redis(this.url);
    return client.call(command, ...args).finally(() => client.disconnect());
  }
}

export class Farm {
  readonly redis = new RedisServer();
  service: Served;
  private workerSecret: string;

  get api() {
    return this.service.api;
  }

  async start(flags: string[] = []) {
    await this.redis.start();
    this.service = await new Served(['--redis', this.redis.url, ...flags]).start();
    this.workerSecret = (await this.api.grant('worker')).secret;
    return this;
  }

  /** Resolves when it is ready for runs. */
  async addWorker(name: string, flags: string[] = []) {
    const cache = folderWith();
    const places = ['--server', this.api.url, '--redis', this.redis.url, '--cache', cache];
    const child = flatsatProcess(['worker', '--name', name, '--workers', '1', ...places, ...flags], {
      FLATSAT_TOKEN: this.workerSecret,
    });
    await this.listed(name, ({ state }) => state === 'ready');
    return Object.assign(child, { name, cache });
  }

  /** The worker as the service lists it, once `holds` for it. */
  listed(name: string, holds = (_worker) => true) {
    return soon(async () => {
      const { items } = await this.api.get('/v1/workers');
      const worker = items.find((each) => each.name === name && holds(each));
      if (!worker) throw new Error(`${name} is not as expected in ${JSON.stringify(items)}`);
      return worker;
    });
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
