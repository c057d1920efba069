/** The instruction table of a V9 implementation. Its own rows come first, as some refine a shared one. */
import type { InstructionSet } from '../../../engine/instruction-set.js';
import type { Architecture } from '../context.js';
import { CONTROL, pseudoInstruction } from '../control.js';
import { FLOAT_BRANCHES, fpopRows } from '../fpu/instructions.js';
import { V9_FPOPS } from '../fpu/operations.js';
import { defineInstructionSet } from '../instruction-set.js';
import { INTEGER, MULTIPLY_AND_DIVIDE } from '../integer.js';
import type { V9Model } from '../models.js';
import { format2, illegal, row, seldom, type Row } from '../table.js';
import { V9_INTEGER } from './integer.js';
import { implicitPlace, maskAddress, V9_MEMORY } from './load-store.js';
import { FPRS_FEF, Pstate, slots, Trap, type V9Slots } from './state.js';
import { stateRegisterRows } from './state-registers.js';
import { enterTrap, RARE_MODES, trapRows } from './traps.js';
import { VIS } from './vis.js';
import { SUN4V_WINDOW_ROWS, WINDOW_ROWS } from './windows.js';

export function v9InstructionSet(model: V9Model): InstructionSet {
  const arch: Architecture<V9Slots> = {
    slots,
    traps: Trap,
    implicitPlace,
    maskAddress,
    requireFpu: ({ b }) => {
      b.expect(slots.pstate, Pstate.pef, Pstate.pef, () => b.raise(Trap.fpDisabled));
      b.expect(slots.fef, FPRS_FEF, FPRS_FEF, () => b.raise(Trap.fpDisabled));
    },
    enterTrap: (b, trap) => enterTrap(b, model, trap),
  };
  const rows: Row<V9Slots>[] = [
    row(format2(0), 'illtrap', 'const22', illegal),
    ...V9_INTEGER,
    ...V9_MEMORY,
    ...WINDOW_ROWS,
    ...(model.globalLevels ? SUN4V_WINDOW_ROWS : []),
    ...seldom(trapRows(model)),
    ...seldom(stateRegisterRows(model)),
    ...seldom(VIS),
    ...INTEGER,
    ...MULTIPLY_AND_DIVIDE,
    ...CONTROL,
    ...seldom(fpopRows(V9_FPOPS)),
    ...seldom(FLOAT_BRANCHES),
    pseudoInstruction(Trap.illegalInstruction),
  ];
  return defineInstructionSet({
    key: model.name,
    arch,
    rows,
    helpers: ['readTimer', 'writeTimer', 'transferFloats', 'badFloatRegister', 'vis'],
    interruptControl: [slots.pstate, slots.pil],
    fetchFault: Trap.instructionAccessException,
    rareMode: { slot: slots.pstate, mask: RARE_MODES },
  });
}
