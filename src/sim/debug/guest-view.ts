/** A read-only look at a board, for code that explains it. Nothing here changes the guest. */

/** An address is a bigint only if no number holds it exactly, as with a wild 64-bit pointer. */
export interface TrapRecord {
  readonly type: number;
  readonly pc: number | bigint;
  /** The data address, if this was a memory fault. */
  readonly address?: number | bigint;
}

export interface RegisterWindow {
  readonly locals: readonly bigint[];
  readonly ins: readonly bigint[];
}

/** A place from which to walk the stack. */
export interface CallContext {
  readonly pc: number;
  readonly outs: readonly bigint[];
  /** The current window, then its callers' that are still in the CPU. Older ones are on the stack. */
  readonly windows: readonly RegisterWindow[];
}

export interface CpuView {
  /** By the API's names: `pc`, `npc`, `psr`, `g1`, `o6`, `f0` and so on. */
  readonly registers: Readonly<Record<string, bigint>>;
  /** Where the CPU is, or where it was when it took `firstTrap`. */
  readonly context: CallContext;
  /** The trap whose handler is running with traps disabled, or else the one that caused error mode. */
  readonly firstTrap?: TrapRecord;
  /** In error mode: the trap that caused it, if that is not `firstTrap`. */
  readonly finalTrap?: TrapRecord;
  /** The latest data access that faulted, however it was handled. */
  readonly lastFault?: TrapRecord;
  /** The latest watched entry point that this CPU passed, with `%o0` to `%o5` as they were then. */
  readonly lastWatch?: { readonly address: number; readonly outs: readonly bigint[] };
}

/** What the built-in executive knows of an ending. */
export interface ExecutiveReport {
  readonly termination: { readonly source: number; readonly code: bigint } | undefined;
  readonly task: { id: string; name: string | null } | undefined;
}

export interface GuestView {
  readonly executive?: ExecutiveReport;
  readonly wordBytes: 4 | 8;
  /** What to add to `%sp` and `%fp` to get an address. */
  readonly stackBias: number;
  readonly cpus: readonly CpuView[];
  /** The last few KiB that the guest printed. */
  readonly consoleTail: Uint8Array;
  /** Bytes of RAM or ROM, or undefined unless the whole range is memory. */
  read(address: number, length: number): Uint8Array | undefined;
  /** The manual's name for a trap type. */
  trapName(type: number): string;
}

/** How the hardware came to a stop. */
export type Halt =
  /** A trap with traps disabled. */
  | { readonly kind: 'errorMode'; readonly cpu: number }
  /** Every CPU loops or is powered down with interrupts off; `cpu` is the last that got there. */
  | { readonly kind: 'haltLoop'; readonly cpu: number }
  /** The guest's m5 exit, which has no `status`, or its m5 fail. */
  | { readonly kind: 'exit'; readonly cpu: number; readonly status?: number }
  /** The guest's m5 panic. */
  | { readonly kind: 'panic'; readonly cpu: number }
  /** A device stopped the board. */
  | { readonly kind: 'device'; readonly cpu: number; readonly cause: string };
