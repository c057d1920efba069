/** A region: the graph of instructions that control flow reaches from a hot address. */
import type { Instruction, Slot } from '../instruction-set.js';
import type { Value } from '../ir/value.js';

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
  /** Goes on at `target` if that is where the transfer leads. If not, it leaves, and adds to the profile of `jump`. */
  | { readonly kind: 'guess'; readonly target: Target; readonly jump?: number }
  /** A computed jump, with the targets that it is known to take. */
  | { readonly kind: 'table'; readonly jump: number; readonly targets: readonly Target[] }
  | { readonly kind: 'leave' };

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
  /** If one of these turns hot, the region is worth making again. Most were left out because they had not run. */
  readonly coldExits: ReadonlySet<number>;
  /** Each indirect jump, with the targets that were known. */
  readonly jumps: ReadonlyMap<number, readonly number[]>;
}

export function targetsOf(edge: Edge): readonly Target[] {
  if (edge.kind === 'leave') return [];
  return edge.kind === 'table' ? edge.targets : [edge.target];
}
