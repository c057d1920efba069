/** A long mixed load on a farm, which runs only when SOAK_MINUTES is set. Retention levels off after about 5. */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Farm, PATIENT, sizeOf } from '../farm/processes.js';
import { expectSoundDatabase, folderMiB, usageOf } from './inspect.js';
import { Load } from './load.js';

const MINUTES = sizeOf('SOAK_MINUTES', 0);
const STEPS_PER_SECOND = sizeOf('SOAK_RATE', 4);
const SAMPLE_MS = 10_000;
/** The last quarter's mean may be this much above the second's. */
const TOLERANCE = 1.1;
/** So small that the load fills it in the first quarter. */
const CACHE_SIZE = '64K';

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

it.runIf(MINUTES > 0)(
  'ends a mixed load with memory, handles and disk level',
  { timeout: PATIENT.timeout + MINUTES * 60_000 },
  async () => {
    const farm = await new Farm().start(['--retain-for', '60s', '--log-level', 'error']);
    const worker = await farm.addWorker('worker', ['--cache-size', CACHE_SIZE]);
    const { child, data } = farm.service;
    const load = new Load(await farm.api.grant(), 1);
    const sample = () => {
      const [service, lent, redis] = [child, worker, farm.redis.child].map(usageOf);
      return {
        'service MiB': service.residentMiB,
        'worker MiB': lent.residentMiB,
        'Redis MiB': redis.residentMiB,
        'service handles': service.handles,
        'worker handles': lent.handles,
        'data MiB': folderMiB(data),
        'cache MiB': folderMiB(worker.cache),
      };
    };

    const samples = [];
    const start = performance.now();
    let steps = 0;
    for (let elapsed = 0; elapsed < MINUTES * 60_000; elapsed = performance.now() - start) {
      await load.step();
      for (const check of load.checks.splice(0)) await check();
      if (++steps % 100 === 0) await farm.api.get('/metrics');
      if (elapsed >= samples.length * SAMPLE_MS) samples.push(sample());
      await sleep(Math.max(0, start + (steps * 1000) / STEPS_PER_SECOND - performance.now()));
    }

    const quarters = (name: string) =>
      [0, 1, 2, 3].map((index) =>
        mean(
          samples
            .slice((index * samples.length) / 4, ((index + 1) * samples.length) / 4)
            .map((each) => each[name]),
        ),
      );
    const names = Object.keys(samples[0]);
    const cpu = [child, worker].map((each) => usageOf(each).cpuSeconds);
    console.log(
      `${steps} steps. CPU seconds of the service and the worker: ${cpu.join(', ')}. Means by quarter:`,
    );
    console.log(
      names
        .map(
          (name) =>
            `${name}: ${quarters(name)
              .map((value) => value.toFixed(2))
              .join(', ')}`,
        )
        .join('\n'),
    );
    expect(names.filter((name) => quarters(name)[3] > TOLERANCE * quarters(name)[1])).toEqual([]);
    expect(child.output).not.toContain('"level":50');
    expectSoundDatabase(data);
  },
);
