import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** RTEMS_EXES names a folder of leon3 executables, or a folder of folders named by BSP. */
export function rtemsFolder(bsp = 'leon3') {
  const root = process.env.RTEMS_EXES;
  if (!root) return undefined;
  if (existsSync(join(root, bsp))) return join(root, bsp);
  return bsp === 'leon3' ? root : undefined;
}

/** For `describe.runIf`. */
export function hasRtems(bsp = 'leon3') {
  if (rtemsFolder(bsp)) return true;
  process.stderr.write(`Skipping tests that need RTEMS executables for ${bsp} in RTEMS_EXES.\n`);
  return false;
}

/** Each executable's path by its name without `.exe`, at any depth. */
export function rtemsExes(bsp = 'leon3') {
  const folder = rtemsFolder(bsp);
  const files = folder ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  const exes = files.filter((file) => file.endsWith('.exe') && !file.includes('.norun')).sort();
  return new Map(exes.map((file) => [file.replace(/^.*\/|\.exe$/g, ''), join(folder!, file)]));
}
