/** Finds regions, and inlines short functions into them. */
import { decode } from '../decoder.js';
import type { InstructionSet, Role, Transfer } from '../instruction-set.js';
import { FunctionWriter } from '../ir/function-writer.js';
import type { Value } from '../ir/value.js';
import { INSTRUCTION_BYTES, type Layout } from '../layout.js';
import { REGION } from '../protocol.js';
import type { Edge, Node, Region, Target } from './region.js';
import { Surveyor, UNKNOWN } from './usual-path.js';

/** Compile time grows faster than size, and most hot functions are smaller than this. */
const MAX_NODES = 1200;
/** A call costs about as much as ten instructions, so only short functions gain enough to pay for a copy. */
const MAX_INLINED_FUNCTION = 64;
const MAX_INLINED_IN_REGION = 600;
const MAX_INLINING_DEPTH = 2;
/** The most instructions that one jump table may span. */
const MAX_JUMP_TABLE_SPAN = 4096;

export interface CodeSource {
  fetch(address: number): number | undefined;
  /** Whether to translate this instruction. Code that has never run is left out, which keeps regions small. */
  includes(address: number): boolean;
  targetsOf(jump: number): readonly number[];
}

/** The control transfer whose delay slot an instruction is in. */
interface Pending {
  readonly role: Role;
  readonly pc: number;
}

/** One copy of an inlined function. */
interface Frame {
  readonly id: number;
  readonly returnAddress: number;
  readonly caller: Frame | undefined;
}

/** A constant address that can start a region. */
function knownAddress(value: Value): number | undefined {
  if (!value.isConstant) return undefined;
  const address = value.type === 'i32' ? value.known! >>> 0 : value.known!;
  return address === address >>> 0 ? address : undefined;
}

/** Finds the regions of one batch. Memory and profiles must not change meanwhile. */
export class RegionFinder {
  readonly surveyor: Surveyor;
  /** By address: the size of a function that is fit to be inlined, else Infinity. */
  private readonly sizes = new Map<number, number>();

  constructor(
    readonly isa: InstructionSet,
    layout: Layout,
    readonly code: CodeSource,
  ) {
    this.surveyor = new Surveyor(new FunctionWriter(REGION), isa, layout);
  }

  find(entry: number): Region {
    return new Search(this, MAX_NODES, 0).from(entry);
  }

  /** A function is fit if it is short, and calls only what is inlined into it. */
  inlinedSize(entry: number, depth: number): number {
    let size = this.sizes.get(entry);
    if (size !== undefined || depth > MAX_INLINING_DEPTH) return size ?? Infinity;
    // This also refuses a recursion.
    this.sizes.set(entry, Infinity);
    const { nodes, isClosed } = new Search(this, MAX_INLINED_FUNCTION, depth).from(entry);
    size = isClosed && nodes.length > 0 ? nodes.length : Infinity;
    this.sizes.set(entry, size);
    return size;
  }
}

class Search {
  private readonly nodes = new Map<number | string, Node>();
  private readonly places = new Map<Node, { pending: Pending | undefined; frame: Frame | undefined }>();
  private readonly coldExits = new Set<number>();
  private readonly jumps = new Map<number, readonly number[]>();
  private frames = 0;
  private inlined = 0;
  /** So far control leaves only by returning, or for code that has not run. */
  private isClosed = true;

  constructor(
    private readonly finder: RegionFinder,
    private readonly maxNodes: number,
    private readonly depth: number,
  ) {}

  from(entry: number): Region & { isClosed: boolean } {
    const { surveyor, isa } = this.finder;
    this.reachInOrder(entry, undefined);
    // A Map's iteration takes in what is added meanwhile, so this goes breadth first and the size limit cuts far code.
    for (const node of this.nodes.values()) {
      if (this.depth > 0 && !this.isClosed) break;
      surveyor.accesses = node.accesses;
      const { transfers } = surveyor.describe(node, UNKNOWN[isa.word]);
      // The search for a callee's size uses the surveyor too.
      const { npc } = surveyor;
      for (const transfer of transfers) node.edges.push(this.edgeFor(node, transfer, transfer.to === npc));
      this.isClosed &&= transfers.length > 0;
    }
    const { coldExits, jumps, isClosed } = this;
    return { nodes: [...this.nodes.values()], coldExits, jumps, isClosed };
  }

