import { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Boards } from '../boards/boards.js';
import { LabError } from '../errors.js';

/** The board is busy, or its guest is slow to read. */
const TRY_AGAIN = 429;
const RETRY_MS = 100;
/** A refusal says how far it got. */
const TAKEN = /The first (\d+) bytes were taken/;

/** A board's console as a serial line. It ends when the board stops. Input that the board refuses is dropped. */
export function consoleStream(boards: Boards, id: string, history: boolean): Duplex {
  const ended = new AbortController();
  const { signal } = ended;
  const offset = history ? 0 : boards.get(id).consoleBytes;
  const output = boards.console(id, { offset, follow: true, signal });

  async function type(bytes: Uint8Array): Promise<void> {
    while (!signal.aborted) {
      try {
        return await boards.type(id, bytes);
      } catch (error) {
        if (!(error instanceof LabError)) throw error;
        if (error.status !== TRY_AGAIN) return;
        bytes = bytes.subarray(Number(TAKEN.exec(error.message)?.[1] ?? 0));
        await sleep(RETRY_MS);
      }
    }
  }

  return new Duplex({
    read() {
      output.next().then(
        ({ done, value }) => this.push(done ? null : value),
        (error) => this.destroy(error),
      );
    },
    write: (chunk, _encoding, done) => void type(chunk).then(() => done(), done),
    destroy(error, done) {
      ended.abort();
      done(error);
    },
  });
}
