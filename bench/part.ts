import { BenchError, isInstalled } from './timing.js';

/** Where the benchmark keeps what it builds. */
export const FOLDER = 'bench/build';

export interface Options {
  repetitions: number;
  suiteRepetitions: number;
  scale: number;
  /** The workloads to run, if not all. */
  only?: string[];
  chart?: string;
}

/** One measurement that can be asked for by name. It prints its method and its figures. */
export interface Part {
  name: string;
  about: string;
  /** It takes so long that it runs only when it is named. */
  optional?: boolean;
  run(options: Options): Promise<void>;
}

/** A part cannot run on this host. That is an error only if it was asked for by name. */
export class Missing extends BenchError {}

/** Takes each program with the Debian package that has it. */
export function needPrograms(packages: Record<string, string>): void {
  const missing = Object.entries(packages).filter(([program]) => !isInstalled(program));
  if (missing.length > 0)
    throw new Missing(`It needs Debian's ${missing.map(([, name]) => name).join(' and ')}.`);
}
