import { formatRatio, printHeading, printRow } from '../figures.js';
import type { Part } from '../part.js';
import { type Service, withService } from '../service.js';
import { BenchError, secondsFor } from '../timing.js';

const FACTOR = 10;
const MB = 1e6;
const WRITE_BYTES = 50_000;

interface Load {
  name: string;
  size: number;
  run(service: Service, size: number): Promise<unknown>;
}

async function runSuite(service: Service, example: string, size: number): Promise<void> {
  const image = await service.upload(`examples/${example}.elf`);
  const suite = await service.post('/v1/suites?wait=600', {
    runs: Array.from({ length: size }, () => ({ image })),
  });
  if (suite.state !== 'finished') throw new BenchError('The suite did not finish.');
}

async function holdBoards(service: Service, size: number): Promise<void> {
  const image = await service.upload('examples/echo.elf');
  for (let count = 0; count < size; count++) await service.post('/v1/boards', { image, pace: 'realtime' });
}

async function echo(service: Service, size: number): Promise<void> {
  const { id } = await service.post('/v1/boards', { image: await service.upload('examples/echo.elf') });
  for (let sent = 0; sent < size; sent += WRITE_BYTES) {
    await service.post(`/v1/boards/${id}/console`, Buffer.alloc(WRITE_BYTES, 'x'));
  }
  for (let read = 0; read < size;)
    read += (await service.get(`/v1/boards/${id}/console?offset=${read}`)).length;
}

async function storeAndList(service: Service, size: number): Promise<void> {
  await runSuite(service, 'crash', size);
  let page = await service.get('/v1/fatal-errors');
  while (page.next) page = await service.get(`/v1/fatal-errors?cursor=${page.next}`);
}

const LOADS: Load[] = [
  { name: 'runs', size: 500, run: (service, size) => runSuite(service, 'hello', size) },
  { name: 'boards', size: 100, run: holdBoards },
  { name: 'console bytes', size: 1_000_000, run: echo },
  { name: 'records', size: 200, run: storeAndList },
];

/** On a fresh service, after one item of the same work. */
function measure(load: Load, size: number): Promise<{ seconds: number; bytes: number }> {
  return withService(async (service) => {
    await load.run(service, 1);
    const idleBytes = service.peakBytes;
    const seconds = await secondsFor(() => load.run(service, size));
    return { seconds, bytes: service.peakBytes - idleBytes };
  });
}

export const scaling: Part = {
  name: 'scaling',
  about: `what ${FACTOR} times the work costs the service in time and in added peak memory`,
  async run() {
    printHeading('Work', 'size', 'time', 'time grows', 'memory', 'memory grows');
    for (const load of LOADS) {
      const [small, large] = [await measure(load, load.size), await measure(load, FACTOR * load.size)];
      printRow(
        load.name,
        String(FACTOR * load.size),
        `${large.seconds.toFixed(2)} s`,
        formatRatio(large.seconds / small.seconds),
        `${Math.round(large.bytes / MB)} MB`,
        formatRatio(large.bytes / small.bytes),
      );
    }
  },
};
