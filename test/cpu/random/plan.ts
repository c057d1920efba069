/** What the generator's control flow needs from an architecture, and what the architectures share. */
import type { Random } from '../../support/random.js';
import type { Case } from './harness.js';
import { type Context, SCRATCH, source } from './instructions.js';

/** A case's leanings: how much it has of each kind of statement. */
export interface Plan extends Context {
  dialect: Dialect;
  floats: number;
  jumps: number;
  system: number;
  length: number;
  subroutines: number;
}

export interface Dialect {
  /** Whether QEMU runs the guest's trap handlers. Its user mode does not. */
  qemuTakesTraps: boolean;
  /** One instruction, fit for a delay slot. */
  instruction(plan: Plan): string;
  /** A run that control passes straight through. */
  straight(plan: Plan): string;
  setsFlags(plan: Plan): string;
  keepsFlags(plan: Plan): string;
  branch(plan: Plan, label: string): string;
  /** Windows, modes and interrupts. */
  system(plan: Plan): string;
  prologue: string;
  /** Returns from a subroutine that has a window. */
  epilogue(plan: Plan, restore: string): string;
  initialState(plan: Plan): Case['state'];
}

export const PATCHED = '@patched';

export const annul = (random: Random) => (random.chance(0.4) ? ',a' : '');

/** Changes the constant in the instruction at PATCHED. QEMU needs a new block to notice. */
export function patch(plan: Plan) {
  const store = `set ${PATCHED}, ${SCRATCH}; stb ${source(plan)}, [${SCRATCH} + 3]`;
  return plan.forQemu ? `${store}; flush ${SCRATCH}; ba,a .+8; nop` : store;
}
