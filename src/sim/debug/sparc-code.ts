/** What the instructions around an address say about its stack frame. This needs no symbols. */
import type { GuestMemory } from './guest-memory.js';

export const INSTRUCTION_BYTES = 4;
/** A call returns past its delay slot. */
export const RETURN_OFFSET = 2 * INSTRUCTION_BYTES;

const OP = { branch: 0, call: 1, arithmetic: 2 };
const OP2 = { BPcc: 1, Bicc: 2, BPr: 3, FBPfcc: 5, FBfcc: 6 };
const OP3 = { or: 0x02, jmpl: 0x38, rett: 0x39, save: 0x3c, restore: 0x3d, doneRetry: 0x3e };
const REGISTER = { sp: 14, o7: 15, i7: 31 };
const ALWAYS = 8;
const ANNUL_BIT = 1 << 29;
const MOV_1_TO_G1 = 0x8210_2001;
/** `ta 0` exits and `ta 5` is GCC's `__builtin_trap`. What follows may be another function. */
const LAST_WORDS = [0x91d0_2000, 0x91d0_2005];
const MAX_INSTRUCTIONS_FOLLOWED = 512;
const MAX_FUNCTION_BYTES = 16_384;

const op = (word: number): number => word >>> 30;
const rd = (word: number): number => (word >>> 25) & 0x1f;
const rs1 = (word: number): number => (word >>> 14) & 0x1f;
const cond = (word: number): number => (word >>> 25) & 0xf;
const signExtend = (word: number, bits: number): number => (word << (32 - bits)) >> (32 - bits);
const is = (word: number, op3: number): boolean =>
  op(word) === OP.arithmetic && ((word >>> 19) & 0x3f) === op3;
const isCall = (word: number): boolean =>
  op(word) === OP.call || (is(word, OP3.jmpl) && rd(word) === REGISTER.o7);
/** Trap handlers use a bare `save` to reach another window. Only one that sets `%sp` opens a frame. */
const opensFrame = (word: number): boolean => is(word, OP3.save) && rd(word) === REGISTER.sp;

/** V8's `rett`, or V9's `done` or `retry`. */
export const isTrapReturn = (word: number, wordBytes: 4 | 8): boolean =>
  is(word, wordBytes === 4 ? OP3.rett : OP3.doneRetry);

interface Branch {
  readonly displacement: number;
  readonly always: boolean;
}

function decodeBranch(word: number): Branch | undefined {
  if (op(word) !== OP.branch) return undefined;
  const always = cond(word) === ALWAYS;
  switch ((word >>> 22) & 7) {
    case OP2.Bicc:
    case OP2.FBfcc:
      return { displacement: signExtend(word, 22), always };
    case OP2.BPcc:
    case OP2.FBPfcc:
      return { displacement: signExtend(word, 19), always };
    case OP2.BPr:
      return { displacement: signExtend(((word >>> 6) & 0xc000) | (word & 0x3fff), 16), always: false };
    default:
      return undefined;
  }
}

export class SparcCode {
  constructor(private readonly memory: GuestMemory) {}

  isCall(address: number): boolean {
    return isCall(this.at(address));
  }

  /** Where a direct call goes. */
  callTarget(address: number): number | undefined {
    const word = this.at(address);
    if (op(word) !== OP.call) return undefined;
    const target = address + signExtend(word, 30) * INSTRUCTION_BYTES;
    return this.memory.wordBytes === 4 ? target >>> 0 : target;
  }

  /** Whether a `save` opens a frame from `start` up to `end`. Undefined if that is no plausible stretch of code. */
  opensFrameBetween(start: number, end: number): boolean | undefined {
    if (start > end || end - start > MAX_FUNCTION_BYTES) return undefined;
    for (let address = start; address < end; address += INSTRUCTION_BYTES) {
      if (opensFrame(this.at(address))) return true;
    }
    return false;
  }

  /** Whether a `save` comes before `pc` with no jump or return in between. */
  followsFrameOpening(pc: number): boolean {
    const first = this.isDelaySlot(pc) ? 2 : 1;
    for (let count = first; count <= MAX_INSTRUCTIONS_FOLLOWED; count++) {
      const word = this.at(pc - count * INSTRUCTION_BYTES);
      if (opensFrame(word)) return true;
      const leaves = is(word, OP3.restore) || (is(word, OP3.jmpl) && !isCall(word));
      if (word === 0 || leaves || decodeBranch(word)?.always) break;
    }
    return false;
  }

