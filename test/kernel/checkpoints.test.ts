/** A checkpoint of the executive restores exactly, wherever it is taken, and a damaged one does no harm. */
import { describe, expect, test } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { BadInput } from '../../src/sim/errors.js';
import { BUILD_TIMEOUT_MS, listen, program, WIDTHS } from '../support/executive.js';
import { has } from '../support/needs.js';
import { Random } from '../support/random.js';

const ROUNDS = Number(process.env.RANDOM_ROUNDS ?? 1);
const SEED = Number(process.env.RANDOM_SEED ?? 1);
const CUTS = 6;
const END = { simulatedNs: 100e9 };
const OPTIONS = { ramBytes: 2 << 20, devices: { pps: { kind: 'pulse', irq: 4, periodNs: 250e6 } } };

/** Each program, and routines of its that the executive calls: hooks, ISRs, timer routines and signal handlers. */
const PROGRAMS = {
  start: ['note_hook'],
  tasks: ['on_signals', 'on_switch'],
  waits: ['on_timer'],
  interrupts: ['on_high'],
  memory: [],
  random: ['on_timer', 'on_signals', 'on_switch'],
};

/** A board that can go on from a checkpoint that has been through JSON, on either engine. */
class Relay {
  board: Board;
  heard: { text: string };

  constructor(readonly image: Uint8Array) {
    this.board = Board.boot(image, OPTIONS);
    this.heard = listen(this.board);
  }

  reload(engine: 'translate' | 'interpret' = 'translate') {
    const { state, page } = this.board.snapshot();
    const restored = Board.restore(this.image, JSON.parse(JSON.stringify(state)), page, engine);
    expect(restored.snapshot().state).toEqual(state);
    this.board.dispose();
    listen((this.board = restored), this.heard);
  }

  finish() {
    expect(this.board.run(END)).toBe('stopped');
    const { state } = this.board.snapshot();
    this.board.dispose();
    return { text: this.heard.text, state };
  }
}

describe.runIf(has('sparc64-linux-gnu-gcc')).each(WIDTHS)(
  'checkpoints, %s',
  { timeout: BUILD_TIMEOUT_MS },
  (width) => {
    test.each(Object.entries(PROGRAMS))('%s.c ends the same after restores', async (name, routines) => {
      const image = await program(name, width);
      const expected = new Relay(image).finish();
      for (let round = 0; round < ROUNDS; round++) {
        const random = new Random(SEED + round);
        const relay = new Relay(image);
        for (const routine of routines) {
          expect(relay.board.run({ address: relay.board.symbolAddress(routine) })).toBe('address');
          relay.board.run({ instructions: relay.board.moment.instructions + random.below(12) });
          relay.reload();
        }
        const cuts = Array.from({ length: CUTS }, () => random.below(expected.state.moment.instructions));
        for (const instructions of cuts.sort((a, b) => a - b)) {
          relay.board.run({ instructions });
          relay.reload(random.pick(['translate', 'interpret']));
        }
        expect(relay.finish()).toEqual(expected);
      }
    });

    test('one with a wrong value is refused, or runs without harming the host', async () => {
      const image = await program('random', width);
      const board = Board.boot(image, OPTIONS);
      board.run({ simulatedNs: 1.5e9 });
      const { state, page } = board.snapshot();
      const random = new Random(SEED);
      const places = numbersIn(state.executive);
      let refused = 0;
      for (let round = 0; round < 30 * ROUNDS; round++) {
        const [holder, key] = random.pick(places);
        const value = holder[key];
        const other = random.pick(places);
        holder[key] = random.pick([0, 1, value + 1, 0xffff_ffff, -1, other[0][other[1]]]);
        try {
          const restored = Board.restore(image, state, page);
          restored.run({ instructions: restored.moment.instructions + 20_000, simulatedNs: 3e9 });
          restored.kernel()!.tasks();
          restored.dispose();
        } catch (error) {
          expect(error, `${key} = ${holder[key]}: ${(error as Error).stack}`).toBeInstanceOf(BadInput);
          refused++;
        }
        holder[key] = value;
      }
      expect(refused).toBeGreaterThan(0);
    });
  },
);

function numbersIn(data): [Record<string, number>, string][] {
  return Object.entries(data ?? {}).flatMap(([key, value]) =>
    typeof value === 'number' ? [[data, key]] : typeof value === 'object' ? numbersIn(value) : [],
  );
}
