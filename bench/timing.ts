import { spawn, spawnSync } from 'node:child_process';

export type Command = [program: string, ...parameters: string[]];

/** A measurement that cannot be made or trusted. Its message is for the user. */
export class BenchError extends Error {}

export const flatsat = (...parameters: string[]): Command => [
  process.execPath,
  'dist/cli/flatsat.js',
  ...parameters,
];

export const isInstalled = (program: string): boolean =>
  !spawnSync(program, ['--version'], { stdio: 'ignore' }).error;

export interface Timing {
  /** Null when the time limit killed the process. */
  status: number | null;
  output: string;
  errors: string;
  /** From starting the process to its exit. */
  seconds: number;
  /** From the first byte on standard output to the last. */
  outputSeconds: number;
}

/** Without these, flatsat runs locally and with its defaults, and Node does not start by parsing certificates. */
export const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(FLATSAT_|NODE_EXTRA_CA_CERTS$)/.test(name)),
);

/** The process is killed at the limit, or once it prints `giveUp`. */
export function time(
  [program, ...parameters]: Command,
  limitSeconds: number,
  giveUp?: RegExp,
): Promise<Timing> {
  const now = (): number => performance.now() / 1000;
  const started = now();
  const child = spawn(program, parameters, {
    stdio: ['ignore', 'pipe', 'pipe'],
    env: ENVIRONMENT,
    timeout: limitSeconds * 1000,
    killSignal: 'SIGKILL',
  });

  let output = '';
  let errors = '';
  let firstByte: number | undefined;
  let outputSeconds = 0;
  child.stdout.setEncoding('latin1').on('data', (text: string) => {
    firstByte ??= now();
    outputSeconds = now() - firstByte;
    output += text;
    if (giveUp?.test(output)) child.kill('SIGKILL');
  });
  child.stderr.setEncoding('utf8').on('data', (text: string) => (errors += text));

  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status) =>
      resolve({ status, output, errors, seconds: now() - started, outputSeconds }),
    );
  });
}

const RUN_LIMIT_SECONDS = 1800;

/** Times a command that has to succeed. */
export async function timeSuccess(command: Command): Promise<Timing> {
  const timing = await time(command, RUN_LIMIT_SECONDS);
  if (timing.status === 0) return timing;
  const how = timing.status === null ? 'was killed' : `exited with status ${timing.status}`;
  const lastLines = (timing.output + timing.errors).split('\n').slice(-40).join('\n');
  throw new BenchError(`${command.slice(0, 4).join(' ')} … ${how}:\n${lastLines}`);
}

/** Runs the contestants in turn, so that a change in the host's load falls on all alike. */
export async function alternate<T>(repetitions: number, contestants: (() => Promise<T>)[]): Promise<T[][]> {
  const results = contestants.map((): T[] => []);
  for (let repetition = 0; repetition < repetitions; repetition++) {
    for (const [index, run] of contestants.entries()) results[index]!.push(await run());
  }
  return results;
}

export async function secondsFor(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}
