/** KILL_ROUNDS=100 gives the long form. */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Holder } from '../farm/clients.js';
import { PATIENT, Served, sizeOf, soon } from '../farm/processes.js';
import { Random } from '../support/random.js';
import { expectSoundDatabase } from './inspect.js';
import { Load } from './load.js';

const ROUNDS = sizeOf('KILL_ROUNDS', 3);
const SEED = sizeOf('RANDOM_SEED', 1);
const CLIENTS = 4;
const UNLIMITED = { boards: null, requestsPerSecond: null };

it(
  'loses nothing that it acknowledged to kill -9 under load',
  { timeout: PATIENT.timeout + ROUNDS * 60_000 },
  async () => {
    const random = new Random(SEED);
    const service = await new Served(['--log-level', 'error']).start();
    const admin = service.api;
    const loads = [];
    for (let round = 0; round < ROUNDS; round++) {
      const load = new Load(await admin.grant('run', UNLIMITED), SEED * 1000 + round);
      loads.push(load);
      let killed = false;
      const keepAsking = async (step) => {
        try {
          for (;;) await step();
        } catch (error) {
          // Only a broken connection is excused: no refusal, and no wrong reply.
          if (
            !killed ||
            error.name === 'AssertionError' ||
            error.name === 'ApiError' ||
            /^[A-Z]+ \//.test(error.message)
          )
            throw error;
        }
      };
      const clients = Promise.all([
        ...Array.from({ length: CLIENTS }, () => keepAsking(() => load.step())),
        keepAsking(() => sleep(50).then(() => new Holder(admin.url).post('/v1/storage/cleanup'))),
      ]);
      // By count and then by time, so that a slow machine is struck as deep in its work as a fast one.
      const acknowledged = random.between(2, 12);
      await Promise.race([clients, soon(() => expect(load.checks.length).toBeGreaterThan(acknowledged))]);
      await sleep(random.below(100));
      killed = true;
      await service.child.end('SIGKILL');
      await clients;
      expect(service.child.output).not.toContain('"level":50');
      await service.start();
      expectSoundDatabase(service.data);
    }

    // Each has been through every kill since it was made.
    const checks = loads.flatMap((load) => load.checks);
    for (const check of checks) await check();
    expectSoundDatabase(service.data);
    if (process.env.KILL_ROUNDS) console.log(`${ROUNDS} kills; ${checks.length} acknowledgements hold.`);
  },
);
