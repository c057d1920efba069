/** Finds a region: the graph of instructions that direct control flow reaches from a hot address. */
import { Builder, type Conditions } from '../builder.js';
import { decode } from '../decoder.js';
import type { Instruction, InstructionSet, Role, Slot, Transfer } from '../instruction-set.js';
import { FunctionWriter } from '../ir/function-writer.js';
import { constant, i32, local, toValue, type Operand, type Value } from '../ir/value.js';
import { INSTRUCTION_BYTES, type Layout } from '../layout.js';
import { REGION } from '../protocol.js';
import type { ValueType } from '../wasm/encoding.js';

/** Compile time grows faster than size, and most hot functions are smaller than this. */
const MAX_NODES = 1200;
/** The most instructions that one jump table may span. */
const MAX_JUMP_TABLE_SPAN = 4096;

export interface CodeSource {
  fetch(address: number): number | undefined;
  /** Whether to translate this instruction. Code that has never run is left out, which keeps regions small. */
  includes(address: number): boolean;
  targetsOf(jump: number): readonly number[];
}

/** A place in a region. Without `node`, it lies outside. */
export interface Target {
  readonly pc: number;
  /** Undefined in the delay slot of a computed jump. */
  readonly npc: number | undefined;
  node: Node | undefined;
}

export type Edge =
  | { readonly kind: 'direct'; readonly target: Target }
  /** Calls the transfer's address, and goes on at `target` if the callee returns there. */
  | { readonly kind: 'call'; readonly target: Target }
  /** A computed jump, with the targets that it is known to take. */
  | { readonly kind: 'table'; readonly jump: number; readonly targets: readonly Target[] }
  | { readonly kind: 'leave' };

/** The control transfer whose delay slot an instruction is in. */
interface Pending {
  readonly role: Role;
  readonly pc: number;
}

/** An instruction, together with where it leads. A delay slot is a node of its own for each way into it. */
export interface Node {
  readonly pc: number;
  readonly npc: number | undefined;
  readonly word: number;
  readonly instruction: Instruction;
  /** One for each transfer of its flow, the taken one first. None if it is always left to the interpreter. */
  readonly edges: Edge[];
  /** In order. A write has a value. */
  readonly accesses: { readonly slot: Slot; readonly value?: Value }[];
}

export interface Region {
  /** The entry comes first. */
  readonly nodes: readonly Node[];
  /** Addresses that were left out because they had not run. */
  readonly coldExits: ReadonlySet<number>;
}

export function targetsOf(edge: Edge): readonly Target[] {
  if (edge.kind === 'leave') return [];
  return edge.kind === 'table' ? edge.targets : [edge.target];
}

/** The base of builders that translate: they have no rare paths. */
export abstract class UsualPathBuilder extends Builder {
  pc = constant(this.isa.word, 0);
  npc = this.pc;
  /** The instruction has turned out to take a rare path always. */
  alwaysRare = false;

  /** Leaves for the interpreter if the condition, which is not known to be false, holds. */
  protected abstract leaveIf(condition: Value): void;

  unlessRare(conditions: Conditions, _type: unknown, _rare: unknown, usual: () => Value | void): Value {
    for (const test of conditions) {
      const condition = test();
      if (condition.known === 0 || this.alwaysRare) continue;
      this.leaveIf(condition);
      this.alwaysRare = condition.isConstant;
    }
    return usual() as Value;
  }

  rareMode(): Value {
    return i32(0);
  }

  helper(): never {
    throw new TypeError('Helpers, traps and early ends belong on rare paths');
  }

  raise(): never {
    return this.helper();
  }

  finish(): never {
    return this.helper();
  }

  /** Describes a node's instruction, and returns its transfers with the condition of the first. */
  describe(node: Node, computedNpc: Value): { condition?: Value; transfers: Transfer[] } {
    this.out.releaseTemporaries();
    this.alwaysRare = false;
    this.pc = constant(this.isa.word, node.pc);
    this.npc = node.npc === undefined ? this.let(computedNpc) : constant(this.isa.word, node.npc);
    const flow = node.instruction.execute(this, i32(node.word)) ?? this.next();
    if (this.alwaysRare) return { transfers: [] };
    if ('condition' in flow) return { condition: flow.condition, transfers: [flow.taken, flow.notTaken] };
    return { transfers: [flow] };
  }
}

