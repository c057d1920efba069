/** The lab's bounds. docs/limits.md states them all. */
import { MiB } from '../sim/units.js';

export const MAX_IMAGE_BYTES = 128 * MiB;
export const MAX_CHECKPOINT_FILE_BYTES = 1024 * MiB;
export const DEFAULT_CONSOLE_BYTES = 64 * MiB;
export const MAX_CONSOLE_BYTES = 256 * MiB;
/** A run's `input`, which a board must hold unread. */
export const MAX_RUN_INPUT_BYTES = 1 * MiB;
/** One board's input log, as JSON. */
export const MAX_INPUT_LOG_BYTES = 64 * MiB;
/** How long a write to the console waits for a guest that reads nothing. */
export const INPUT_PATIENCE_SECONDS = 10;
/** The events that one board's devices and m5 operations can add, and the checkpoints that its guest can ask for. */
export const MAX_NOTICES = 250_000;
export const MAX_GUEST_CHECKPOINTS = 64;
/** Boards that are in a worker at one time. */
export const MAX_LIVE_BOARDS = 4096;
/** A board that is paused and unused for this long waits in the store, and does not count among those. */
export const PARK_AFTER_MS = 60_000;
/** Runs at the real-time pace mostly sleep, so they have places of their own beside the workers'. */
export const MAX_REALTIME_RUNS = 64;
/** A run that has been on so many hosts as they died gets the verdict `invalid`. */
export const MAX_LOST_ATTEMPTS = 5;

export function inMiB(bytes: number): string {
  return `${bytes / MiB} MiB`;
}
