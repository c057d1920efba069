import { expect } from 'vitest';
import { Board } from '../../src/sim/board.js';
import type { BoardOptions, FatalReport } from '../../src/sim/types.js';

/** Runs an image until it ends by itself. */
export function runToEnd(image: Uint8Array, options: BoardOptions = {}, input = '') {
  const board = Board.boot(image, options);
  const bytes: number[] = [];
  board.onConsole = (byte) => {
    bytes.push(byte);
    return false;
  };
  if (input) board.apply({ kind: 'console', bytes: Buffer.from(input, 'latin1') });
  expect(board.run({ instructions: 200_000_000 })).toBe('stopped');
  return { board, ending: board.ending!, console: Buffer.from(bytes).toString('latin1') };
}

/** The report of an image that must end for this reason. */
export function reportOf(reason: 'fatal' | 'crash' | 'halt', image: Uint8Array, options?: BoardOptions) {
  const { ending } = runToEnd(image, options);
  expect(ending).toMatchObject({ reason });
  return (ending as { report: FatalReport }).report;
}

export const functionsOf = (report: FatalReport) => report.backtrace.map((frame) => frame.function);

/** One address for each frame that is really on the stack. */
export const pcsOf = (report: FatalReport) =>
  report.backtrace.filter(({ inlined }) => !inlined).map(({ pc }) => pc);
