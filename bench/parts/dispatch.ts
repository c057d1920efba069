import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { printHeading, printRow } from '../figures.js';
import { needPrograms, type Part } from '../part.js';
import { type Service, withService } from '../service.js';
import { BenchError, ENVIRONMENT, flatsat } from '../timing.js';

const WORKERS = 2;
const THREADS = 2;
const WARM_UP_RUNS = 300;
const RUNS = 2000;
/** A failing run costs more: it stores a record and a checkpoint. */
const KINDS = { passing: 'examples/hello.elf', crashing: 'examples/crash.elf' };

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function runSuite(service: Service, image: string, count: number): Promise<void> {
  const suite = await service.post('/v1/suites?wait=600', { runs: Array(count).fill({ image }) });
  if (suite.finished !== count || suite.counts.invalid)
    throw new BenchError('The farm did not finish the suite.');
}

async function measure(service: Service, runs: number): Promise<void> {
  printHeading('Runs', 'a second', 'a CPU second');
  for (const [kind, file] of Object.entries(KINDS)) {
    const image = await service.upload(file);
    await runSuite(service, image, WARM_UP_RUNS);
    const [start, cpuBefore] = [performance.now(), service.cpuSeconds];
    await runSuite(service, image, runs);
    const seconds = [(performance.now() - start) / 1000, service.cpuSeconds - cpuBefore];
    printRow(kind, ...seconds.map((each) => (runs / each).toFixed(0)));
  }
}

export const dispatch: Part = {
  name: 'dispatch',
  about: "how many runs a farm's coordinator admits, dispatches and stores",
  optional: true,
  async run({ scale }) {
    needPrograms({ 'redis-server': 'redis-server' });
    const runs = Math.ceil(RUNS * scale);
    console.log(
      `Suites of ${runs} short runs on ${WORKERS} workers. CPU time is that of the coordinator's process.\n`,
    );
    const folder = mkdtempSync(join(tmpdir(), 'flatsat-bench-'));
    const children: ChildProcess[] = [];
    const start = ([program, ...parameters]: string[]): void =>
      void children.push(spawn(program!, parameters, { stdio: 'ignore', env: ENVIRONMENT }));
    try {
      const port = String(await freePort());
      start(['redis-server', '--bind', '127.0.0.1', '--port', port, '--dir', folder, '--save', '']);
      await once(children[0]!, 'spawn');
      const redis = ['--redis', `redis://127.0.0.1:${port}`];
      await withService(async (service) => {
        for (let index = 0; index < WORKERS; index++) {
          const own = ['--workers', String(THREADS), '--cache', join(folder, String(index))];
          start(flatsat('worker', '--server', service.url, ...redis, ...own));
        }
        await measure(service, runs);
      }, redis);
    } finally {
      const live = children.filter((child) => child.exitCode === null);
      await Promise.all(live.map((child) => child.kill('SIGKILL') && once(child, 'exit')));
      rmSync(folder, { recursive: true });
    }
  },
};
