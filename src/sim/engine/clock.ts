/**
 * Simulated time, and whose turn it is.
 *
 * CPUs take turns on one timeline. While n of them are awake, n instructions make a cycle, so each CPU averages an
 * instruction a cycle and no CPU ever sees a time earlier than another has seen.
 */
import { count, fields, integer, u32, type StateFormat } from './saved-state.js';
import { MAX_CPUS } from './layout.js';

/** Cycle counts stay exact as doubles with room to spare. At 50 MHz this is nearly three years. */
export const LAST_CYCLE = 2 ** 52;

/** Instructions in a turn. Short turns keep spin locks realistic; long ones are faster. */
const TURN = 400;

export interface ClockState {
  cycle: number;
  instructions: number;
  /** How many CPUs share each cycle. */
  awake: number;
  /** Instructions into the current cycle. */
  phase: number;
  turnLeft: number;
  /** The generator that varies the turns; 0 gives equal ones. */
  random: number;
}

export const CLOCK_FORMAT: StateFormat<ClockState> = {
  version: 1,
  fields: fields({
    cycle: integer(0, LAST_CYCLE),
    instructions: count,
    awake: integer(0, MAX_CPUS),
    phase: integer(0, MAX_CPUS - 1),
    turnLeft: integer(0, 2 * TURN),
    random: u32,
  }),
};

/** Marsaglia's xorshift32. It maps 0 to 0 and nothing else to 0. */
function xorshift(x: number): number {
  x ^= x << 13;
  x ^= x >>> 17;
  return (x ^ (x << 5)) >>> 0;
}

export class Clock {
  state: ClockState;

  constructor(seed: number) {
    this.state = { cycle: 0, instructions: 0, awake: 1, phase: 0, turnLeft: TURN, random: seed };
  }

  cycleAfter(instructions: number): number {
    const { cycle, phase, awake } = this.state;
    return instructions === 0 ? cycle : cycle + Math.floor((phase + instructions) / awake);
  }

  /** How many instructions may run before this cycle or the end of the turn. */
  budgetUntil(cycle: number): number {
    const { awake, phase, turnLeft } = this.state;
    return Math.min((cycle - this.state.cycle) * awake - phase, awake > 1 ? turnLeft : Infinity);
  }

  retire(instructions: number): void {
    const { state } = this;
    state.cycle = this.cycleAfter(instructions);
    state.instructions += instructions;
    if (state.awake === 1) return;
    state.phase = (state.phase + instructions) % state.awake;
    state.turnLeft -= instructions;
  }

  setAwake(awake: number): void {
    if (awake !== this.state.awake || this.state.phase >= awake) this.state.phase = 0;
    this.state.awake = awake;
  }

  startTurn(): void {
    const { state } = this;
    state.random = xorshift(state.random);
    state.turnLeft = state.random === 0 ? TURN : 1 + (state.random % (2 * TURN));
  }
}
