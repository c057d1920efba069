import type { Input, Moment } from '../../types.js';

export interface StampedInput {
  readonly moment: Moment;
  readonly input: Input;
}

/**
 * Work that is done in slices. It yields `more` when its slice is over, and `wait` while only the live board can move
 * it on. Throwing `Interrupted` into it ends it early.
 */
export type Work<Result> = Generator<'more' | 'wait', Result, void>;

export class Interrupted extends Error {
  override readonly name = 'Interrupted';
}

/** A replay did not give the run that was recorded. */
export class Unrepeatable extends Error {
  override readonly name = 'Unrepeatable';
}

export const RESET: Moment = { cycle: 0, instructions: 0 };

export function isBefore(a: Moment, b: Moment): boolean {
  return a.instructions < b.instructions || (a.instructions === b.instructions && a.cycle < b.cycle);
}

/** The moment just before the instruction that ended at `after`. A run to it passes any wait that came first. */
export function beforeInstruction(after: Moment): Moment {
  return { instructions: Math.max(0, after.instructions - 1), cycle: after.cycle };
}
