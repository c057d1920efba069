/**
 * Whether a double was rounded takes longer to find out than the double does, and `cexc` is seldom read. So once
 * `aexc` has its inexact flag, the `cexc` slot only names the operation, whose operands are kept beside it.
 */
import type { Builder } from '../../../engine/builder.js';
import type { CpuState } from '../../../engine/cpu.js';
import { i32, type Value } from '../../../engine/ir/value.js';
import * as ieee from '../ieee754.js';
import type { SparcSlots } from '../state.js';
import * as host from './host-arithmetic.js';

const OPERATIONS = [
  { shortcut: host.add, exact: ieee.add },
  { shortcut: host.subtract, exact: ieee.subtract },
  { shortcut: host.multiply, exact: ieee.multiply },
  { shortcut: host.divide, exact: ieee.divide },
];

/** An operation's code is a multiple of this, so it has none of the five flags. */
const CODE_STEP = 32;
const codeOf = (index: number): number => (index + 1) * CODE_STEP;
const TO_NEAREST = 0;

/** Sets both exception fields for an operation on the host, which can only have been inexact. */
export function setExceptions(
  b: Builder,
  slots: SparcSlots,
  operation: host.HostOperation,
  [first, second]: readonly [Value, Value],
  inexact: Value,
): void {
  if (inexact.known === 0) return b.set(slots.cexc, 0);
  const accrued = b.get(slots.aexc);
  const index = first.type === 'f64' ? OPERATIONS.findIndex(({ shortcut }) => shortcut === operation) : -1;
  const current = b.let(
    b.choose(
      index < 0 ? i32(0) : accrued.and(ieee.NX),
      () => i32(codeOf(index)),
      () => inexact,
    ),
  );
  b.set(slots.cexc, current);
  b.set(slots.aexc, accrued.or(current.and(ieee.NX)));
  if (index < 0) return;
  b.set(slots.deferredOperands[0], first);
  b.set(slots.deferredOperands[1], second);
}

export function getCexc(b: Builder, slots: SparcSlots): Value {
  const code = b.get(slots.cexc);
  const [first, second] = [b.get(slots.deferredOperands[0]), b.get(slots.deferredOperands[1])];
  const from = (index: number): Value => {
    const operation = OPERATIONS[index];
    if (!operation) return code;
    const inexact = (): Value => operation.shortcut(b, first, second, 'f64').inexact;
    return b.choose(code.eq(codeOf(index)), inexact, () => from(index + 1));
  };
  return from(0);
}

/** For the host: puts the flags themselves into the slot, and returns them. */
export function settleCexc(state: CpuState, slots: SparcSlots): number {
  const code = state.get(slots.cexc);
  if (code < CODE_STEP) return code;
  const [first, second] = slots.deferredOperands;
  const environment = { rounding: TO_NEAREST, underflowTrap: false, flags: 0 };
  OPERATIONS[code / CODE_STEP - 1]?.exact(
    environment,
    ieee.DOUBLE,
    state.getBig(first),
    state.getBig(second),
  );
  state.set(slots.cexc, environment.flags);
  return environment.flags;
}
