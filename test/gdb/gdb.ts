/** Drives stock GDB, and builds the guests for it. */
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { compile, compileGuest } from '../support/cross-compile.js';

const SOURCE = 'test/gdb/guests/corrupt.c';
const SETTINGS = ['debuginfod enabled off', 'confirm off', 'width 0', 'remotetimeout 50'];

export const ARCHITECTURES = ['V8', 'V9'] as const;

export function corruptGuest(architecture: 'V8' | 'V9', ...flags: string[]) {
  const common = ['-g', '-O0', SOURCE, ...flags];
  if (!flags.some((flag) => flag.startsWith('-DROUNDS'))) common.push('-DROUNDS=300000');
  return architecture === 'V8' ? compileGuest(...common) : compile('-m64', '-Wl,-Ttext=0x4000', ...common);
}

/** The number of the guest's line that has this comment. */
export function lineOf(comment: string) {
  return (
    readFileSync(SOURCE, 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(`/* ${comment} */`)) + 1
  );
}

/** Runs the commands in order, also after one that fails. `done` gives what each printed, the connection first. */
export function startGdb(file: string | undefined, port: number | string, commands: string[]) {
  const script = [`target remote 127.0.0.1:${port}`, ...commands].flatMap((command) => [
    command,
    'echo <done>\\n',
  ]);
  const args = [
    ...SETTINGS.flatMap((setting) => ['-iex', `set ${setting}`]),
    ...script.flatMap((command) => ['-ex', command]),
    ...(file ? [file] : []),
  ];
  // One pipe keeps errors in their place.
  const child = spawn('sh', ['-c', 'exec gdb-multiarch -nx -batch "$@" 2>&1', 'gdb', ...args], {
    env: { ...process.env, DEBUGINFOD_URLS: '' },
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: 55_000,
    killSignal: 'SIGKILL',
  });
  let text = '';
  child.stdout.setEncoding('utf8').on('data', (chunk) => (text += chunk));
  const done = new Promise<string[]>((resolve) => child.on('close', () => resolve(text.split('<done>\n'))));
  return { child, done };
}

/** Holds each command's output to a pattern, or to several. */
export type Step = [command: string, ...expected: RegExp[]];

export async function converse(
  file: string | undefined,
  port: number | string,
  attached: RegExp,
  steps: Step[],
) {
  const outputs = await startGdb(
    file,
    port,
    steps.map(([command]) => command),
  ).done;
  const all: Step[] = [['target remote', attached], ...steps];
  const transcript = all.map(([command], index) => `(gdb) ${command}\n${outputs[index] ?? ''}`).join('');
  all.forEach(([command, ...patterns], index) => {
    const missed = patterns.find((pattern) => !pattern.test(outputs[index] ?? ''));
    if (missed) throw new Error(`"${command}" did not print ${missed}:\n${transcript}`);
  });
  return outputs;
}
