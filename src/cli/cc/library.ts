/** The SDK's sources, compiled into one archive for each target. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { cached } from './cache.js';
import { compileFlags, includeFlags, SDK, sourceFolders, type Target } from './target.js';
import { compilerIdentity, runTool } from './toolchain.js';
import { weakenDefinitions } from './weaken.js';

const LIBRARY_FLAGS = [
  '-O2',
  // Enough for backtraces, and quicker to build.
  '-g1',
  '-Wall',
  '-Wextra',
  '-ffunction-sections',
  '-fdata-sections',
  // Or the compiler would turn the loop in memset into a call of memset.
  '-ffreestanding',
  '-fno-tree-loop-distribute-patterns',
];
const KEY_DIGITS = 32;

/** The archive's path. It is built on first use, and again when the SDK or the compiler has changed. */
export async function libraryFor(target: Target): Promise<string> {
  const files = readdirSync(SDK, { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.[chS]$/.test(file))
    .sort();
  const flags = [...compileFlags(target), ...LIBRARY_FLAGS];
  const hash = createHash('sha256').update(JSON.stringify([compilerIdentity(), flags, files]));
  for (const file of files) hash.update(readFileSync(join(SDK, file))).update('\0');

  const isSource = (file: string): boolean =>
    !file.endsWith('.h') && sourceFolders(target).some((folder) => file.startsWith(`${folder}/`));
  // The link script knows the archive by this name.
  const name = `sdk-${target.board}-${hash.digest('hex').slice(0, KEY_DIGITS)}.a`;
  return cached(name, (folder) => build(files.filter(isSource), [...flags, ...includeFlags(target)], folder));
}

async function build(sources: string[], flags: string[], folder: string): Promise<string> {
  const objectFor = (source: string): string => `${source.replaceAll('/', '-')}.o`;
  const waiting = [...sources];
  async function work(): Promise<void> {
    for (let source = waiting.pop(); source; source = waiting.pop()) {
      await compile(source, flags, join(folder, objectFor(source)));
    }
  }
  // The folder is removed after a failure, so let every compiler finish first.
  for (const result of await Promise.allSettled(Array.from({ length: availableParallelism() }, work))) {
    if (result.status === 'rejected') throw result.reason;
  }
  const archive = join(folder, 'library.a');
  await runTool('ar', ['rcsD', archive, ...sources.map(objectFor)], folder);
  return archive;
}

async function compile(source: string, flags: string[], object: string): Promise<void> {
  // An executable is then the same wherever flatsat is installed.
  await runTool('gcc', [...flags, `-ffile-prefix-map=${SDK}=sdk`, '-pipe', '-c', source, '-o', object], SDK);

  // An application may define its own `rand`, say, although its neighbours in the file are linked too.
  weakenDefinitions(object);
}
