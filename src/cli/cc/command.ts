/** `flatsat cc`: GCC, aimed at the built-in executive. */
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { EXIT_PASSED, signalStatus, UsageError } from '../main.js';
import { libraryFor } from './library.js';
import { compileFlags, includeFlags, linkFlags, TARGETS } from './target.js';
import { findTool } from './toolchain.js';

const USAGE = `Usage: flatsat cc [-m32 | -m64] [compiler flags] -o OUT SOURCE...

Compile and link an RTEMS Classic API program for the built-in executive.

Options:
  -m32   for the leon3 machine (the default)
  -m64   for the niagara machine

All other arguments go to sparc64-linux-gnu-gcc, so -c, -O2, -g, -D, -I, -MMD,
objects and archives work as usual, and so does: make CC="flatsat cc"

Example:
  flatsat cc -O2 -g -o app.elf app.c && flatsat run app.elf
`;

/** With one of these the compiler stops before the link, or only answers a question. */
const NO_LINK =
  /^(-[cSEr]|-MM?|-fsyntax-only|--version|--help=.*|--?print-.*|-dump(machine|specs|.*version))$/;
/** What these libraries hold elsewhere is all in the SDK's. */
const BUILT_IN_LIBRARY = /^-l(c|m|gcc|atomic|rtemscpu|rtemsbsp|rtemstest)$/;

/** The compiler's path and all its arguments. Builds the SDK's library if the command needs it. */
export async function compilerCommand(args: string[]): Promise<[path: string, args: string[]]> {
  const compiler = findTool('gcc');
  const words = args.flatMap(expandResponseFile);
  if (words.includes('-shared')) {
    throw new UsageError(
      'The executive has no shared libraries. Compile with -c and make an archive instead.',
    );
  }
  const target = TARGETS[words.findLast((word) => word === '-m32' || word === '-m64') ?? '-m32'];
  const ownArgs = args.filter((arg) => !BUILT_IN_LIBRARY.test(arg));
  const all = [...compileFlags(target), ...ownArgs, ...includeFlags(target)];

  const hasInput = words.some((word) => word === '-' || !word.startsWith('-'));
  if (hasInput && !words.some((word) => NO_LINK.test(word))) {
    const hasScript = words.some((word) => /^(-Wl,)?(-T(?!text|data|bss)|--script)/.test(word));
    all.push(...linkFlags(target, await libraryFor(target), hasScript));
  }
  return [compiler, all];
}

/** Only to find flags: the compiler reads the file itself. */
function expandResponseFile(arg: string): string[] {
  const path = arg.slice(1);
  return arg.startsWith('@') && existsSync(path)
    ? (readFileSync(path, 'utf8').match(/[^\s"']+/g) ?? [])
    : [arg];
}

/** Returns the compiler's exit status. */
export async function ccCommand(args: string[]): Promise<number> {
  if (args.includes('--help') || args[0] === '-h') {
    process.stdout.write(USAGE);
    return EXIT_PASSED;
  }
  if (args.length === 0) throw new UsageError('Name a source file, as in: flatsat cc -o app.elf app.c');
  const { error, signal, status } = spawnSync(...(await compilerCommand(args)), { stdio: 'inherit' });
  if (error) throw error;
  return signal ? signalStatus(signal) : status!;
}
