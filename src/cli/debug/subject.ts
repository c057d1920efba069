import { statSync } from 'node:fs';
import type { Duplex } from 'node:stream';
import { isCheckpointFile } from '../../lab/checkpoints/file.js';
import { MAX_CHECKPOINT_FILE_BYTES } from '../../lab/limits.js';
import { readExecutable } from '../executable.js';
import { readStart, readWhole } from '../files.js';

const SNIFFED_BYTES = 16;

/** What `flatsat debug` serves. */
export interface Subject {
  /** Undefined for a raw binary, which has nothing for GDB to read. */
  image: Uint8Array | undefined;
  /** A new GDB session. */
  open(): Promise<Duplex>;
  /** Joins the console of a board that was started for the occasion to this terminal. */
  showConsole?(): void;
  close(): Promise<void>;
}

export async function readSubjectFile(path: string): Promise<{ bytes: Uint8Array; isCheckpoint: boolean }> {
  const isPlainFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  const isCheckpoint = isPlainFile === true && isCheckpointFile(readStart(path, SNIFFED_BYTES));
  const bytes = isCheckpoint ? readWhole(path, MAX_CHECKPOINT_FILE_BYTES) : await readExecutable(path);
  return { bytes, isCheckpoint: isCheckpointFile(bytes) };
}

/** A console that breaks off leaves the debugger still worth having. */
export function joinTerminal(console: Duplex): void {
  console.on('error', () => {}).pipe(process.stdout, { end: false });
  process.stdin.on('error', () => {}).pipe(console, { end: false });
}
