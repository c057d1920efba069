/** A real `flatsat serve` on loopback, with a data folder of its own. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Missing } from './part.js';
import { BenchError, ENVIRONMENT, flatsat } from './timing.js';

const BYTES_PER_KIB = 1024;
/** Linux counts a process's time in these. */
const TICKS_PER_SECOND = 100;
const USER_AND_SYSTEM_TIME = [11, 12];

/** Replies are the service's own, and the benchmark reads few of their fields. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Reply = any;

export class Service {
  private readonly agent = new Agent({ keepAlive: true });

  constructor(
    readonly url: string,
    private readonly pid: number,
  ) {}

  get(path: string): Promise<Reply> {
    return this.call('GET', path);
  }

  post(path: string, body: object | Uint8Array = {}): Promise<Reply> {
    return this.call('POST', path, body instanceof Uint8Array ? body : JSON.stringify(body));
  }

  /** Returns the image's id. */
  async upload(path: string): Promise<string> {
    return (await this.post('/v1/images', readFileSync(path))).id;
  }

  /** The most that has been resident at once. */
  get peakBytes(): number {
    return Number(/VmHWM:\s*(\d+)/.exec(this.procFile('status'))![1]) * BYTES_PER_KIB;
  }

  get cpuSeconds(): number {
    const fields = this.procFile('stat').split(') ')[1]!.split(' ');
    return USER_AND_SYSTEM_TIME.reduce((sum, field) => sum + Number(fields[field]), 0) / TICKS_PER_SECOND;
  }

  async call(method: string, path: string, body?: string | Uint8Array): Promise<Reply> {
    const [response] = await once(
      request(this.url + path, { method, agent: this.agent }).end(body),
      'response',
    );
    const bytes = await buffer(response);
    if (response.statusCode >= 400) throw new BenchError(`${method} ${path} was refused: ${bytes}`);
    return response.headers['content-type']?.includes('json') ? JSON.parse(bytes.toString()) : bytes;
  }

  private procFile(name: string): string {
    if (process.platform !== 'linux')
      throw new Missing("It reads the service's memory and time from Linux's /proc.");
    return readFileSync(`/proc/${this.pid}/${name}`, 'utf8');
  }
}

export async function withService<Result>(
  use: (service: Service) => Promise<Result>,
  flags: string[] = [],
): Promise<Result> {
  const data = mkdtempSync(join(tmpdir(), 'flatsat-bench-'));
  const [program, ...parameters] = flatsat(
    'serve',
    '--port',
    '0',
    '--data',
    data,
    '--log-level',
    'error',
    ...flags,
  );
  const child = spawn(program, parameters, { stdio: ['ignore', 'pipe', 'inherit'], env: ENVIRONMENT });
  const ended = once(child, 'exit');
  try {
    const [greeting] = await Promise.race([once(child.stdout, 'data'), ended]);
    const url = /listening on (\S+)/.exec(String(greeting))?.[1];
    if (!url) throw new BenchError('The service did not start.');
    return await use(new Service(url, child.pid!));
  } finally {
    child.kill('SIGKILL');
    await ended;
    rmSync(data, { recursive: true });
  }
}
