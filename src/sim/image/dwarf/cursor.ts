/** Bounded reading of DWARF's sections, which are as untrusted as the rest of an image. */
import { stringAt } from '../elf.js';

/** Debug information that cannot be read. It costs a report some detail, and no more. */
export class DamagedDebugInfo extends Error {
  override readonly name = 'DamagedDebugInfo';
}

/** Gives undefined in place of what damaged debug information would have said. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof DamagedDebugInfo) return undefined;
    throw error;
  }
}

const MAX_STRING_BYTES = 4096;
const MAX_LEB128_BYTES = 16;
const LENGTH_OF_64_BIT_FORMAT = 0xffff_ffff;
/** An error is far dearer than a read, so each is charged as many. */
const STEPS_PER_ERROR = 1000;
/** So is an object that is kept, which makes the steps bound memory too. */
const STEPS_PER_KEPT_OBJECT = 8;

/** An image's debug sections, and the work that may still be spent on them. */
export class Sections {
  private readonly loaded = new Map<string, Uint8Array>();

  /** @param steps How many fields may be read. Sizes alone bound nothing, as entries can share tables. */
  constructor(
    private readonly load: (name: string) => Uint8Array | undefined,
    private steps: number,
  ) {}

  get exhausted(): boolean {
    return this.steps < 0;
  }

  /** An absent section is empty. */
  open(name: string, offset = 0): Cursor {
    let bytes = this.loaded.get(name);
    if (!bytes) this.loaded.set(name, (bytes = this.load(name) ?? new Uint8Array()));
    return new Cursor(this, bytes, offset, bytes.length);
  }

  spend(steps: number): void {
    this.steps -= steps;
    if (this.exhausted) this.fail('it takes too long to read');
  }

  /** Pays for an object that will stay in memory. */
  keep<T>(object: T): T {
    this.spend(STEPS_PER_KEPT_OBJECT);
    return object;
  }

  fail(why: string): never {
    this.steps -= STEPS_PER_ERROR;
    throw new DamagedDebugInfo(`The debug information is unusable: ${why}.`);
  }
}

/** A place in a big-endian section. Values above 2^53 lose their low bits. */
export class Cursor {
  constructor(
    readonly sections: Sections,
    private readonly bytes: Uint8Array,
    public offset: number,
    readonly end: number,
  ) {}

  get done(): boolean {
    return this.offset >= this.end;
  }

  /** Another cursor with the same end. */
  at(offset: number): Cursor {
    return new Cursor(this.sections, this.bytes, offset, this.end);
  }

  /** Moves on, and returns the offset from before. */
  skip(count: number): number {
    const { offset } = this;
    this.sections.spend(1);
    if (!(count >= 0 && offset >= 0 && offset + count <= this.end)) this.sections.fail('it ends too soon');
    this.offset += count;
    return offset;
  }

  u8(): number {
    return this.bytes[this.skip(1)]!;
  }

  unsigned(size: number): number {
    if (size > 8) this.sections.fail(`a number has ${size} bytes`);
    let value = 0;
    for (let at = this.skip(size); at < this.offset; at++) value = value * 0x100 + this.bytes[at]!;
    return value;
  }

  uleb(): number {
    return this.leb128(false);
  }

  sleb(): number {
    return this.leb128(true);
  }

  block(size: number): Uint8Array {
    return this.bytes.subarray(this.skip(size), this.offset);
  }

  /** Moves past a NUL-terminated string, and returns its offset. */
  skipString(): number {
    const start = this.offset;
    while (this.u8() !== 0);
    return start;
  }

  string(): string {
    return stringAt(this.bytes, this.skipString(), MAX_STRING_BYTES);
  }

  /** Reads an initial length and moves past what it covers. `offsetBytes` tells the 32 or 64-bit format. */
  lengthPrefixed(): { body: Cursor; offsetBytes: 4 | 8 } {
    const first = this.unsigned(4);
    const offsetBytes = first === LENGTH_OF_64_BIT_FORMAT ? 8 : 4;
    const start = this.skip(offsetBytes === 8 ? this.unsigned(8) : first);
    return { body: new Cursor(this.sections, this.bytes, start, this.offset), offsetBytes };
  }

  private leb128(signed: boolean): number {
    let value = 0;
    let scale = 1;
    for (let count = 0; count < MAX_LEB128_BYTES; count++) {
      const byte = this.u8();
      value += (byte & 0x7f) * scale;
      scale *= 0x80;
      if (byte < 0x80) return signed && byte & 0x40 ? value - scale : value;
    }
    return this.sections.fail('a number is too long');
  }
}
