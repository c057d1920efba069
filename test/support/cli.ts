/** Runs the built commands as a user would. `npm test` builds them first. */
import { type ChildProcess, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, vi } from 'vitest';

const fromRoot = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const example = (name: string) => fromRoot(`examples/${name}.elf`);

export const eventually = <Result>(check: () => Result | Promise<Result>) =>
  vi.waitFor(check, { timeout: 40_000, interval: 50 });

const children = new Set<ChildProcess>();
const scratch = mkdtempSync(join(tmpdir(), 'flatsat-cli-'));
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
});

/** A new folder with these files in it. */
export function folderWith(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(scratch, 'folder-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileWith = (content: string | Uint8Array, name = 'file') =>
  join(folderWith({ [name]: content }), name);

interface Options {
  command?: 'flatsat' | 'flatsat-sis';
  env?: Record<string, string>;
  /** Without this, standard input is a pipe that stays open. */
  input?: string | Uint8Array;
}

/** `stdout` has one character a byte. */
export function start(args: string[], { command = 'flatsat', env, input }: Options = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('FLATSAT_'));
  const child = spawn(process.execPath, [fromRoot(`dist/cli/${command}.js`), ...args], {
    env: { ...Object.fromEntries(inherited), ...env },
  });
  children.add(child);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('latin1').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {});
  if (input !== undefined) child.stdin.end(input);
  const done = new Promise<typeof output & { status: number | null }>((resolve) =>
    child.on('close', (status) => resolve({ ...output, status })),
  );
  const prints = (pattern: RegExp) =>
    eventually(() => {
      const match = pattern.exec(output.stdout);
      if (match) return match;
      throw new Error(`No ${pattern} in ${JSON.stringify(output)}`);
    });
  return { child, done, prints };
}

export const flatsat = (args: string[], options?: Options) => start(args, options).done;

export async function serve({ data = folderWith(), port = '0', env = {} } = {}) {
  const service = start(['serve', '--port', port, '--workers', '2'], { env: { FLATSAT_DATA: data, ...env } });
  const [, url] = await service.prints(/listening on (\S+)[^]*curl.*\n/);
  const get = async (path: string) => (await fetch(url + path)).json();
  return { ...service, url, data, get };
}
