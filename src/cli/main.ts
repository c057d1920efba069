import { constants } from 'node:os';
import { printable } from './text.js';

export const EXIT_PASSED = 0;
export const EXIT_FAILED = 1;
export const EXIT_BAD_INPUT = 2;

/** The user's mistake. The message names the cause and the remedy. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

/** What a shell reports for a command that this signal ended. */
export function signalStatus(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/** Aborts, with the exit status as its reason, on Ctrl-C or SIGTERM. A second signal exits at once. */
export function watchInterrupts(): AbortController {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.on(signal, () => {
      if (controller.signal.aborted) process.exit(signalStatus(signal));
      controller.abort(signalStatus(signal));
    });
  }
  return controller;
}

/** Runs a command and exits with its status, even if standard input is still open. */
export async function main(name: string, command: () => Promise<number>): Promise<never> {
  const complain = (message: string): void => console.error(`${name}: ${printable(message)}`);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit(signalStatus('SIGPIPE'));
    complain(`Cannot write the output: ${error.message}`);
    process.exit(EXIT_BAD_INPUT);
  });
  process.stderr.on('error', () => {});

  let status: number;
  try {
    status = await command();
  } catch (error) {
    const isBug = error instanceof TypeError || error instanceof RangeError || !(error instanceof Error);
    if (isBug) console.error(error);
    else complain(error.message);
    status = EXIT_BAD_INPUT;
  }
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  }
  process.exit(status);
}
