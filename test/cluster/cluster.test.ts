import { describe, expect, it } from 'vitest';
import { Cluster } from '../../src/sim/cluster/cluster.js';
import { configureCluster } from '../../src/sim/cluster/config.js';
import { BadInput } from '../../src/sim/errors.js';
import { example } from '../support/api.js';
import { assemble } from '../support/assemble.js';
import { exits, spins } from '../support/guests.js';
import { has } from '../support/needs.js';
import { Random } from '../support/random.js';
import { chatter } from './guests.js';

const MS = 1_000_000;
const ROUNDS = Number(process.env.RANDOM_ROUNDS ?? 4);
const sleeper = assemble('wr %g0, 0x0e0, %psr; nop; nop; nop; again: wr %g0, %asr19; ba again; nop');

/** A cluster, and all that can be seen of it. */
class Watched {
  consoles: string[];
  frames: string[] = [];
  cluster: Cluster;

  constructor(
    readonly setup,
    engine?,
  ) {
    this.consoles = setup.boards.map(() => '');
    this.watch(Cluster.boot(setup, engine));
  }

  watch(cluster: Cluster) {
    this.cluster = cluster;
    cluster.listener = {
      frame: (ns, frame) => this.frames.push(`${ns} ${Buffer.from(frame).toString('hex')}`),
    };
    cluster.boards.forEach((board, index) => {
      board.onConsole = (byte) => !(this.consoles[index] += String.fromCharCode(byte));
    });
  }

  /** Goes on from a checkpoint that has been through JSON. */
  reload() {
    const { page, ...states } = this.cluster.snapshot();
    const images = this.setup.boards.map(({ image }) => image);
    const restored = Cluster.restore(images, { ...JSON.parse(JSON.stringify(states)), page });
    this.cluster.dispose();
    this.watch(restored);
  }

  finish() {
    expect(this.cluster.run()).toEqual({ outcome: 'stopped' });
    const { state, boards } = this.cluster.snapshot();
    this.cluster.dispose();
    return { consoles: this.consoles, frames: this.frames, state, boards };
  }
}

describe.runIf(has('sparc64-linux-gnu-gcc'))('boards that talk', () => {
  const setup = (more = {}) => ({
    boards: [50, 33, 7].map((mhz) => ({
      image: chatter(),
      options: { clockHz: mhz * 1e6, ramBytes: 1 << 22 },
    })),
    network: { loss: 0.2, reorder: 0.3 },
    ...more,
  });

  it('run the same on either engine, and differently with another seed', () => {
    const first = new Watched(setup()).finish();
    expect(first.consoles[2]).toMatch(/^(node 3 heard [1-9]\d* digest \w+\r?\n){6}$/);
    expect(new Watched(setup(), 'interpret').finish()).toEqual(first);
    expect(new Watched(setup({ seed: 1 })).finish().consoles).not.toEqual(first.consoles);
  });

  it('run the same wherever they are cut and restored', () => {
    const whole = new Watched(setup()).finish();
    for (let seed = 0; seed < ROUNDS; seed++) {
      const random = new Random(seed);
      const cut = new Watched(setup());
      for (let outcome; outcome !== 'stopped';) {
        const { cluster } = cut;
        const index = random.below(3);
        const board = cluster.boards[index];
        const own = (goal) => cluster.run({ boards: Object.assign([], { [index]: goal }) });
        ({ outcome } = random.weighted(
          [1, () => cluster.run({ simulatedNs: cluster.simulatedNs + random.below(3 * MS) })],
          [1, () => cluster.run({ restNs: cluster.simulatedNs + random.below(MS) })],
          [1, () => cluster.run({}, () => random.chance(0.8))],
          [
            Number(!board.ending),
            () => own({ instructions: board.moment.instructions + random.below(3000) }),
          ],
          [Number(!board.ending), () => own({ simulatedNs: board.simulatedNs + random.below(MS) })],
        ));
        if (random.chance(0.1)) cut.reload();
      }
      expect(cut.finish()).toEqual(whole);
    }
  });

  it('take a change of a link at its quantum, wherever in it they stood', () => {
    const input = { kind: 'link', board: 0, change: { up: false } } as const;
    const [live, replayed] = [new Watched(setup()), new Watched(setup())];
    live.cluster.run({ boards: [undefined, { simulatedNs: 20 * MS + 12_345 }] });
    const stamp = live.cluster.apply(input);
    expect(stamp).toBe(20 * MS);
    replayed.cluster.run({ simulatedNs: stamp });
    replayed.cluster.apply(input);
    const result = live.finish();
    expect(replayed.finish()).toEqual(result);
    const heard = [...result.consoles[0].matchAll(/heard (\d+)/g)].map(([, count]) => count);
    expect(new Set(heard.slice(2)).size).toBe(1);
  });

  it('refuse a forged checkpoint or run on from it', () => {
    const { cluster } = new Watched(setup());
    cluster.run({ boards: [undefined, { simulatedNs: 11.2 * MS }] });
    const { state, boards, page } = cluster.snapshot();
    const leaves = (value, path = []) =>
      value && typeof value === 'object'
        ? Object.keys(value).flatMap((key) => leaves(value[key], [...path, key]))
        : [path];
    const paths = leaves({ ...state, gateway: {} });
    const random = new Random(7);
    let refused = 0;
    for (let round = 0; round < 15 * ROUNDS; round++) {
      const forged = structuredClone(state);
      const path = random.pick(paths);
      path.slice(0, -1).reduce((parent, key) => parent[key], forged)[path.at(-1)] = random.pick([
        0,
        1,
        -1,
        1e15,
        'x',
        null,
      ]);
      let restored: Cluster;
      try {
        restored = Cluster.restore(
          boards.map(() => chatter()),
          { state: forged, boards, page },
          'interpret',
        );
      } catch (error) {
        expect(error).toBeInstanceOf(BadInput);
        refused++;
        continue;
      }
      restored.run({ simulatedNs: 13 * MS });
      restored.dispose();
    }
    expect(refused).toBeGreaterThan(0);
  });
});

