import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

export interface Workload {
  /** Its source is `bench/workloads/NAME.c`. */
  name: string;
  kind: 'integer' | 'floating point';
  /** Enough to keep QEMU busy for about two seconds. */
  rounds: number;
}

export const WORKLOADS: Workload[] = [
  { name: 'bits', kind: 'integer', rounds: 4500 },
  { name: 'sort', kind: 'integer', rounds: 360 },
  { name: 'calls', kind: 'integer', rounds: 1500 },
  { name: 'switch', kind: 'integer', rounds: 3200 },
  { name: 'matrix', kind: 'integer', rounds: 800 },
  { name: 'hash', kind: 'integer', rounds: 3200 },
  { name: 'compress', kind: 'integer', rounds: 700 },
  { name: 'parse', kind: 'integer', rounds: 7000 },
  { name: 'pointers', kind: 'integer', rounds: 100 },
  { name: 'interpreter', kind: 'integer', rounds: 700 },
  { name: 'orbits', kind: 'floating point', rounds: 550 },
  { name: 'signal', kind: 'floating point', rounds: 650 },
];

export const COMPILER = 'sparc64-linux-gnu-gcc';

const RUNTIME = ['start.S', 'console.c', 'system.c'].map((file) => `examples/runtime/${file}`);
const COMPILE = ['-m32', '-mcpu=leon3', '-ffreestanding', '-fno-pie', '-fno-math-errno', '-Wall', '-Wextra'];
const LINK = ['-nostdlib', '-static', '-no-pie', '-Wl,--build-id=none', '-T', 'examples/runtime/link.ld'];

/** Compiles a workload into `folder` and returns the image's path. Run it from the project's root. */
export function build({ name, rounds }: Workload, folder: string, optimization = '-O2'): string {
  mkdirSync(folder, { recursive: true });
  const image = join(folder, `${name}.elf`);
  const sources = [...RUNTIME, 'bench/workloads/main.c', `bench/workloads/${name}.c`];
  execFileSync(COMPILER, [...COMPILE, optimization, `-DROUNDS=${rounds}`, ...LINK, '-o', image, ...sources]);
  return image;
}
