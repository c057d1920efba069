import type { Limits, Stop } from '../../contract/types.js';
import { NS_PER_SECOND } from '../../sim/units.js';
import { DEFAULT_CONSOLE_BYTES } from '../limits.js';

export interface Origin {
  instructions: number;
  simulatedNs: number;
}

export interface Usage extends Origin {
  wallMs: number;
  consoleBytes: number;
}

/** A board's limits as counts to compare with. Infinity stands for none. */
export class Budget implements Usage {
  readonly instructions: number;
  readonly simulatedNs: number;
  readonly wallMs: number;
  readonly consoleBytes: number;

  constructor(
    private readonly limits: Limits,
    origin: Origin,
    private readonly subject: 'board' | 'cluster' = 'board',
  ) {
    this.instructions = origin.instructions + (limits.instructions ?? Infinity);
    this.simulatedNs = origin.simulatedNs + Math.round((limits.simulatedSeconds ?? Infinity) * NS_PER_SECOND);
    this.wallMs = (limits.wallSeconds ?? Infinity) * 1000;
    this.consoleBytes = limits.consoleBytes ?? DEFAULT_CONSOLE_BYTES;
  }

  /** The wall clock comes last, because the other limits fall on the same instruction in every run. */
  check(usage: Usage): Stop | undefined {
    const { instructions, simulatedSeconds, wallSeconds } = this.limits;
    if (usage.instructions >= this.instructions)
      return this.reached('instructions', `${instructions} instructions`);
    if (usage.simulatedNs >= this.simulatedNs) {
      return this.reached('simulatedSeconds', `${simulatedSeconds} s of simulated time`);
    }
    if (usage.consoleBytes >= this.consoleBytes) {
      return this.reached('consoleBytes', `${this.consoleBytes} console bytes`);
    }
    if (usage.wallMs >= this.wallMs) return this.reached('wallSeconds', `${wallSeconds} s of wall time`);
    return undefined;
  }

  private reached(limit: Stop['limit'], amount: string): Stop {
    return { reason: 'limit', limit, message: `The ${this.subject} reached its limit of ${amount}.` };
  }
}