describe('a cluster', () => {
  it('keeps boards with different clocks at one time', () => {
    const rates = [1e6, 50e6, 333e6];
    const cluster = Cluster.boot({
      boards: rates.map((clockHz) => ({ image: spins(), options: { clockHz } })),
    });
    cluster.run({ simulatedNs: 2 * MS });
    expect(cluster.boards.map(({ moment }) => moment.instructions)).toEqual([2000, 100_000, 666_000]);
  });

  it('passes over idle time, and says when only an input can help', () => {
    const cluster = Cluster.boot({ boards: [{ image: example('ticker') }, { image: sleeper }] });
    let quanta = 0;
    expect(cluster.run({}, () => ++quanta > 0)).toEqual({ outcome: 'idle' });
    expect(cluster.boards[0].ending).toEqual({ reason: 'exit', exitCode: 0 });
    // 500 ticks in 50,000 quanta.
    expect(quanta).toBeLessThan(1100);
    expect(cluster.nextEventNs).toBe(Infinity);
    cluster.run({ simulatedNs: 86_400e9 }, () => expect.unreachable());
    expect(cluster.boards[1].simulatedNs).toBe(86_400e9);
  });

  it('does not wait for a board in the background', () => {
    const cluster = Cluster.boot({ boards: [{ image: spins(), background: true }, { image: exits(0) }] });
    expect(cluster.run()).toEqual({ outcome: 'stopped' });
    expect(cluster.boards.map(({ ending }) => ending?.reason)).toEqual([undefined, 'exit']);
  });

  it('carries MPCI packets in order, a quantum late, and says when it cannot', () => {
    const cluster = Cluster.boot({ boards: [sleeper, sleeper, sleeper].map((image) => ({ image })) });
    const heard = [];
    for (const { mpci, node, board } of cluster.members) {
      mpci.listen(([byte], from) => heard.push(`${from}>${node} ${byte} at ${board.simulatedNs}`));
    }
    cluster.run({ boards: [undefined, { simulatedNs: 1_040_000 }] });
    const { mpci } = cluster.members[1];
    const sent = [3, 0, 4].map((node, index) => mpci.send(node, Uint8Array.of(index)));
    expect(sent).toEqual([true, true, false]);
    cluster.run();
    expect(heard).toEqual(['2>1 1 at 1140000', '2>3 0 at 1140000', '2>3 1 at 1140000']);
    expect(Array.from({ length: 65 }, () => mpci.send(1, new Uint8Array(65_536))).lastIndexOf(true)).toBe(63);
  });

  it.each([
    [{ boards: [] }, /At boards:/],
    [{ boards: [{ name: 'a' }, { name: 'A' }] }, /boards\[1\].name: The name "A" is taken/],
    [{ boards: [{ name: 'a b' }] }, /boards\[0\].name: .*host name/],
    [{ boards: [{ background: true }] }, /would end at once/],
    [{ boards: [{}], network: { loss: 5 } }, /network.loss: .*0.05 for 5%/],
    [{ boards: [{ link: { latencyNs: 5000 } }], quantumNs: 6000 }, /boards\[0\].link.latencyNs: .*quantumNs/],
  ])('is refused as %j', (options, refusal) => {
    expect(() => configureCluster(options)).toThrow(refusal);
  });

  it('shortens its quantum to its shortest latency', () => {
    const config = configureCluster({ boards: [{}, { link: { latencyNs: 7000 } }] });
    expect(config.quantumNs).toBe(7000);
    expect(configureCluster(config)).toEqual(config);
  });
});
