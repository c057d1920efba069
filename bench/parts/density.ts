import { setTimeout as sleep } from 'node:timers/promises';
import { median } from '../figures.js';
import { needPrograms, type Part } from '../part.js';
import { needRtems } from '../peers.js';
import { type Reply, type Service, withService } from '../service.js';
import { BenchError, secondsFor } from '../timing.js';
import { build, COMPILER, scaled, WORKLOADS } from '../workloads.js';

const TICKING_BOARDS = 1000;
const BUSY_BOARDS = 4;
/** RTEMS's ticker ends after 35 seconds. */
const SETTLE_SECONDS = 5;
const WATCH_SECONDS = 10;
const REQUEST_GAP_MS = 10;
const ENDLESS = 10_000;
const MB = 1e6;

async function startBoards(service: Service, count: number, request: object): Promise<string[]> {
  const ids = [];
  while (ids.length < count) ids.push((await service.post('/v1/boards', request)).id);
  return ids;
}

/** Returns what each board has done, and when it said so. */
async function survey(service: Service, ids: string[]): Promise<{ board: Reply; ms: number }[]> {
  const readings = [];
  for (const id of ids) {
    const board = await service.get(`/v1/boards/${id}`);
    if (board.state !== 'running')
      throw new BenchError(`A board is ${board.state}: ${JSON.stringify(board.stop)}`);
    readings.push({ board, ms: performance.now() });
  }
  return readings;
}

async function timeRequests(service: Service, ids: string[]): Promise<number[]> {
  const times = [];
  for (
    const end = performance.now() + WATCH_SECONDS * 1000;
    performance.now() < end;
    await sleep(REQUEST_GAP_MS)
  ) {
    times.push(1000 * (await secondsFor(() => service.get(`/v1/boards/${ids[times.length % ids.length]}`))));
  }
  return times.sort((a, b) => a - b);
}

export const density: Part = {
  name: 'density',
  about: `${TICKING_BOARDS} real-time boards with RTEMS's ticker, beside ${BUSY_BOARDS} busy ones`,
  async run() {
    needPrograms({ [COMPILER]: 'gcc-sparc64-linux-gnu' });
    const ticker = needRtems().get('ticker');
    if (!ticker) throw new BenchError('RTEMS_EXES lacks ticker.exe.');
    const endless = build(scaled(WORKLOADS[0]!, ENDLESS), 'leon3');
    await withService(async (service) => {
      const request = { image: await service.upload(ticker), pace: 'realtime' };
      let ticking: string[] = [];
      const startSeconds = await secondsFor(
        async () => (ticking = await startBoards(service, TICKING_BOARDS, request)),
      );
      const busy = await startBoards(service, BUSY_BOARDS, { image: await service.upload(endless) });
      await sleep(SETTLE_SECONDS * 1000);

      const before = await survey(service, [...ticking, ...busy]);
      const times = await timeRequests(service, ticking);
      const after = await survey(service, [...ticking, ...busy]);
      const perMs = (field: string): number[] =>
        after.map(({ board, ms }, i) => (board[field] - before[i]!.board[field]) / (ms - before[i]!.ms));
      const paces = perMs('simulatedNs')
        .slice(0, TICKING_BOARDS)
        .map((ns) => ns / 1e6);
      const mips = perMs('instructions')
        .slice(TICKING_BOARDS)
        .map((count) => Math.round(count / 1000));
      const p99 = times[Math.ceil(0.99 * times.length) - 1]!;

      console.log(
        `Starting them took ${startSeconds.toFixed(1)} s. The service's peak memory is ${Math.round(service.peakBytes / MB)} MB.`,
      );
      console.log(
        `${times.length} status requests: median ${median(times).toFixed(1)} ms, 99th percentile ${p99.toFixed(1)} ms.`,
      );
      console.log(
        `Simulated over wall time: median ${median(paces).toFixed(2)}, least ${Math.min(...paces).toFixed(2)}.`,
      );
      console.log(`The busy boards ran at ${mips.join(', ')} million instructions a second.`);
    });
  },
};
