/** Branches, calls and jumps (V8 manual, B.21 to B.25). */
import { SPIN_HELPER } from '../../engine/cpu.js';
import type { Flow, Role, Transfer } from '../../engine/instruction-set.js';
import { i32, select, type Value } from '../../engine/ir/value.js';
import { INSTRUCTION_BYTES } from '../../engine/layout.js';
import { ALWAYS, CONDITION_NAMES, ICC, NEVER, testCondition } from './condition-codes.js';
import type { Context } from './context.js';
import { I7, O7 } from './state.js';
import {
  allOf,
  CALL,
  condIs,
  field,
  format2,
  format3,
  matches,
  rdIs,
  row,
  rs1Is,
  type Pattern,
  type Row,
} from './table.js';

const NOP = 0x0100_0000;
export const JMPL = 0x38;
export const RESTORE = 0x3d;
export const TICC = 0x3a;

/** The target of a branch whose word displacement has this many bits. */
export function relativeTarget(x: Context, displacement: Value, width: number): Value {
  return x.b.pc.add(displacement.signExtend(width).to(x.slots.word).mul(INSTRUCTION_BYTES));
}

/** `ba .` with an empty delay slot is how guests idle and halt, so the board looks at once. */
function noticeSpin(x: Context, target: Value, annuls: Value): void {
  const { b } = x;
  const delaySlot = b.ram('i32', b.npc);
  const isEmpty = (): Value =>
    b.choose(
      delaySlot.loadMisses[0]!(),
      () => i32(0),
      () => delaySlot.load().eq(NOP),
    );
  const spins = b.choose(
    target.eq(b.pc),
    () => annuls.or(isEmpty()),
    () => i32(0),
  );
  b.rare(spins, () => void b.helper(SPIN_HELPER));
}

export function branchIf(x: Context, condition: Value, target: Value): Flow {
  const { b } = x;
  return {
    condition,
    taken: { to: b.npc, then: target, role: 'branch' },
    notTaken: b.skipIf(x.word.bit(29)),
  };
}

function branchAlways(x: Context, destination: Value): Transfer {
  const target = x.b.let(destination);
  const annuls = x.word.bit(29);
  noticeSpin(x, target, annuls);
  const then = select(annuls, target.add(INSTRUCTION_BYTES), target);
  return { to: select(annuls, target, x.b.npc), then, role: 'branch' };
}

export interface BranchFamily {
  readonly pattern: Pattern;
  readonly prefix: string;
  readonly names: readonly string[];
  readonly operands: string;
  /** The width of the displacement. */
  readonly width: number;
  /** Is called for `never` and `always` too, as it may trap. */
  test(x: Context, cond: number): Value;
}

/** A row for each of the 16 conditions. */
export function branches({ pattern, prefix, names, operands, width, test }: BranchFamily): Row[] {
  return names.map((name, cond) =>
    row(allOf(pattern, condIs(cond)), prefix + name, operands, (x) => {
      const condition = test(x, cond);
      const target = relativeTarget(x, x.word, width);
      if (cond === NEVER) return x.b.skipIf(x.word.bit(29));
      return cond === ALWAYS ? branchAlways(x, target) : branchIf(x, condition, target);
    }),
  );
}

export function alignedTarget(x: Context): Value {
  const target = x.address();
  x.trapIf(target.and(INSTRUCTION_BYTES - 1).ne(0), x.arch.traps.memAddressNotAligned);
  return x.arch.maskAddress(x, target);
}

function jumpAndLink(role: Role, ...operands: Pattern[]): Row {
  return row(format3(JMPL, ...operands), 'jmpl', 'address, rd', (x) => {
    const target = alignedTarget(x);
    x.setResult(x.b.pc);
    return { to: x.b.npc, then: target, role };
  });
}

export const CONTROL: readonly Row[] = [
  ...branches({
    pattern: format2(2),
    prefix: 'b',
    names: CONDITION_NAMES,
    operands: 'disp22',
    width: 22,
    test: (x, cond) => testCondition(x.b, x.slots, cond, ICC),
  }),
  row(CALL, 'call', 'disp30', (x) => {
    x.setRegister(i32(O7), x.b.pc);
    return { to: x.b.npc, then: relativeTarget(x, x.word, 30), role: 'call' };
  }),
  jumpAndLink('computedCall', rdIs(O7)),
  jumpAndLink('return', rs1Is(O7)),
  jumpAndLink('return', rs1Is(I7)),
  jumpAndLink('indirect'),
];

/** gem5's encoding: V9's IMPDEP2, which is V8's CPop2, with a number in bits 15:7. An unknown number raises `trap`. */
export function pseudoInstruction(trap: number): Row {
  return row(format3(0x37), 'pseudo', 'number', (x) => {
    const { b, slots } = x;
    b.rare(i32(1), () => {
      x.raiseIfAny(b.helper('pseudoInstruction', x.word.bits(15, 7), trap));
      b.finish({ to: b.get(slots.pc), then: b.get(slots.npc), role: 'return' });
    });
  });
}

const WRITES_O7 = allOf(field(31, 30, 2), rdIs(O7));

/** See `InstructionSet.returnAddress`. */
export function returnAddress(
  pc: number,
  fetch: (address: number) => number | undefined,
): number | undefined {
  const wordAt = (index: number): number => fetch(pc + index * INSTRUCTION_BYTES) ?? NOP;
  if (matches(format3(TICC), wordAt(0))) return pc + INSTRUCTION_BYTES;
  if (matches(format3(RESTORE), wordAt(1)) || matches(WRITES_O7, wordAt(1))) return undefined;
  // The ABI puts an `unimp` after the call of a function that returns a structure, and the callee skips it.
  return pc + (matches(format2(0), wordAt(2)) ? 3 : 2) * INSTRUCTION_BYTES;
}
