/** V9's register windows (V9 manual, 6.3.6). */
import type { Builder } from '../../../engine/builder.js';
import type { Slot, Transfer } from '../../../engine/instruction-set.js';
import { select, type Operand, type Value } from '../../../engine/ir/value.js';
import { enterWindow, leaveWindow, type Context } from '../context.js';
import { alignedTarget, RESTORE } from '../control.js';
import { WINDOWS } from '../state.js';
import { format3, rdIs, row, THREE_OPERANDS, type Row } from '../table.js';
import * as v9 from './state.js';
import { slots, Trap, WINDOW_MASK } from './state.js';
import { requirePrivilege } from './traps.js';

/** CANSAVE when no window but the current one is in use. */
export const ALL_FREE = WINDOWS - 2;

function windowTrapIf(x: Context, condition: Value, first: number): void {
  const { b } = x;
  b.rare(condition, () => {
    const wstate = b.get(slots.wstate);
    const normal = wstate.bits(2, 0).mul(v9.WINDOW_TRAP_ENTRIES);
    const other = wstate.bits(5, 3).mul(v9.WINDOW_TRAP_ENTRIES).add(v9.OTHER_WINDOW);
    b.raise(select(b.get(slots.otherwin), other, normal).add(first));
  });
}

function adjust(b: Builder, slot: Slot, by: Operand): void {
  b.set(slot, b.get(slot).add(by).and(WINDOW_MASK));
}

function save(x: Context): void {
  const { b } = x;
  windowTrapIf(x, b.get(slots.cansave).eq(0), v9.FIRST_SPILL);
  x.trapIf(b.get(slots.cleanwin).eq(b.get(slots.canrestore)), Trap.cleanWindow);
  const sum = x.address();
  adjust(b, slots.cansave, -1);
  adjust(b, slots.canrestore, 1);
  enterWindow(b, slots);
  x.setResult(sum);
}

/** `operand` is computed in the old window, after the test for a fill. */
function restoreWindow(x: Context, operand: (x: Context) => Value): Value {
  const { b } = x;
  windowTrapIf(x, b.get(slots.canrestore).eq(0), v9.FIRST_FILL);
  const value = operand(x);
  adjust(b, slots.cansave, 1);
  adjust(b, slots.canrestore, -1);
  leaveWindow(b, slots);
  return value;
}

function returnFromProcedure(x: Context): Transfer {
  return { to: x.b.npc, then: restoreWindow(x, alignedTarget), role: 'return' };
}

/** A handler has moved a window to or from memory: `gains` has one more, taken from OTHERWIN or else `loses`. */
function account(b: Builder, gains: Slot, loses: Slot): void {
  const isOther = b.get(slots.otherwin).ne(0);
  adjust(b, gains, 1);
  adjust(b, slots.otherwin, isOther.mul(-1));
  adjust(b, loses, isOther.sub(1));
}

function control(fcn: number, mnemonic: string, execute: (b: Builder) => void): Row {
  return row(format3(0x31, rdIs(fcn)), mnemonic, '', (x) => {
    requirePrivilege(x);
    execute(x.b);
  });
}

function hand(b: Builder, from: Slot, to: Slot): void {
  b.set(to, b.get(from));
  b.set(from, 0);
}

export const WINDOW_ROWS: readonly Row[] = [
  row(format3(0x3c), 'save', THREE_OPERANDS, save),
  row(format3(RESTORE), 'restore', THREE_OPERANDS, (x) => x.setResult(restoreWindow(x, () => x.address()))),
  row(format3(0x39), 'return', 'address', returnFromProcedure),
  row(format3(0x2b), 'flushw', '', (x) =>
    windowTrapIf(x, x.b.get(slots.cansave).ne(ALL_FREE), v9.FIRST_SPILL),
  ),
  control(0, 'saved', (b) => account(b, slots.cansave, slots.canrestore)),
  control(1, 'restored', (b) => {
    account(b, slots.canrestore, slots.cansave);
    adjust(b, slots.cleanwin, b.get(slots.cleanwin).ltU(WINDOWS - 1));
  }),
];

/** UltraSPARC Architecture 2005 adds these. */
export const SUN4V_WINDOW_ROWS: readonly Row[] = [
  control(2, 'allclean', (b) => b.set(slots.cleanwin, WINDOWS - 1)),
  control(3, 'otherw', (b) => hand(b, slots.canrestore, slots.otherwin)),
  control(4, 'normalw', (b) => hand(b, slots.otherwin, slots.canrestore)),
  control(5, 'invalw', (b) => {
    b.set(slots.cansave, ALL_FREE);
    b.set(slots.canrestore, 0);
    b.set(slots.otherwin, 0);
  }),
];
