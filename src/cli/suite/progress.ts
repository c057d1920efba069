import type { Run } from '../../contract/types.js';
import { isFailure, VERDICTS } from '../../lab/judge/verdict.js';
import { printLines } from '../text.js';

const VERDICT_WIDTH = Math.max(...VERDICTS.map((verdict) => verdict.length));

export interface Progress {
  finished(run: Run): void;
  stop(): void;
}

/** A bar for a person at a terminal, and a line a run for a log. */
export async function showProgress(total: number): Promise<Progress> {
  const isWatched = process.stdout.isTTY && !process.env.CI && process.env.TERM !== 'dumb';
  return isWatched ? bar(total) : lines(total);
}

function lines(total: number): Progress {
  let count = 0;
  return {
    finished({ verdict, name, wallSeconds }) {
      const position = `[${String(++count).padStart(String(total).length)}/${total}]`;
      printLines([`${position} ${verdict?.padEnd(VERDICT_WIDTH)} ${name} (${wallSeconds.toFixed(2)} s)`]);
    },
    stop() {},
  };
}

async function bar(total: number): Promise<Progress> {
  const { SingleBar, Presets } = await import('cli-progress');
  const format = '{bar} {value}/{total}, {failures} failed, {duration_formatted}';
  const options = { format, stream: process.stdout, clearOnComplete: true, linewrap: true };
  const display = new SingleBar(options, Presets.shades_classic);
  let failures = 0;
  display.start(total, 0, { failures });
  return {
    finished({ verdict }) {
      if (verdict && isFailure(verdict)) failures++;
      display.increment({ failures });
    },
    stop: () => display.stop(),
  };
}
