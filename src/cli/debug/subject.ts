import type { Duplex } from 'node:stream';

/** What `flatsat debug` serves. */
export interface Subject {
  /** Undefined for a raw binary, which has nothing for GDB to read. */
  image: Uint8Array | undefined;
  /** Why it failed, if it has. */
  cause?: string | null;
  /** A new GDB session. */
  open(): Promise<Duplex>;
  /** Joins the console of a board that was started for the occasion to this terminal. */
  showConsole?(): void;
  close(): Promise<void>;
}

/** A console that breaks off leaves the debugger still worth having. */
export function joinTerminal(console: Duplex): void {
  console.on('error', () => {}).pipe(process.stdout, { end: false });
  process.stdin.on('error', () => {}).pipe(console, { end: false });
}
