/** The bounds of the analyses. docs/limits.md states them all. */
import { MiB } from '../units.js';

export const MAX_OUTPUT_BYTES = 64 * MiB;
/** Of an image that is read as a whole: for a listing, a static call graph or coverage. */
export const MAX_CODE_BYTES = 32 * MiB;
/** Fields of DWARF that an analysis reads for lines, and as many again for functions and types. */
export const MAX_DEBUG_STEPS = 40_000_000;
export const MAX_LISTED_INSTRUCTIONS = 500_000;
export const DEFAULT_TRACED_INSTRUCTIONS = 10_000;
export const MAX_TRACED_INSTRUCTIONS = 250_000;
export const MAX_TIMELINE_SPANS = 250_000;
/** Different call stacks in a profile, and different calls in a graph. */
export const MAX_STACKS = 250_000;
export const MAX_STACK_DEPTH = 256;
export const MAX_WATCHED_TASKS = 1024;
export const DEFAULT_SWEEP_POINTS = 1000;
export const MAX_SWEEP_POINTS = 20_000;
