/** Binds rows of the table to an architecture, in the form that the engine takes. */
import { LOAD_HELPER, SPIN_HELPER } from '../../engine/cpu.js';
import type { InstructionSet } from '../../engine/instruction-set.js';
import { Context, type Architecture } from './context.js';
import { returnAddress } from './control.js';
import type { SparcSlots } from './state.js';
import { allOf, illegal, PRIMARY_BITS, row, type Row } from './table.js';

const COMMON_HELPERS = [
  LOAD_HELPER,
  'store',
  'fpop',
  'checkInterrupts',
  'errorMode',
  'pseudoInstruction',
  SPIN_HELPER,
];

export interface Definition<Slots extends SparcSlots> {
  readonly key: string;
  readonly arch: Architecture<Slots>;
  readonly rows: readonly Row<Slots>[];
  readonly helpers: readonly string[];
  readonly fetchFault: number;
  readonly interruptControl: InstructionSet['interruptControl'];
  readonly rareMode?: InstructionSet['rareMode'];
}

export function defineInstructionSet<Slots extends SparcSlots>(
  definition: Definition<Slots>,
): InstructionSet {
  const { key, arch, rows, helpers, fetchFault, interruptControl, rareMode } = definition;
  const { word, bytes, pc, npc } = arch.slots;
  return {
    key,
    word,
    stateBytes: bytes,
    pc,
    npc,
    instructions: [...rows, row<Slots>(allOf(), 'unknown', '', illegal)].map((entry) => ({
      ...entry,
      execute: (b, instruction) => entry.execute(new Context(b, instruction, arch)),
    })),
    primaryBits: PRIMARY_BITS,
    helpers: [...COMMON_HELPERS, ...helpers],
    fetchFault,
    interruptControl,
    rareMode,
    enterTrap: arch.enterTrap,
    returnAddress,
  };
}
