/** Debian's cross compiler and its binutils. */
import { execFile } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { promisify } from 'node:util';
import { UsageError } from '../main.js';

const PREFIX = 'sparc64-linux-gnu-';
const PACKAGES = {
  gcc: 'gcc-sparc64-linux-gnu',
  ar: 'binutils-sparc64-linux-gnu',
};
type Tool = keyof typeof PACKAGES;

export function findTool(tool: Tool): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const path = folders.map((folder) => resolve(folder, PREFIX + tool)).find(isExecutable);
  if (path) return path;
  throw new UsageError(
    `${PREFIX}${tool} is not on the PATH. On Debian or Ubuntu, run: sudo apt install ${PACKAGES[tool]}`,
  );
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Changes when the compiler is upgraded, and costs no process. */
export function compilerIdentity(): string {
  const path = findTool('gcc');
  const { size, mtimeMs } = statSync(path);
  return `${path} ${size} ${mtimeMs}`;
}

/** Variables with which the user's build would leak into the shared library. */
const COMPILER_VARIABLES = ['CPATH', 'C_INCLUDE_PATH', 'DEPENDENCIES_OUTPUT', 'SUNPRO_DEPENDENCIES'];

/** Returns standard output. Warnings go on to standard error. */
export async function runTool(tool: Tool, args: string[], cwd: string): Promise<string> {
  const variables = Object.entries(process.env).filter(([name]) => !COMPILER_VARIABLES.includes(name));
  const path = findTool(tool);
  try {
    const { stdout, stderr } = await promisify(execFile)(path, args, {
      cwd,
      env: Object.fromEntries(variables),
    });
    process.stderr.write(stderr);
    return stdout;
  } catch (error) {
    process.stderr.write((error as { stderr?: string }).stderr ?? '');
    throw new UsageError(`Cannot build the SDK's library: ${PREFIX}${tool} failed.`, { cause: error });
  }
}