const UNKNOWN: Record<ValueType, Value> = {
  i32: local('i32', 0),
  i64: local('i64', 0),
  f32: local('f32', 0),
  f64: local('f64', 0),
};

/** Learns what an instruction touches. The code that it writes is thrown away. */
class Surveyor extends UsualPathBuilder {
  accesses: Node['accesses'] = [];

  get(slot: Slot): Value {
    if (slot.base) this.get(slot.base);
    this.accesses.push({ slot });
    return UNKNOWN[slot.type];
  }

  set(slot: Slot, value: Operand): void {
    if (slot.base) this.get(slot.base);
    this.accesses.push({ slot, value: toValue(slot.type, value) });
  }

  rebase(change: () => void): void {
    change();
  }

  protected remainingBudget(): Value {
    return UNKNOWN.i32;
  }

  protected leaveIf(): void {}
}

/** A constant address that can start a region. */
function knownAddress(value: Value): number | undefined {
  if (!value.isConstant) return undefined;
  const address = value.type === 'i32' ? value.known! >>> 0 : value.known!;
  return address === address >>> 0 ? address : undefined;
}

export function findRegion(isa: InstructionSet, layout: Layout, code: CodeSource, entry: number): Region {
  const surveyor = new Surveyor(new FunctionWriter(REGION), isa, layout);
  const nodes = new Map<number | string, Node>();
  const pendings = new Map<Node, Pending>();
  const coldExits = new Set<number>();

  function reach(pc: number, npc: number | undefined, pending?: Pending): Target {
    const inOrder = npc === pc + INSTRUCTION_BYTES;
    const key = inOrder ? pc : `${pc} ${npc} ${pending?.role}`;
    let node = nodes.get(key);
    const word = node || nodes.size >= MAX_NODES ? undefined : code.fetch(pc);
    if (word !== undefined && code.includes(pc)) {
      node = { pc, npc, word, instruction: decode(isa, word), edges: [], accesses: [] };
      nodes.set(key, node);
      if (pending && !inOrder) pendings.set(node, pending);
    } else if (word !== undefined) {
      coldExits.add(inOrder || npc === undefined ? pc : npc);
    }
    return { pc, npc, node };
  }

  const reachInOrder = (pc: number): Target => reach(pc, pc + INSTRUCTION_BYTES);

  function tableEdge(jump: number): Edge {
    const near = code
      .targetsOf(jump)
      .filter((to) => Math.abs(to - jump) < (MAX_JUMP_TABLE_SPAN * INSTRUCTION_BYTES) / 2);
    return { kind: 'table', jump, targets: near.map(reachInOrder) };
  }

  function edgeFor(node: Node, { to, then, role }: Transfer): Edge {
    const pc = knownAddress(to);
    const own = role && { role, pc: node.pc };
    if (then) {
      return pc === undefined
        ? { kind: 'leave' }
        : { kind: 'direct', target: reach(pc, knownAddress(then), own) };
    }
    const cause = to === surveyor.npc ? pendings.get(node) : own;
    if (cause?.role === 'call') {
      const returnAddress = isa.returnAddress(cause.pc, code.fetch);
      return returnAddress === undefined
        ? { kind: 'leave' }
        : { kind: 'call', target: reachInOrder(returnAddress) };
    }
    if (pc !== undefined) return { kind: 'direct', target: reachInOrder(pc) };
    return cause?.role === 'indirect' ? tableEdge(cause.pc) : { kind: 'leave' };
  }

  reachInOrder(entry);
  // A Map's iteration takes in what is added meanwhile, so this goes breadth first and the size limit cuts far code.
  for (const node of nodes.values()) {
    surveyor.accesses = node.accesses;
    const { transfers } = surveyor.describe(node, UNKNOWN[isa.word]);
    node.edges.push(...transfers.map((transfer) => edgeFor(node, transfer)));
  }
  return { nodes: [...nodes.values()], coldExits };
}
