/** Builds and runs programs for the built-in executive. Guard a test with `has('sparc64-linux-gnu-gcc')`. */
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { cached } from '../../src/cli/cc/cache.js';
import { compilerCommand } from '../../src/cli/cc/command.js';
import { Board } from '../../src/sim/board.js';
import type { BoardOptions, Goal } from '../../src/sim/types.js';

export const WIDTHS = ['-m32', '-m64'] as const;
/** For a test that may be the one to build the SDK's library. */
export const BUILD_TIMEOUT_MS = 300_000;
const DEFAULT_GOAL = { simulatedNs: 600e9 };

/** What `flatsat cc` makes of these arguments. It is kept until the SDK or a file beside a source changes. */
export async function cc(...args: string[]) {
  const [compiler, all] = await compilerCommand(args);
  const hash = createHash('sha256').update(JSON.stringify(all));
  for (const folder of new Set(args.filter((arg) => /\.[cS]$/.test(arg)).map((source) => dirname(source)))) {
    for (const file of readdirSync(folder).filter((name) => /\.[chS]$/.test(name))) {
      hash.update(readFileSync(join(folder, file)));
    }
  }
  const path = await cached(`test-${hash.digest('hex').slice(0, 32)}.elf`, async (folder) => {
    await promisify(execFile)(compiler, [...all, '-o', join(folder, 'a.elf')]);
    return join(folder, 'a.elf');
  });
  return readFileSync(path);
}

/** One of test/kernel/programs. */
export function program(name: string, width: string = '-m32', ...flags: string[]) {
  return cc(
    width,
    '-O2',
    '-g',
    '-Wall',
    '-Werror',
    '-fno-builtin',
    ...flags,
    `test/kernel/programs/${name}.c`,
  );
}

/** Keeps what a board prints, without carriage returns. */
export function listen(board: Board, heard = { text: '' }) {
  board.onConsole = (byte) => {
    if (byte !== 13) heard.text += String.fromCharCode(byte);
    return false;
  };
  return heard;
}

export function run(
  image: Uint8Array,
  options: BoardOptions = {},
  prepare?: (board: Board) => void,
  goal: Goal = DEFAULT_GOAL,
) {
  const board = Board.boot(image, options);
  const heard = listen(board);
  prepare?.(board);
  const outcome = board.run(goal);
  const { ending } = board;
  board.dispose();
  return { outcome, ending, text: heard.text };
}

/** Sets one of a program's initialized `uint32_t` variables. */
export function setVariable(board: Board, name: string, value: number) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  board.apply({ kind: 'memory', address: board.symbolAddress(name), bytes });
}

/** RTEMS_SOURCE names a source tree of RTEMS 6. */
export function rtemsSource() {
  const root = process.env.RTEMS_SOURCE;
  if (root && existsSync(join(root, 'testsuites'))) return root;
  process.stderr.write('Skipping tests that need a source tree of RTEMS 6 in RTEMS_SOURCE.\n');
  return undefined;
}
