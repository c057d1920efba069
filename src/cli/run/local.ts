import { SoloRun } from '../../lab/solo-run.js';
import { BadInput } from '../../sim/errors.js';
import { readExecutable } from '../executable.js';
import { UsageError } from '../main.js';
import type { Job, Result } from './job.js';

export async function runLocally({ path, request, input, output, signal }: Job): Promise<Result> {
  let run: SoloRun;
  try {
    const image = await readExecutable(path);
    const { latencyBudget: budget } = request;
    const guards = budget && (await import('../../lab/analysis/guard.js'));
    run = new SoloRun(
      image,
      request,
      output,
      guards && ((board) => guards.guardLatency(board, image, budget!)),
    );
  } catch (error) {
    throw error instanceof BadInput ? new UsageError(`${path}: ${error.message}`) : error;
  }
  const { first, rest } = await input;
  await run.type(first);
  const typing = async (): Promise<void> => {
    for await (const chunk of rest) await run.type(chunk);
  };
  // Input that cannot be read has ended, as when a terminal hangs up.
  const end = (): void => run.endInput();
  typing().then(end, end);
  return run.finish(signal);
}
