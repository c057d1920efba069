/** The far end of a board's console. */
import type { ConsoleLine } from './engine/device.js';
import { bytesAsText, fields, loadState, saveState, type SavedState } from './engine/saved-state.js';
import { BadInput } from './errors.js';
import { KiB, MiB } from './units.js';

export const MAX_PENDING_INPUT = MiB;
/** Enough for the text that RTEMS prints on a fatal error, with its register dump. */
const TAIL_BYTES = 8 * KiB;

const FORMAT = {
  version: 1,
  fields: fields({ input: bytesAsText(MAX_PENDING_INPUT), tail: bytesAsText(TAIL_BYTES) }),
};

export class Console implements ConsoleLine {
  private input: Uint8Array = new Uint8Array();
  private taken = 0;
  private readonly ring = Buffer.alloc(TAIL_BYTES);
  private written = 0;

  constructor(private readonly onByte: (byte: number) => void) {}

  get available(): number {
    return this.input.length - this.taken;
  }

  /** The last bytes that the guest wrote. */
  get tail(): Buffer {
    const end = this.written % TAIL_BYTES;
    const older = this.written < TAIL_BYTES ? [] : [this.ring.subarray(end)];
    return Buffer.concat([...older, this.ring.subarray(0, end)]);
  }

  read(): number | undefined {
    return this.available > 0 ? this.input[this.taken++] : undefined;
  }

  write(byte: number): void {
    this.ring[this.written++ % TAIL_BYTES] = byte;
    this.onByte(byte);
  }

  receive(bytes: Uint8Array): void {
    if (this.available + bytes.length > MAX_PENDING_INPUT) {
      throw new BadInput(
        `At most ${MAX_PENDING_INPUT} bytes of console input can wait, and ${this.available} already do. ` +
          'Let the guest read them first.',
      );
    }
    this.input = Buffer.concat([this.input.subarray(this.taken), bytes]);
    this.taken = 0;
  }

  save(): SavedState {
    const input = Buffer.from(this.input.subarray(this.taken)).toString('base64');
    return saveState(FORMAT, { input, tail: this.tail.toString('base64') });
  }

  load(saved: unknown): void {
    const { input, tail } = loadState('console', FORMAT, saved);
    this.receive(Buffer.from(input, 'base64'));
    this.written = Buffer.from(tail, 'base64').copy(this.ring);
  }
}
