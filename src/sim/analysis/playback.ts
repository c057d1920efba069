/** Runs a board for an analysis: with its recorded inputs, from one point of the run to another. */
import type { Board } from '../board.js';
import { BadInput } from '../errors.js';
import type { Ending, Goal, Input, Moment } from '../types.js';
import { NS_PER_SECOND } from '../units.js';
import type { Program } from './program.js';
import type { Pacing, Work } from './work.js';

/** A point in a run. It has one of the first three fields. */
export interface Point {
  instructions?: number;
  simulatedNs?: number;
  /** Before a CPU executes this symbol or `0x…` address. */
  symbol?: string;
  /** Which arrival at the symbol; the first by default. */
  pass?: number;
}

export interface Range {
  from?: Point;
  to?: Point;
  /** At most this many instructions. */
  count?: number;
}

/** What happens to a board from outside, and where that ends. */
export interface Recording {
  readonly inputs: readonly { moment: Moment; input: Input }[];
  /** Where the run that is repeated has got to. */
  readonly end?: Moment;
  /** Counted from reset. */
  readonly limits: { readonly instructions?: number; readonly simulatedNs?: number };
}

/** Why a playback came to rest. */
export type Rest = 'point' | 'end' | 'stopped' | 'limit' | 'expired' | 'full';

/** The part of a run that a result is about. */
export interface Covered {
  from: { instructions: number; simulatedNs: number };
  to: { instructions: number; simulatedNs: number };
  /** How the guest ended, if it did. */
  stop: Ending['reason'] | null;
}

export const EXPIRED = 'The analysis reached its limit of wall time, and shows the run up to there.';
const LIMITED = 'The run reached its limit of simulated time or instructions.';

export class Playback {
  /** The run has left its recording, so instruction counts no longer say when an input is due. */
  diverged = false;
  /** Why the result shows less than was asked for. */
  warning: string | undefined;
  private next = 0;
  private isFull = false;

  constructor(
    readonly board: Board,
    readonly program: Program,
    readonly recording: Recording,
    readonly pacing: Pacing,
  ) {}

  /** The inputs that the board has not had yet. */
  get remainingInputs(): Recording['inputs'] {
    return this.recording.inputs.slice(this.next);
  }

  nsOf(cycles: number): number {
    return Math.round((cycles * NS_PER_SECOND) / this.board.config.clockHz);
  }

  /** For a tool that has no room for more. Its probe must also end the board's run. */
  full(warning?: string): true {
    this.isFull = true;
    this.warning ??= warning;
    return true;
  }

  /** Runs to the range's start, calls `begin` there, and runs on to its end. */
  *through(range: Range, begin: () => void): Work<Covered> {
    // A wrong name should not come to light only after a long run.
    if (range.to?.symbol !== undefined) this.program.addressOf(range.to.symbol);
    yield* this.seek(range.from);
    const from = this.position();
    begin();
    const rest = yield* this.runTo(range.to, from.instructions + (range.count ?? Infinity));
    if (rest === 'expired') this.warning ??= EXPIRED;
    if (rest === 'limit') this.warning ??= LIMITED;
    return { from, to: this.position(), stop: this.board.ending?.reason ?? null };
  }

  /** The moment must be one of the recorded run. */
  runToMoment(moment: Moment): Work<Rest> {
    return this.runTo({}, Infinity, moment);
  }

  *runTo(point: Point = {}, lastInstruction = Infinity, end = this.recording.end): Work<Rest> {
    const { board } = this;
    let passes = point.pass ?? 1;
    const address = point.symbol === undefined ? undefined : this.program.addressOf(point.symbol);
    const remove = address === undefined ? undefined : board.probes.onAddress(address, () => --passes === 0);
    const instructions = Math.min(point.instructions ?? Infinity, lastInstruction);
    const simulatedNs = point.simulatedNs ?? Infinity;
    try {
      for (;;) {
        if (board.ending) return 'stopped';
        this.applyDueInputs();
        if (this.isFull) return 'full';
        if (passes <= 0 || this.isPast({ instructions, simulatedNs })) return 'point';
        if (end && this.hasReached(end)) return 'end';
        if (this.isPast(this.recording.limits)) return 'limit';
        if (this.pacing.expired()) return 'expired';
        if (board.run(this.goal(instructions, simulatedNs, end), this.pacing.keepGoing) === 'idle')
          return 'end';
        yield;
      }
    } finally {
      remove?.();
    }
  }

  private *seek(point: Point | undefined): Work {
    if (!point) return;
    const start = this.position();
    const cycleNs = this.nsOf(1);
    if (
      (point.instructions ?? Infinity) < start.instructions ||
      (point.simulatedNs ?? Infinity) + cycleNs <= start.simulatedNs
    ) {
      throw new BadInput(
        `The range starts before the checkpoint, which is at instruction ${start.instructions} and ` +
          `${start.simulatedNs} ns. Both count from reset: start later, or replay the checkpoint.`,
      );
    }
    const rest = yield* this.runTo(point);
    if (rest === 'point') return;
    const { instructions, simulatedNs } = this.position();
    const cause = rest === 'expired' ? 'The analysis ran out of wall time' : 'The run ended';
    throw new BadInput(
      `${cause} after ${instructions} instructions and ${simulatedNs} ns, before the range's start. Start earlier.`,
    );
  }

  private position(): Covered['from'] {
    return { instructions: this.board.moment.instructions, simulatedNs: this.board.simulatedNs };
  }

  private isPast({ instructions = Infinity, simulatedNs = Infinity }: Recording['limits']): boolean {
    return this.board.moment.instructions >= instructions || this.board.simulatedNs >= simulatedNs;
  }

  private hasReached({ cycle, instructions }: Moment): boolean {
    const now = this.board.moment;
    return now.cycle >= cycle && (this.diverged || now.instructions >= instructions);
  }

  private applyDueInputs(): void {
    const { inputs } = this.recording;
    while (inputs[this.next] && this.hasReached(inputs[this.next]!.moment)) {
      this.board.apply(inputs[this.next++]!.input);
    }
  }

  private goal(instructions: number, simulatedNs: number, end: Moment | undefined): Goal {
    const { inputs, limits } = this.recording;
    const due = inputs[this.next]?.moment;
    const moment =
      !due || (end && end.instructions <= due.instructions && end.cycle <= due.cycle) ? end : due;
    const dueNs =
      this.diverged && moment
        ? Math.floor(moment.cycle * (NS_PER_SECOND / this.board.config.clockHz))
        : Infinity;
    return {
      instructions: Math.min(instructions, limits.instructions ?? Infinity),
      simulatedNs: Math.min(simulatedNs, limits.simulatedNs ?? Infinity, dueNs),
      moment: this.diverged ? undefined : moment,
    };
  }
}
