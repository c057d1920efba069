import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, extname, join, relative, resolve, sep } from 'node:path';
import { readStart, withFile } from '../files.js';
import { UsageError } from '../main.js';

export const MAX_SUITE_RUNS = 10_000;

const EXECUTABLE_NAME = /\.((exe|elf)(\.gz)?|cluster\.(json|ya?ml))$/i;
/** In hex: the ELF magic number, big-endian, and then the type "executable". */
const TARGET_EXECUTABLE_HEADER = /^7f454c46..02.{20}0002$/;
const HEADER_BYTES = 18;

export interface TestFile {
  path: string;
  /** The path below the folder that was named, so that it is the same from one checkout to the next. */
  name: string;
}

/** Takes each file as it is, and searches each folder. */
export function findExecutables(paths: string[]): TestFile[] {
  const found = new Map<string, TestFile>();
  for (const root of paths) {
    const isFolder = withFile('read', root, () => statSync(root).isDirectory());
    const files = isFolder ? [...search(root, new Set())] : [root];
    if (files.length === 0) throw new UsageError(`There are no executables (*.exe, *.elf) in ${root}.`);
    for (const path of files) {
      const name = isFolder ? relative(root, path) : basename(path);
      if (!found.has(resolve(path))) found.set(resolve(path), { path, name });
    }
  }
  if (found.size > MAX_SUITE_RUNS) {
    throw new UsageError(
      `A suite holds up to ${MAX_SUITE_RUNS} executables, but there are ${found.size}. Split it.`,
    );
  }

  const uses = new Map<string, number>();
  for (const { name } of found.values()) uses.set(name, (uses.get(name) ?? 0) + 1);
  return [...found.values()].map(({ path, name }) => ({
    path,
    name: (uses.get(name) === 1 ? name : path).replaceAll(sep, '/'),
  }));
}

function* search(folder: string, visited: Set<string>): Generator<string> {
  const real = realpathSync(folder);
  if (visited.has(real)) return;
  visited.add(real);
  for (const name of withFile('read', folder, () => readdirSync(folder)).sort()) {
    // RTEMS's build marks executables that must not be run with `.norun`.
    if (name.startsWith('.') || name.includes('.norun')) continue;
    const path = join(folder, name);
    const stats = withFile('read', path, () => statSync(path, { throwIfNoEntry: false }));
    if (stats?.isDirectory()) yield* search(path, visited);
    // A broken link is a test that went missing, and must be reported.
    else if (stats ? stats.isFile() && isExecutable(path) : EXECUTABLE_NAME.test(name)) yield path;
  }
}

function isExecutable(path: string): boolean {
  if (EXECUTABLE_NAME.test(path)) return true;
  return extname(path) === '' && TARGET_EXECUTABLE_HEADER.test(readStart(path, HEADER_BYTES).toString('hex'));
}
