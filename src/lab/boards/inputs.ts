/** What users do to a board from outside. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Input } from '../../sim/types.js';
import { MiB } from '../../sim/units.js';
import { conflict, LabError, tooMany } from '../errors.js';
import { logBytes, toLogged } from '../inputs.js';
import { inMiB, INPUT_PATIENCE_SECONDS, MAX_INPUT_LOG_BYTES } from '../limits.js';
import type { HostedBoard } from './hosted-board.js';

/** As much as a board holds unread, so that a write of this size to a paused board is whole or nothing. */
const PIECE_BYTES = 1 * MiB;
const RETRY_MS = 10;

export function applyInput(board: HostedBoard, input: Input): Promise<void> {
  return board.control(async (seat) => {
    requireLogRoom(board, input);
    await seat.call('apply', input);
  });
}

/** Hands the bytes over as fast as the guest reads them. */
export function typeAt(board: HostedBoard, bytes: Uint8Array): Promise<void> {
  return board.typing.take(async () => {
    requireLogRoom(board, { kind: 'console', bytes });
    let typed = 0;
    let progressAt = performance.now();
    try {
      while (typed < bytes.length) {
        const piece = new Uint8Array(bytes.subarray(typed, typed + PIECE_BYTES));
        const count = await board.control((seat) => seat.call('type', piece));
        typed += count;
        if (count > 0) progressAt = performance.now();
        if (performance.now() - progressAt > INPUT_PATIENCE_SECONDS * 1000) {
          throw tooMany(`The guest has taken no input for ${INPUT_PATIENCE_SECONDS} s. Send the rest later.`);
        }
        if (count < piece.length) await sleep(RETRY_MS);
      }
    } catch (error) {
      if (typed === 0 || !(error instanceof LabError)) throw error;
      throw new LabError(error.status, `${error.message} The first ${typed} bytes were taken.`);
    }
  });
}

function requireLogRoom(board: HostedBoard, input: Input): void {
  const bytes = logBytes(toLogged({ moment: board.view, input }));
  if (board.journal.record.inputBytes + bytes <= MAX_INPUT_LOG_BYTES) return;
  throw conflict(
    `The board's input log would pass its limit of ${inMiB(MAX_INPUT_LOG_BYTES)}. Reset it, or start another.`,
  );
}
