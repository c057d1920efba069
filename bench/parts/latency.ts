import { readFileSync } from 'node:fs';
import { formatMs, median, printHeading, printRow } from '../figures.js';
import { needPrograms, type Part } from '../part.js';
import { needRtems, QEMU, qemu } from '../peers.js';
import { ratioCell } from '../race.js';
import { type Service, withService } from '../service.js';
import { alternate, BenchError, flatsat, secondsFor, timeSuccess } from '../timing.js';

const WARM_UP = 20;
const SAMPLES = 21;
const BOOTED_NS = 1e9;

function print(title: string, rows: [name: string, seconds: number[]][]): void {
  printHeading(title, 'time', 'share');
  for (const [name, seconds] of rows)
    printRow(name, formatMs(seconds), ratioCell(median(seconds) / median(rows[0]![1])));
  console.log();
}

async function timeHello(service: Service, hello: string): Promise<void> {
  const [bytes, image] = [readFileSync(hello), await service.upload(hello)];
  const run = (body: object) => async (): Promise<void> => {
    const { verdict } = await service.post('/v1/runs?wait=60', body);
    if (verdict !== 'passed') throw new BenchError(`hello's verdict was ${verdict}.`);
  };
  await alternate(WARM_UP, [run(bytes)]);
  const contestants = [() => timeSuccess(qemu(hello)), run(bytes), run({ image })];
  const times = await alternate(
    SAMPLES,
    contestants.map((work) => () => secondsFor(work)),
  );
  print("RTEMS's hello", [
    ['QEMU, whole', times[0]!],
    ['request with the file', times[1]!],
    ['request by id', times[2]!],
  ]);
}

/** Each board stops at another time, so its checkpoint has pages that the store lacks. */
async function timeCheckpoints(service: Service, ticker: string, hello: string): Promise<void> {
  const image = await service.upload(ticker);
  const runTo = (board: string, simulatedNs: number): Promise<unknown> =>
    service.post(`/v1/boards/${board}/resume?wait=60`, { until: { simulatedNs } });
  const [starts, saves, restores]: [number[], number[], number[]] = [[], [], []];
  const storedBytes: number[] = [];
  for (let sample = 1; sample <= SAMPLES; sample++) {
    starts.push((await timeSuccess(flatsat('run', hello))).seconds);
    const board = await service.post('/v1/boards', { image, paused: true });
    await runTo(board.id, sample * BOOTED_NS);
    let saved = { id: '', storedBytes: 0 };
    saves.push(
      await secondsFor(async () => (saved = await service.post(`/v1/boards/${board.id}/checkpoints`))),
    );
    restores.push(await secondsFor(() => service.post('/v1/boards', { checkpoint: saved.id, paused: true })));
    if (sample > 1) continue;
    await runTo(board.id, 1.5 * BOOTED_NS);
    storedBytes.push(
      saved.storedBytes,
      (await service.post(`/v1/boards/${board.id}/checkpoints`)).storedBytes,
    );
  }
  print("RTEMS's ticker", [
    ['flatsat run hello', starts],
    ['checkpoint', saves],
    ['restore', restores],
  ]);
  console.log(
    `The first checkpoint stored ${storedBytes[0]} bytes, and one half a second later ${storedBytes[1]}.`,
  );
}

export const latency: Part = {
  name: 'latency',
  about: 'from request to reply on a warm service: a run, a checkpoint and a restore',
  async run() {
    needPrograms({ [QEMU]: 'qemu-system-sparc' });
    const exes = needRtems();
    const [hello, ticker] = [exes.get('hello'), exes.get('ticker')];
    if (!hello || !ticker) throw new BenchError('RTEMS_EXES lacks hello.exe or ticker.exe.');
    await withService(async (service) => {
      await timeHello(service, hello);
      await timeCheckpoints(service, ticker, hello);
    });
  },
};
