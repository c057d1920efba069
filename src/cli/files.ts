import { closeSync, mkdirSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { isGzip } from '../lab/gzip.js';
import { MiB } from '../sim/units.js';
import { UsageError } from './main.js';

const MAX_TEXT_BYTES = 4 * MiB;
const CHUNK_BYTES = 4 * MiB;
const ELF_MAGIC = Buffer.from('\x7fELF');

/** Turns a failed file operation into an error that names the file and the cause. */
export function withFile<Result>(verb: string, path: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    const { errno } = error as NodeJS.ErrnoException;
    if (errno === undefined) throw error;
    throw new UsageError(`Cannot ${verb} ${path}: ${getSystemErrorMap().get(errno)?.[1]}.`);
  }
}

/** Up to `count` bytes from a file's start. It may be a pipe or a device without end. */
export function readStart(path: string, count: number): Buffer {
  return withFile('read', path, () => {
    const file = openSync(path, 'r');
    try {
      const chunks: Buffer[] = [];
      const buffer = Buffer.allocUnsafe(Math.min(count, CHUNK_BYTES));
      for (let left = count; left > 0;) {
        const length = readSync(file, buffer, 0, Math.min(left, buffer.length), null);
        if (length === 0) break;
        chunks.push(Buffer.from(buffer.subarray(0, length)));
        left -= length;
      }
      return chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
    } finally {
      closeSync(file);
    }
  });
}

/** A regular file's first bytes. Anything else gives none, so that a pipe loses nothing. */
export function peek(verb: string, path: string, count: number): Buffer {
  const isFile = withFile(verb, path, () => statSync(path, { throwIfNoEntry: false }))?.isFile();
  return isFile ? readStart(path, count) : Buffer.alloc(0);
}

export function readWhole(path: string, maxBytes: number): Buffer {
  const bytes = readStart(path, maxBytes + 1);
  if (bytes.length > maxBytes) {
    throw new UsageError(`${path} is larger than the limit of ${maxBytes / MiB} MiB. Is it the right file?`);
  }
  return bytes;
}

/** A file that a person typed: UTF-8, or UTF-16 with a byte-order mark, as Windows tools save it. */
export function readText(path: string): string {
  const bytes = readWhole(path, MAX_TEXT_BYTES);
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  const fault = text.search(/[\0\ufffd]/);
  if (fault >= 0) {
    const line = text.slice(0, fault).split('\n').length;
    throw new UsageError(
      `${path}:${line}: This is not ${encoding.toUpperCase()} text. Save the file as UTF-8.`,
    );
  }
  return text;
}

/** In `--junit build/*.exe`, the first executable stands where the report's name should. */
function refuseImage(path: string): void {
  const start = peek('write', path, ELF_MAGIC.length);
  if (!start.equals(ELF_MAGIC) && !isGzip(start)) return;
  throw new UsageError(
    `${path} is an executable or a gzip file, and is not overwritten. Name a file for the report.`,
  );
}

/** Creates a report's file now, so that a wrong path fails before the work and no old report is left. */
export function createReport(path: string): (text: string | Uint8Array) => void {
  const write = (text: string | Uint8Array): void => withFile('write', path, () => writeFileSync(path, text));
  withFile('write', path, () => mkdirSync(dirname(path), { recursive: true }));
  refuseImage(path);
  write('');
  return write;
}
