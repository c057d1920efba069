import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LOOPBACK } from '../../lab/debug/loopback-port.js';
import { EXIT_PASSED, UsageError, watchInterrupts } from '../main.js';
import { type BoardFlags, requestOf, type ServerFlags } from '../options.js';
import { joinLines, printLines, shellQuote } from '../text.js';
import { listen } from './port.js';
import { type Collection, remoteRecord, remoteFile } from './remote.js';
import type { Subject } from './subject.js';

const COLLECTIONS = new Map<string | undefined, Collection>([
  ['brd', 'boards'],
  ['run', 'runs'],
  ['err', 'fatal-errors'],
  ['ckp', 'checkpoints'],
]);

interface DebugFlags extends BoardFlags, ServerFlags {
  port: number;
}

/** `flatsat debug`. It serves one GDB after another until it is interrupted. Returns the exit status. */
export async function debugCommand(name: string, flags: DebugFlags, defaultServer: string): Promise<number> {
  const interrupted = once(watchInterrupts().signal, 'abort');
  const subject = await subjectOf(name, flags, defaultServer);
  const folder = mkdtempSync(join(tmpdir(), 'flatsat-debug-'));
  try {
    const port = await listen('gdb', flags.port, subject.open);
    const target = shellQuote(`target remote ${LOOPBACK}:${port.port}`);
    const waiting = `Waiting for GDB on port ${port.port}. Ctrl-C ends. In another terminal:`;
    process.stderr.write(joinLines([...(subject.cause ? [subject.cause] : []), waiting]));
    printLines([`gdb-multiarch ${symbolArguments(subject, folder)} -ex ${target}`]);
    subject.showConsole?.();
    await interrupted;
    port.close();
    return EXIT_PASSED;
  } finally {
    rmSync(folder, { recursive: true, force: true });
    await subject.close();
  }
}

async function subjectOf(name: string, flags: DebugFlags, defaultServer: string): Promise<Subject> {
  const collection = existsSync(name) ? undefined : COLLECTIONS.get(/^([a-z]+)_[0-9a-z]+$/.exec(name)?.[1]);
  const request = requestOf(flags);
  if (collection) {
    if (JSON.stringify(request) === JSON.stringify(requestOf({}))) {
      return remoteRecord(flags.server || defaultServer, collection, name);
    }
    throw new UsageError(`${name} has its board and limits already. Leave those options out.`);
  }
  if (flags.server) return remoteFile(flags.server, name, request);
  return (await import('./local.js')).localFile(name, request);
}

/** GDB gets its own copy of the image, so that rebuilding the file cannot make the symbols differ from the board. */
function symbolArguments({ image }: Subject, folder: string): string {
  if (!image) return `-ex ${shellQuote('set endian big')}`;
  const path = join(folder, 'image.elf');
  writeFileSync(path, image);
  return shellQuote(path);
}