  /** Whether `%g1` is set to 1 in the given number of instructions before an address. */
  selectsExitBefore(address: number, count: number): boolean {
    const earlier = Array.from({ length: count }, (_, index) => address - (index + 1) * INSTRUCTION_BYTES);
    return earlier.some((at) => this.at(at) === MOV_1_TO_G1);
  }

  /**
   * Whether the function at `pc` is in a window of its own, judged by how it goes on to leave. False for a
   * leaf, and before the `save`. Undefined if no path tells, as in an endless loop.
   * @param end Where the function is known to end.
   */
  hasOwnWindow(pc: number, end = Infinity): boolean | undefined {
    const stops = (word: number, address: number): boolean => address >= end || LAST_WORDS.includes(word);
    const start = this.isDelaySlot(pc) ? pc - INSTRUCTION_BYTES : pc;
    for (const { word, delaySlot } of this.reachable(start, stops)) {
      if (opensFrame(word)) return false;
      // `rett` is V9's `return`.
      if (is(word, OP3.restore) || is(word, OP3.rett)) return true;
      // A leaf's tail call puts its own return address back.
      if (isCall(word)) return !(is(delaySlot, OP3.or) && rd(delaySlot) === REGISTER.o7);
      if (!is(word, OP3.jmpl)) continue;
      if (rs1(word) === REGISTER.o7) return false;
      if (rs1(word) === REGISTER.i7 || is(delaySlot, OP3.restore) || is(delaySlot, OP3.rett)) return true;
    }
    return undefined;
  }

  /** Whether the instruction is one of a function's last, which run in its caller's window already. */
  isAfterRestore(pc: number): boolean {
    const [word = 0, last = 0, earlier = 0] = [0, 1, 2].map((back) => this.at(pc - back * INSTRUCTION_BYTES));
    const isLeafReturn = (each: number): boolean => is(each, OP3.jmpl) && rs1(each) === REGISTER.o7;
    if (this.memory.wordBytes === 8 && is(last, OP3.rett)) return true;
    // A `restore` in a delay slot is the end of another function.
    const restores = (each: number, back: number): boolean =>
      is(each, OP3.restore) && !this.isDelaySlot(pc - back * INSTRUCTION_BYTES);
    return (isLeafReturn(word) && restores(last, 1)) || (isLeafReturn(last) && restores(earlier, 2));
  }

  /** Whether the code at `pc` goes on to V8's `rett`, as only a trap handler does. */
  returnsFromTrap(pc: number): boolean {
    for (const { word, delaySlot } of this.reachable(pc, opensFrame)) {
      if (is(word, OP3.rett) || (is(word, OP3.jmpl) && is(delaySlot, OP3.rett))) return true;
    }
    return false;
  }

  /** What is not memory reads as `unimp`. */
  private at(address: number): number {
    return (address % INSTRUCTION_BYTES === 0 && this.memory.u32(address)) || 0;
  }

  private isDelaySlot(address: number): boolean {
    const word = this.at(address - INSTRUCTION_BYTES);
    const branch = decodeBranch(word);
    if (branch) return !(branch.always && word & ANNUL_BIT);
    return op(word) === OP.call || is(word, OP3.jmpl);
  }

  /** The instructions that can follow `start` within its function, nearest first. */
  private *reachable(
    start: number,
    stops: (word: number, address: number) => boolean,
  ): Generator<{ word: number; delaySlot: number }> {
    // A set visits what is added while it is iterated.
    const addresses = new Set([start]);
    for (const address of addresses) {
      if (addresses.size > MAX_INSTRUCTIONS_FOLLOWED) return;
      const word = this.at(address);
      if (word === 0 || stops(word, address)) continue;
      const next = address + INSTRUCTION_BYTES;
      const delaySlot = this.at(next);
      yield { word, delaySlot };

      const branch = decodeBranch(word);
      const leaves = isCall(word) ? is(delaySlot, OP3.restore) : is(word, OP3.jmpl);
      if (branch) addresses.add(address + branch.displacement * INSTRUCTION_BYTES);
      if (!leaves && !branch?.always) addresses.add(next);
    }
  }
}
