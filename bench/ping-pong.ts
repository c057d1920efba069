/** Builds the workload in which two RTEMS tasks wake each other. A round is four directives and two task switches. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { FOLDER } from './part.js';
import { type Command, timeSuccess } from './timing.js';

/** RTEMS_CC compiles and links a C file for RTEMS 6's leon3 BSP. */
export function rtemsCompiler(): Command | undefined {
  const [compiler, ...flags] = (process.env.RTEMS_CC ?? '').trim().split(/\s+/);
  return compiler ? [compiler, ...flags] : undefined;
}

/** Returns the executable's path. */
export async function buildPingPong(compiler: Command, flags: string[], file: string): Promise<string> {
  mkdirSync(FOLDER, { recursive: true });
  const executable = join(FOLDER, file);
  await timeSuccess([...compiler, '-O2', ...flags, '-o', executable, 'bench/workloads/ping-pong.c']);
  return executable;
}
