/** Standard input on its way to a guest's console. */
import { fstatSync } from 'node:fs';
import { PassThrough, type Readable } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { MAX_RUN_INPUT_BYTES } from '../lab/limits.js';

/** A pipe that has been silent this long has given what was already there. */
const QUIET_MS = 20;
/** A pipe that trickles delays the start by no more than this. */
const MAX_GATHER_MS = 500;
const NO_ROOM = 429;
const RETRY_MS = 250;

export interface ConsoleInput {
  /** Typed before the first instruction, so a run with only this input is repeatable. */
  first: Buffer;
  rest: AsyncIterable<Buffer> | Buffer[];
}

export const NO_INPUT: ConsoleInput = { first: Buffer.alloc(0), rest: [] };

/** Takes what standard input already holds, without waiting for it to close. */
export async function openInput(): Promise<ConsoleInput> {
  const { stdin } = process;
  if (stdin.isTTY) return { ...NO_INPUT, rest: stdin };

  // Node stops reading a paused standard input a tick later, even if a reader has come in between.
  const source = stdin.pipe(new PassThrough());
  stdin.on('error', () => source.end());
  const chunks: Buffer[] = [];
  let length = 0;
  let gather!: (chunk: Buffer) => void;
  const full = new Promise<void>((resolve) => {
    gather = (chunk): void => {
      chunks.push(chunk);
      length += chunk.length;
      if (length < MAX_RUN_INPUT_BYTES) return;
      source.pause();
      resolve();
    };
    source.on('data', gather).on('end', resolve);
  });
  await (fstatSync(stdin.fd).isFile() ? full : Promise.race([full, quiet(() => length)]));
  source.pause().off('data', gather);

  const bytes = Buffer.concat(chunks);
  return {
    first: bytes.subarray(0, MAX_RUN_INPUT_BYTES),
    rest: after(bytes.subarray(MAX_RUN_INPUT_BYTES), source),
  };
}

async function quiet(received: () => number): Promise<void> {
  for (let waited = 0; waited < MAX_GATHER_MS; waited += QUIET_MS) {
    const before = received();
    await sleep(QUIET_MS);
    // On a busy host the timer can fire before the pipe has been looked at.
    await nextTurn();
    if (received() === before) return;
  }
}

async function* after(head: Buffer, stream: Readable): AsyncGenerator<Buffer> {
  if (head.length > 0) yield head;
  if (stream.readable) yield* stream;
}

/** Gives a terminal's keys as they are typed, until `escapeKey`. Node restores the terminal at exit. */
export function rawKeys(escapeKey: number, onEscape: () => void): AsyncIterable<Buffer> {
  // Keys are always read, so the escape works even while the guest takes no input.
  const keys = new PassThrough();
  process.stdin.setRawMode(true).on('data', (chunk: Buffer) => {
    const escape = chunk.indexOf(escapeKey);
    keys.write(escape < 0 ? chunk : chunk.subarray(0, escape));
    if (escape >= 0) onEscape();
  });
  return keys;
}

/** Hands each chunk to a lab or a service, and waits, however long, for the guest to make room. */
export async function typeAll(
  chunks: ConsoleInput['rest'],
  type: (bytes: Buffer) => Promise<unknown>,
): Promise<void> {
  for await (let bytes of chunks) {
    for (;;) {
      try {
        await type(bytes);
        break;
      } catch (error) {
        const { status, message } = error as Error & { status?: number };
        if (status !== NO_ROOM) throw error;
        bytes = bytes.subarray(Number(/The first (\d+) bytes were taken/.exec(message)?.[1] ?? 0));
        await sleep(RETRY_MS);
      }
    }
  }
}
