/** Follows one task's calls and returns from the instructions that it runs, and counts them by call stack. */
import type { Control } from '../../cpu/sparc/disassembler/index.js';
import { INSTRUCTION_BYTES } from '../../engine/layout.js';
import type { Extent, Functions, Routine } from '../functions.js';
import type { CallKind } from './graph.js';

/** One call stack. Its parent is that stack less the innermost routine. */
export interface StackNode {
  readonly routine: Routine;
  readonly depth: number;
  readonly children: Map<Routine, StackNode>;
  /** Those that ran with exactly this stack. */
  instructions: number;
}

export interface Site extends CallKind {
  readonly control: Control | undefined;
}

/** What all of a board's stacks share. */
export interface Ledger {
  readonly functions: Functions;
  /** False before the range starts. */
  readonly counting: boolean;
  siteAt(address: number): Site;
  childOf(parent: StackNode, routine: Routine): StackNode;
  called(from: Routine, to: Routine, kind: CallKind): void;
}

/** Where a stack stands in its stream of instructions. */
interface Position {
  last: number;
  beforeLast: number;
  /** Where it stood. */
  pc: number;
}

interface Frame {
  readonly node: StackNode;
  readonly routine: Routine;
  /** The address of the call that it will return behind. */
  readonly caller: number;
  /** For a trap: what it interrupted. */
  readonly interrupted?: Position;
}

const NOWHERE = -16;
/** A return skips the delay slot, and also the `unimp` that follows the call for a structure. */
const RETURN_OFFSETS = [2 * INSTRUCTION_BYTES, 3 * INSTRUCTION_BYTES];
/** A deeper stack forgets its outer half. */
const MAX_FRAMES = 4096;

export class ShadowStack {
  private frames: Frame[] = [];
  private extent: Extent | undefined;
  private last = NOWHERE;
  private beforeLast = NOWHERE;
  /** The next instruction is the first of a trap's handler. */
  private entersHandler = false;

  constructor(
    readonly root: StackNode,
    private readonly ledger: Ledger,
  ) {}

  /** A straight run of instructions. */
  run(start: number, count: number): void {
    const end = start + count * INSTRUCTION_BYTES;
    for (let address = start; address < end;) {
      const stays = this.extent && address >= this.extent.start && address < this.extent.end;
      if (!stays) this.extent = this.ledger.functions.at(address);
      if (!stays || address !== this.last + INSTRUCTION_BYTES) this.arrive(address, !stays);
      const length = Math.ceil((Math.min(end, this.extent!.end) - address) / INSTRUCTION_BYTES);
      this.count(length);
      address += length * INSTRUCTION_BYTES;
      this.beforeLast = length > 1 ? address - 2 * INSTRUCTION_BYTES : this.last;
      this.last = address - INSTRUCTION_BYTES;
    }
  }

  count(instructions: number): void {
    if (this.ledger.counting) (this.frames.at(-1)?.node ?? this.root).instructions += instructions;
  }

  /** @param routine Stands for the trap, and for its entry in the trap table. */
  trap(routine: Routine, pc: number): void {
    // An interrupt may come between a handler's last instruction and the first that follows it.
    if (!this.entersHandler && this.resumesAt(pc)) this.leaveTrap();
    this.push(routine, NOWHERE, { last: this.last, beforeLast: this.beforeLast, pc });
    this.last = this.beforeLast = NOWHERE;
    this.entersHandler = true;
  }

  private arrive(address: number, inOtherFunction: boolean): void {
    const { routine } = this.extent!;
    if (this.entersHandler) return void (this.entersHandler = false);
    const resumes = this.resumesAt(address);
    if (resumes && !this.leaveTrap()) return this.land(routine);
    // The instruction that trapped runs again.
    if (resumes && address === this.last) return void (this.last = this.beforeLast);

    const top = this.frames.at(-1);
    if (!top) return this.land(routine);
    const moved = resumes ? routine !== top.routine && !top.interrupted : inOtherFunction;
    if (!moved && address === this.last + INSTRUCTION_BYTES) return;
    if (this.ledger.siteAt(this.last).control === 'pseudo') {
      // The built-in executive calls a routine of the guest's, or goes back to where it did so.
      return address === routine.address
        ? this.call(top, routine, { indirect: true, tail: false })
        : this.land(routine);
    }
    const site = this.ledger.siteAt(this.beforeLast);
    if (site.control === 'call') return this.call(top, routine, site);
    if (site.control === 'return' || site.control === 'jump') {
      if (this.returnTo(address, moved ? 0 : this.frames.length - 1)) return;
    }
    if (!moved) return;
    const startsFunction = address === routine.address && site.control !== 'return';
    if (startsFunction || top.interrupted)
      this.call(top, routine, { indirect: site.control === 'jump', tail: true });
    else this.land(routine);
  }

  private call(top: Frame, routine: Routine, { indirect, tail }: CallKind): void {
    // A trap table's jump to the handler is neither, to a reader.
    const kind = top.interrupted ? { indirect: false, tail: false } : { indirect, tail };
    this.ledger.called(top.routine, routine, kind);
    if (kind.tail) this.frames.pop();
    this.push(routine, kind.tail ? top.caller : this.beforeLast);
  }

  /** Looks no further out than the frame `outermost`. */
  private returnTo(address: number, outermost: number): boolean {
    for (let index = this.frames.length - 1; index >= outermost; index--) {
      if (!RETURN_OFFSETS.includes(address - this.frames[index]!.caller)) continue;
      this.frames.length = index;
      const { routine } = this.extent!;
      const top = this.frames.at(-1);
      if (top?.routine === routine || top?.interrupted) return true;
      // The call was its routine's last instruction.
      this.frames.pop();
      this.push(routine, top?.caller ?? NOWHERE);
      return true;
    }
    return false;
  }

  /** Whether the last instruction has ended a trap's handler, given where execution goes on. */
  private resumesAt(address: number): boolean {
    const { control } = this.ledger.siteAt(this.last);
    if (control !== 'pseudo') return control === 'trap-return';
    return this.frames.findLast(({ interrupted }) => interrupted)?.interrupted!.pc === address;
  }

  private leaveTrap(): boolean {
    const index = this.frames.findLastIndex(({ interrupted }) => interrupted);
    if (index < 0) return false;
    ({ last: this.last, beforeLast: this.beforeLast } = this.frames[index]!.interrupted!);
    this.frames.length = index;
    return true;
  }

  /** Execution has got into a routine by no call or return that is known: a `longjmp`, or a switch of stacks. */
  private land(routine: Routine): void {
    const own = this.frames.findLastIndex((frame) => frame.routine === routine);
    const trap = this.frames.findLastIndex(({ interrupted }) => interrupted);
    this.frames.length = Math.max(own, trap) + 1;
    if (own <= trap) this.push(routine, NOWHERE);
  }

  private push(routine: Routine, caller: number, interrupted?: Position): void {
    if (this.frames.length === MAX_FRAMES) this.frames = this.frames.slice(MAX_FRAMES / 2);
    const parent = this.frames.at(-1)?.node ?? this.root;
    this.frames.push({ node: this.ledger.childOf(parent, routine), routine, caller, interrupted });
  }
}
