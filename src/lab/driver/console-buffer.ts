import { KiB } from '../../sim/units.js';

const CHUNK_BYTES = 64 * KiB;
/** The longest text of `until.console`, in UTF-8. */
const RECENT_BYTES = 16 * KiB;
const FIRST_CAPACITY = 256;

/** Gathers console bytes into chunks, and remembers the last few. */
export class ConsoleBuffer {
  private bytes = new Uint8Array(FIRST_CAPACITY);
  private used = 0;
  private flushed: Uint8Array = new Uint8Array(0);

  /** `length` counts from reset. */
  constructor(
    public length: number,
    private readonly deliver: (bytes: Uint8Array) => void,
  ) {}

  get pending(): boolean {
    return this.used > 0;
  }

  push(byte: number): void {
    if (this.used === this.bytes.length) this.makeRoom();
    this.bytes[this.used++] = byte;
    this.length++;
  }

  flush(): void {
    if (this.used === 0) return;
    const chunk = this.bytes.slice(0, this.used);
    this.used = 0;
    this.flushed = Buffer.concat([this.flushed, chunk.subarray(-RECENT_BYTES)]).subarray(-RECENT_BYTES);
    this.deliver(chunk);
  }

  /** Up to `count` of the last bytes since `forget`. */
  recent(count: number): Uint8Array {
    this.flush();
    return this.flushed.subarray(Math.max(0, this.flushed.length - count));
  }

  forget(): void {
    this.flush();
    this.flushed = new Uint8Array(0);
  }

  private makeRoom(): void {
    if (this.used >= CHUNK_BYTES) return this.flush();
    const larger = new Uint8Array(2 * this.used);
    larger.set(this.bytes);
    this.bytes = larger;
  }
}
