/** Files that are built once and shared by all later commands, also by those that run at the same time. */
import {
  accessSync,
  constants,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../main.js';

const POLL_MS = 50;
/** A builder touches its lock this often. One that was killed stops, and another takes over. */
const HEARTBEAT_MS = 500;
const STALE_LOCK_MS = 6 * HEARTBEAT_MS;
const MAX_UNUSED_MS = 30 * 24 * 60 * 60 * 1000;
const OWNER_ONLY = 0o700;

/**
 * The path of the file of this name. If there is none, `build` makes it in an empty folder and returns its path.
 * The lock only saves work: a file appears by one rename, so two builders do no harm.
 */
export async function cached(name: string, build: (folder: string) => Promise<string>): Promise<string> {
  const cache = cacheFolder();
  const path = join(cache, name);
  const lock = `${path}.lock`;
  while (!touch(path)) {
    if (!takeLock(lock)) {
      await sleep(POLL_MS);
      continue;
    }
    const heartbeat = setInterval(() => touch(lock), HEARTBEAT_MS);
    const folder = mkdtempSync(`${path}.build-`);
    try {
      if (!touch(path)) renameSync(await build(folder), path);
    } finally {
      clearInterval(heartbeat);
      rmSync(folder, { recursive: true, force: true });
      rmSync(lock, { force: true });
    }
    removeUnused(cache);
    break;
  }
  return path;
}

function cacheFolder(): string {
  const home = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  const preferred = resolve(home, 'flatsat', 'sdk');
  if (isWritable(preferred)) return preferred;
  // Anyone may create names in the temporary folder, so this one must be ours.
  const user = process.getuid?.() ?? 0;
  const fallback = join(tmpdir(), `flatsat-sdk-${user}`);
  if (isWritable(fallback) && lstatSync(fallback).uid === user) return fallback;
  throw new UsageError(`Cannot write to ${preferred}. Set XDG_CACHE_HOME to a folder that you can write to.`);
}

function isWritable(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true, mode: OWNER_ONLY });
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** False if there is no such file. */
function touch(path: string): boolean {
  try {
    utimesSync(path, new Date(), new Date());
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ENOENT';
  }
}

function takeLock(lock: string): boolean {
  if (ageMs(lock) > STALE_LOCK_MS) rmSync(lock, { force: true });
  try {
    writeFileSync(lock, '', { flag: 'wx' });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}

/** Also counts time in the future, which a clock that was set back leaves behind. */
function ageMs(path: string): number {
  const changed = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  return changed === undefined ? 0 : Math.abs(Date.now() - changed);
}

function removeUnused(cache: string): void {
  for (const name of readdirSync(cache)) {
    const path = join(cache, name);
    if (ageMs(path) > MAX_UNUSED_MS) rmSync(path, { recursive: true, force: true });
  }
}
