/** Derives a decision tree from an instruction table. The translator walks it; the interpreter is compiled from it. */
import type { Instruction, InstructionSet } from './instruction-set.js';

export interface BitField {
  readonly low: number;
  readonly width: number;
}

export type DecisionTree =
  /** Joins the fields, first one lowest, into an index of `children`. */
  | { readonly fields: readonly BitField[]; readonly children: readonly DecisionTree[] }
  /** Tries each row in turn. The last one matches whatever is left. */
  | { readonly rows: readonly Instruction[] };

/** Up to this many rows, tests in turn are as quick as a jump table. */
const MAX_ROWS_IN_TURN = 3;
const MAX_INDEX_BITS = 9;

function fieldsOf(mask: number): BitField[] {
  const fields: { low: number; width: number }[] = [];
  for (let bit = 0, taken = 0; bit < 32 && taken < MAX_INDEX_BITS; bit++) {
    if (!((mask >>> bit) & 1)) continue;
    const last = fields.at(-1);
    if (last && last.low + last.width === bit) last.width++;
    else fields.push({ low: bit, width: 1 });
    taken++;
  }
  return fields;
}

/** Spreads the bits of an index back to the places of its fields. */
function deposit(fields: readonly BitField[], index: number): number {
  let word = 0;
  for (const { low, width } of fields) {
    word |= (index & ((1 << width) - 1)) << low;
    index >>>= width;
  }
  return word;
}

function grow(candidates: readonly Instruction[], decided: number, preferred = 0): DecisionTree {
  const rows = candidates.slice(0, candidates.findIndex((row) => (row.mask & ~decided) === 0) + 1);
  const shared = rows.slice(0, -1).reduce((bits, row) => bits & row.mask, ~decided);
  if (rows.length <= MAX_ROWS_IN_TURN || !(preferred || shared)) return { rows };

  const fields = fieldsOf(preferred || shared);
  const count = 1 << fields.reduce((sum, field) => sum + field.width, 0);
  const mask = deposit(fields, count - 1);
  const subtrees = new Map<string, DecisionTree>();
  const children = Array.from({ length: count }, (_, index) => {
    const word = deposit(fields, index);
    const members: number[] = [];
    rows.forEach((row, i) => ((word ^ row.match) & row.mask & mask) === 0 && members.push(i));
    const key = members.join();
    let subtree = subtrees.get(key);
    if (!subtree) {
      const memberRows = members.map((i) => rows[i]!);
      subtrees.set(key, (subtree = grow(memberRows, decided | mask)));
    }
    return subtree;
  });
  return { fields, children };
}

const trees = new WeakMap<InstructionSet, DecisionTree>();

export function decisionTree(isa: InstructionSet): DecisionTree {
  let tree = trees.get(isa);
  if (!tree) trees.set(isa, (tree = grow(isa.instructions, 0, isa.primaryBits)));
  return tree;
}

export function decode(isa: InstructionSet, word: number): Instruction {
  let tree = decisionTree(isa);
  while ('fields' in tree) {
    const index = tree.fields.reduceRight(
      (high, { low, width }) => (high << width) | ((word >>> low) & ((1 << width) - 1)),
      0,
    );
    tree = tree.children[index]!;
  }
  return tree.rows.find((row) => ((word ^ row.match) & row.mask) === 0)!;
}
