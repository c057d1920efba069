import type { UnfinishedLines } from '../protocol.js';

const LINE_FEED = 0x0a;
const NEW_LINE = Uint8Array.of(LINE_FEED);
/** A longer line is broken. */
export const MAX_LINE_BYTES = 4096;

/** Joins the boards' consoles into one, a line at a time, each with its board's name in front. */
export class MergedConsole {
  private readonly prefixes: Uint8Array[];
  private readonly held: number[][];
  private open: number | null;

  constructor(
    names: string[],
    saved: UnfinishedLines | undefined,
    private readonly write: (bytes: Uint8Array) => void,
  ) {
    this.prefixes = names.map((name) => Buffer.from(`[${name}] `));
    this.held = names.map((_, board) => [...Buffer.from(saved?.held[board] ?? '', 'base64')]);
    this.open = saved?.open ?? null;
  }

  feed(board: number, byte: number): void {
    const length = this.held[board]!.push(byte);
    if (byte === LINE_FEED || length >= MAX_LINE_BYTES) this.show(board);
  }

  /** Shows the unfinished lines too, such as a prompt. One goes on where it is unless another comes between. */
  reveal(): void {
    this.held.forEach((bytes, board) => bytes.length > 0 && this.show(board));
  }

  save(): UnfinishedLines {
    return { held: this.held.map((bytes) => Buffer.from(bytes).toString('base64')), open: this.open };
  }

  private show(board: number): void {
    const bytes = Uint8Array.from(this.held[board]!.splice(0));
    if (this.open !== board) {
      if (this.open !== null) this.write(NEW_LINE);
      this.write(this.prefixes[board]!);
    }
    this.write(bytes);
    this.open = bytes.at(-1) === LINE_FEED ? null : board;
  }
}
