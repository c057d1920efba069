/** The C workloads, and how each is built for each target. Run it from the project's root. */
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { FOLDER, type Options } from './part.js';
import { BenchError, type Timing } from './timing.js';

export interface Workload {
  /** Its source is `bench/workloads/NAME.c`. */
  name: string;
  kind: 'integer' | 'floating point';
  /** Enough to keep QEMU busy for about two seconds. */
  rounds: number;
  /** It uses the LEON3's devices, so it has no V9 or host form. */
  needsBoard?: boolean;
  cpus?: number;
}

export const WORKLOADS: Workload[] = [
  { name: 'bits', kind: 'integer', rounds: 4500 },
  { name: 'sort', kind: 'integer', rounds: 360 },
  { name: 'calls', kind: 'integer', rounds: 1500 },
  { name: 'recursion', kind: 'integer', rounds: 1500 },
  { name: 'switch', kind: 'integer', rounds: 3200 },
  { name: 'matrix', kind: 'integer', rounds: 800 },
  { name: 'hash', kind: 'integer', rounds: 3200 },
  { name: 'compress', kind: 'integer', rounds: 700 },
  { name: 'parse', kind: 'integer', rounds: 7000 },
  { name: 'pointers', kind: 'integer', rounds: 100 },
  { name: 'interpreter', kind: 'integer', rounds: 700 },
  { name: 'footprint', kind: 'integer', rounds: 20000 },
  { name: 'polling', kind: 'integer', rounds: 1000, needsBoard: true },
  { name: 'interrupts', kind: 'integer', rounds: 1000, needsBoard: true },
  { name: 'locks', kind: 'integer', rounds: 1000, needsBoard: true, cpus: 4 },
  { name: 'orbits', kind: 'floating point', rounds: 550 },
  { name: 'signal', kind: 'floating point', rounds: 650 },
];

export function chosenWorkloads({ only, scale }: Options): Workload[] {
  return WORKLOADS.filter(({ name }) => only?.includes(name) ?? true).map((workload) =>
    scaled(workload, scale),
  );
}

export function scaled(workload: Workload, scale: number): Workload {
  return { ...workload, rounds: Math.ceil(workload.rounds * scale) };
}

export const COMPILER = 'sparc64-linux-gnu-gcc';
export const HOST_COMPILER = 'gcc';

const BARE = ['-ffreestanding', '-fno-pie', '-nostdlib', '-static', '-no-pie', '-Wl,--build-id=none'];
const LEON3_RUNTIME = ['start.S', 'console.c', 'system.c'].map((file) => `examples/runtime/${file}`);
const V9 = [...BARE, '-m64', '-mcpu=ultrasparc', 'bench/runtime/v9.c'];

/** The compiler, then its flags. The two V9 targets differ only in how they print and exit. */
const TARGETS = {
  leon3: [COMPILER, ...BARE, '-m32', '-mcpu=leon3', '-T', 'examples/runtime/link.ld', ...LEON3_RUNTIME],
  niagara: [COMPILER, ...V9],
  linux64: [COMPILER, ...V9, '-DLINUX'],
  host: [HOST_COMPILER, '-ffp-contract=off'],
} satisfies Record<string, [string, ...string[]]>;

/** Returns the executable's path. */
export function build({ name, rounds }: Workload, target: keyof typeof TARGETS, ...more: string[]): string {
  mkdirSync(FOLDER, { recursive: true });
  const executable = join(FOLDER, `${name}-${rounds}${more.join('')}.${target}`);
  const [compiler, ...flags] = TARGETS[target];
  const common = ['-O2', '-fno-math-errno', '-Wall', '-Wextra', `-DROUNDS=${rounds}`];
  const sources = ['bench/workloads/main.c', `bench/workloads/${name}.c`];
  execFileSync(compiler, [...common, ...flags, ...more, ...sources, '-o', executable]);
  return executable;
}

export function requireOneChecksum({ name }: Workload, runs: Timing[]): void {
  const checksums = [...new Set(runs.map(({ output }) => /checksum \w{8}/.exec(output)?.[0]))];
  if (checksums.length === 1 && checksums[0]) return;
  throw new BenchError(`${name} must print one checksum everywhere, not ${JSON.stringify(checksums)}.`);
}
