/** Builds our own programs against real RTEMS, as the oracle for the built-in executive. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** RTEMS_CC is a command, with its flags, that compiles and links a C file for RTEMS 6's leon3 BSP. */
export function hasRtemsCompiler() {
  if (process.env.RTEMS_CC) return true;
  process.stderr.write('Skipping tests that need a compiler command for real RTEMS in RTEMS_CC.\n');
  return false;
}

export function onRealRtems(source: string) {
  const [compiler, ...flags] = process.env.RTEMS_CC!.trim().split(/\s+/);
  const folder = mkdtempSync(join(tmpdir(), 'flatsat-rtems-'));
  try {
    execFileSync(compiler, [...flags, '-O2', '-g', '-o', join(folder, 'a.exe'), source]);
    return readFileSync(join(folder, 'a.exe'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