  private reach(pc: number, npc: number | undefined, frame: Frame | undefined, pending?: Pending): Target {
    const { code, isa } = this.finder;
    const inOrder = npc === pc + INSTRUCTION_BYTES;
    const key = inOrder && !frame ? pc : `${pc} ${npc} ${frame?.id} ${inOrder || pending?.role}`;
    let node = this.nodes.get(key);
    if (node) return { pc, npc, node };
    const word = this.nodes.size < this.maxNodes ? code.fetch(pc) : undefined;
    if (word === undefined) {
      this.isClosed = false;
    } else if (code.includes(pc)) {
      node = { pc, npc, word, instruction: decode(isa, word), edges: [], accesses: [] };
      this.nodes.set(key, node);
      if (frame || !inOrder) this.places.set(node, { pending: inOrder ? undefined : pending, frame });
    } else {
      this.coldExits.add(inOrder || npc === undefined ? pc : npc);
    }
    return { pc, npc, node };
  }

  private reachInOrder(pc: number, frame: Frame | undefined): Target {
    return this.reach(pc, pc + INSTRUCTION_BYTES, frame);
  }

  private edgeFor(node: Node, { to, then, role }: Transfer, goesOnInOrder: boolean): Edge {
    const { pending, frame } = this.places.get(node) ?? {};
    const pc = knownAddress(to);
    const own = role && { role, pc: node.pc };
    if (then) {
      if (pc === undefined) return this.leave(frame, role);
      return { kind: 'direct', target: this.reach(pc, knownAddress(then), frame, own) };
    }
    const cause = goesOnInOrder ? pending : own;
    if (cause?.role === 'call' || cause?.role === 'computedCall') return this.call(cause.pc, pc, frame);
    if (pc !== undefined) return { kind: 'direct', target: this.reachInOrder(pc, frame) };
    return cause?.role === 'indirect' ? this.table(cause.pc) : this.leave(frame, cause?.role);
  }

  private leave(frame: Frame | undefined, role: Role | undefined): Edge {
    this.isClosed &&= role === 'return';
    if (!frame) return { kind: 'leave' };
    return { kind: 'guess', target: this.reachInOrder(frame.returnAddress, frame.caller) };
  }

  private table(jump: number): Edge {
    const targets = this.finder.code.targetsOf(jump);
    const near = targets.filter((to) => Math.abs(to - jump) < (MAX_JUMP_TABLE_SPAN * INSTRUCTION_BYTES) / 2);
    this.jumps.set(jump, targets);
    this.isClosed = false;
    return { kind: 'table', jump, targets: near.map((to) => this.reachInOrder(to, undefined)) };
  }

  /** `callee` is undefined if the call computes it. */
  private call(site: number, callee: number | undefined, caller: Frame | undefined): Edge {
    const { isa, code } = this.finder;
    const returnAddress = isa.returnAddress(site, code.fetch);
    const seen = callee === undefined ? code.targetsOf(site) : [callee];
    const size = seen.length === 1 ? this.finder.inlinedSize(seen[0]!, this.depth + 1) : Infinity;
    // What a frame calls has been counted in its own size.
    const fits = size < Infinity && (caller !== undefined || this.inlined + size <= MAX_INLINED_IN_REGION);
    this.isClosed &&= fits;
    if (returnAddress === undefined) {
      return fits && callee !== undefined
        ? { kind: 'direct', target: this.reachInOrder(callee, caller) }
        : { kind: 'leave' };
    }
    if (!fits) return { kind: 'call', target: this.reachInOrder(returnAddress, caller) };
    if (!caller) this.inlined += size;
    const target = this.reachInOrder(seen[0]!, { id: this.frames++, returnAddress, caller });
    if (callee !== undefined) return { kind: 'direct', target };
    // If the guess keeps failing, the return address turns hot and the region is made again without it.
    this.coldExits.add(returnAddress);
    return { kind: 'guess', target, jump: site };
  }
}
