/** Walks a call chain: through the register windows that are still in the CPU, and then through the stack. */
import type { SymbolTable } from '../image/symbols.js';
import { GuestMemory } from './guest-memory.js';
import type { CallContext, GuestView, RegisterWindow } from './guest-view.js';
import { INSTRUCTION_BYTES, RETURN_OFFSET, SparcCode } from './sparc-code.js';

/** One function's activation. */
export interface CallFrame {
  /** Where it stands: for a caller, at its call instruction. */
  readonly pc: number;
  /** Absent if it has none of its own, or the stack is too damaged to tell. */
  readonly window?: RegisterWindow;
  /** Its window is a V8 trap handler's, so the next frame was interrupted. */
  readonly isHandler?: boolean;
}

export const MAX_FRAMES = 256;
export const WINDOW_WORDS = 16;
/** Indexes into outs and ins: `%sp` or `%fp`, and the return address. */
export const STACK = 6;
const LINK = 7;

const PSR_IDENTITY = 0xff00_0000n;
const PSR_RESERVED = 0x000f_c000n;
const PSR_S = 0x80n;
const PSR_ET = 0x20n;

export function windowFrom(words: readonly bigint[]): RegisterWindow {
  return { locals: words.slice(0, WINDOW_WORDS / 2), ins: words.slice(WINDOW_WORDS / 2, WINDOW_WORDS) };
}

/** Whether a value is what a V8 trap handler on this board would read from the PSR. */
export function isTrapPsr(view: GuestView, value: bigint): boolean {
  const identity = (view.cpus[0]?.registers.psr ?? 0n) & PSR_IDENTITY;
  return (value & (PSR_IDENTITY | PSR_RESERVED | PSR_S | PSR_ET)) === (identity | PSR_S);
}

export class Unwinder {
  private readonly memory: GuestMemory;
  private readonly code: SparcCode;

  constructor(
    private readonly view: GuestView,
    private readonly symbols: SymbolTable,
  ) {
    this.memory = new GuestMemory(view);
    this.code = new SparcCode(this.memory);
  }

  /** Innermost first. */
  frames(context: CallContext, limit = MAX_FRAMES): CallFrame[] {
    const windows = this.windows(context, limit + 1);
    const frames: CallFrame[] = [];
    let { pc, outs } = context;
    /** Whether `pc` was stopped at, rather than called from. Only there can a function lack a window. */
    let interrupted = true;

    for (let depth = 0; frames.length < limit; depth++) {
      if (interrupted && this.sharesCallersWindow(pc, Number(outs[LINK]))) {
        frames.push({ pc });
        pc = Number(outs[LINK]);
      }
      const window = windows[depth];
      const trappedPc = window && this.trappedPc(pc, window);
      interrupted = trappedPc !== undefined;
      frames.push({ pc, window, isHandler: interrupted });
      if (!window) break;

      outs = window.ins;
      if (trappedPc !== undefined) {
        pc = trappedPc;
        continue;
      }
      const link = Number(outs[LINK]);
      if (link === 0 || outs[STACK] === 0n || this.isTaskEntry(pc, link, windows[depth + 1])) break;
      if (!this.code.isCall(link)) {
        // A return address that points nowhere is the mark of a smashed stack, and so worth showing.
        if (!this.memory.bytes(link, INSTRUCTION_BYTES)) frames.push({ pc: link });
        break;
      }
      pc = link;
    }
    return frames.slice(0, limit);
  }

  /** The context's own windows, and then the older ones that were spilled. */
  windows(context: CallContext, limit = MAX_FRAMES): RegisterWindow[] {
    const windows = [...context.windows];
    const visited = new Set<bigint>();
    while (windows.length < limit) {
      const stack = (windows.at(-1)?.ins ?? context.outs)[STACK];
      if (!stack || visited.has(stack)) break;
      visited.add(stack);
      const address = Number(stack) + this.view.stackBias;
      const words =
        address % this.view.wordBytes === 0 ? this.memory.words(address, WINDOW_WORDS) : undefined;
      if (!words) break;
      windows.push(windowFrom(words));
    }
    return windows;
  }

  /** Whether the function at `pc` is a leaf or has not reached its `save`, so that `%o7` names its caller. */
  private sharesCallersWindow(pc: number, link: number): boolean {
    if (!this.code.isCall(link)) return false;
    const symbol = this.symbols.at(pc);
    // The word before a function may be data that reads as a call.
    if (symbol?.size && symbol.address === pc) return true;
    const own = this.code.hasOwnWindow(pc, symbol?.size ? symbol.address + symbol.size : undefined);
    if (own !== undefined) return !own;

    const target = this.code.callTarget(link);
    if (symbol) {
      const calledFromElsewhere = this.symbols.at(link)?.address !== symbol.address;
      return calledFromElsewhere && this.code.opensFrameBetween(symbol.address, pc) === false;
    }
    if (target !== undefined) return this.code.opensFrameBetween(target, pc) === false;
    // The call was indirect: either it led here, or this function made it and `%o7` is stale.
    return !this.code.followsFrameOpening(pc);
  }

  /** If the window is a V8 trap handler's: the pc at which the trap came. */
  private trappedPc(pc: number, { locals }: RegisterWindow): number | undefined {
    const [psr = 0n, trapped = 0n, next = 0n] = locals;
    if (this.view.wordBytes !== 4 || !isTrapPsr(this.view, psr) || (trapped | next) & 3n) return undefined;
    // Every trap leaves such values behind, for the next function that does not use its locals.
    const symbol = this.symbols.at(pc);
    const makesCallWithoutFrame =
      symbol?.size === 0 && this.code.isCall(pc) && this.code.opensFrameBetween(symbol.address, pc) === false;
    return makesCallWithoutFrame || this.code.returnsFromTrap(pc) ? Number(trapped) : undefined;
  }

  /** A kernel starts a task by returning into its entry, so its first return address is not a caller. */
  private isTaskEntry(pc: number, link: number, caller: RegisterWindow | undefined): boolean {
    const entry = link + RETURN_OFFSET;
    return (
      caller?.ins[STACK] === 0n &&
      this.code.callTarget(link) !== entry &&
      this.code.opensFrameBetween(entry, entry + INSTRUCTION_BYTES) === true &&
      this.code.opensFrameBetween(entry + INSTRUCTION_BYTES, pc) === false
    );
  }
}
