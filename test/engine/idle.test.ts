/** Idle time costs nothing, counts as if it had run, and does not depend on where a run is cut. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { assemble, enableUart, exit, readByte } from '../support/assemble.js';

const INTERRUPTS_OFF = 'wr %g0, 0xfc0, %psr';
const CYCLES_PER_SECOND = 50_000_000;

/** Counts `keepGoing`'s calls, which follow the work that was really done. */
function runCounted(board, goal) {
  let polls = 0;
  return { outcome: board.run(goal, () => ++polls < 1000), polls };
}

describe('a loop in place with interrupts on', () => {
  it.each(['ba .; nop', 'ba,a .', 'a: nop; nop; ba a; nop', 'a: ld [%sp], %o0; tst %o0; be a; nop'])(
    '"%s" passes an hour in next to no work',
    (loop) => {
      const board = Board.boot(assemble(loop));
      const { outcome, polls } = runCounted(board, { simulatedNs: 3600e9 });
      expect(outcome).toBe('simulatedNs');
      expect(polls).toBeLessThan(5);
      expect(board.moment).toEqual({
        cycle: 3600 * CYCLES_PER_SECOND,
        instructions: 3600 * CYCLES_PER_SECOND,
      });
    },
  );

  it('ends on the instruction that it would have reached', () => {
    const board = Board.boot(assemble('a: nop; nop; nop; ba a; nop'));
    board.run({ instructions: 10 ** 12 + 2 });
    expect(board.registers(0).pc).toBe('0x40000008');
  });

  it('waits for input when nothing else can happen, and a write to memory ends it', () => {
    const board = Board.boot(
      assemble(`a: ld [%sp], %o0; tst %o0; be a; nop; ${INTERRUPTS_OFF}; ${exit('%o0')}`),
    );
    expect(board.run()).toBe('idle');
    expect(board.nextEventNs).toBe(Infinity);
    board.apply({ kind: 'memory', address: Number(board.registers(0).o6), bytes: Uint8Array.of(0, 0, 0, 9) });
    board.run();
    expect(board.ending).toEqual({ reason: 'exit', exitCode: 9 });
  });

  it('is not skipped while it watches the clock', () => {
    const board = Board.boot(
      assemble(`a: rd %asr23, %o0; srl %o0, 20, %o0; tst %o0; be a; nop; ${INTERRUPTS_OFF}; ${exit('%o0')}`),
    );
    board.run({ simulatedNs: 1e9 });
    expect(board.ending).toEqual({ reason: 'exit', exitCode: 1 });
    expect(board.moment.cycle - 2 ** 20).toBeLessThan(20);
  });
});

describe('a loop in place with interrupts off', () => {
  it.each(['ba .; nop', 'a: nop; mov 1, %o0; ba a; nop', 'a: wr %g0, %asr19; ba a; nop'])(
    '"%s" halts at the same instruction however the run is cut',
    (loop) => {
      const image = assemble(`${INTERRUPTS_OFF}; ${loop}`);
      const [whole, cut] = [Board.boot(image), Board.boot(image)];
      whole.run();
      while (!cut.ending) cut.run({ instructions: cut.moment.instructions + 9973 });
      expect(whole.ending.reason).toBe('halt');
      expect(cut.snapshot().state).toEqual(whole.snapshot().state);
    },
  );

  it('is no halt while it counts', () => {
    const board = Board.boot(assemble(`${INTERRUPTS_OFF}; ba .; inc %o0`));
    expect(board.run({ instructions: 2_000_001 })).toBe('instructions');
    expect(Number(board.registers(0).o0)).toBe(1_000_000);
  });
});

it('simulated time has an end', () => {
  const board = Board.boot(assemble('wr %g0, %asr19'));
  expect(board.run({ simulatedNs: 1e18 })).toBe('stopped');
  expect(board.ending.reason).toBe('limit');
});

describe('a loop that polls the UART', () => {
  const image = assemble(`${enableUart}; ${readByte('%o0')}; ${INTERRUPTS_OFF}; ${exit('%o0')}`);

  it('passes an hour in next to no work, and then takes a key', () => {
    const board = Board.boot(image);
    expect(runCounted(board, { simulatedNs: 3600e9 }).polls).toBeLessThan(5);
    expect(board.run()).toBe('idle');
    board.apply({ kind: 'console', bytes: Uint8Array.of(42) });
    board.run();
    expect(board.ending).toEqual({ reason: 'exit', exitCode: 42 });
  });

  it('ends in the same state as when every lap runs', () => {
    const [skipped, run] = [false, true].map((runsPolls) => {
      const board = Board.boot(image);
      const { polls } = runCounted(board, { instructions: 1_000_003, runsPolls });
      return { polls, state: board.snapshot().state };
    });
    expect(skipped.state).toEqual(run.state);
    expect(skipped.polls).toBeLessThan(run.polls / 2);
  });

  it('is not skipped if it reads the data register, which takes a byte each time', () => {
    const board = Board.boot(assemble(`${enableUart}; a: ld [%g7], %g0; ba a; nop`));
    board.apply({ kind: 'console', bytes: new Uint8Array(200_000) });
    board.run({ instructions: 1_000_000 });
    expect(board.pendingInput).toBe(0);
  });
});
