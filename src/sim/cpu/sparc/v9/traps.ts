/** Entering and leaving V9's traps (V9 manual, 7.6 and A.11), and the state that they switch. */
import type { Builder } from '../../../engine/builder.js';
import type { Transfer } from '../../../engine/instruction-set.js';
import { i32, i64, select, type Value } from '../../../engine/ir/value.js';
import { TYPE_BYTES } from '../../../engine/wasm/encoding.js';
import * as cc from '../condition-codes.js';
import { neighbourBase, selectWindow, type Context } from '../context.js';
import { TICC } from '../control.js';
import type { V9Model } from '../models.js';
import { condIs, field, format3, rdIs, row, type Row } from '../table.js';
import * as v9 from './state.js';
import { Pstate, slots, Trap, Tstate, type TrapStackRegister } from './state.js';

const SOFTWARE_TRAP_MASK = 0x7f;
/** Translated code knows neither address masking nor little-endian defaults. */
export const RARE_MODES = Pstate.am | Pstate.cle;

export function requirePrivilege({ b }: Context): void {
  b.expect(slots.pstate, Pstate.priv, Pstate.priv, () => b.raise(Trap.privilegedOpcode));
}

export function requireTrapLevel(x: Context): void {
  x.trapIf(x.b.get(slots.tl).eq(0), Trap.illegalInstruction);
}

export function getTrapRegister(b: Builder, name: TrapStackRegister): Value {
  return b.getAt('i64', b.get(slots.tl).mul(TYPE_BYTES.i64), slots.trapStack(name).offset);
}

export function setTrapRegister(b: Builder, name: TrapStackRegister, value: Value): void {
  b.setAt(b.get(slots.tl).mul(TYPE_BYTES.i64), slots.trapStack(name).offset, value);
}

/** V9 numbers its windows the other way round. The mapping is its own inverse. */
export function mirrorWindow(number: Value): Value {
  return i32(0).sub(number).and(v9.WINDOW_MASK);
}

export function getCwp(b: Builder): Value {
  return mirrorWindow(b.get(slots.outsBase).shrU(Math.log2(slots.windowBytes)));
}

export function setCwp(b: Builder, cwp: Value): void {
  selectWindow(b, slots, mirrorWindow(cwp).mul(slots.windowBytes));
}

export function getGl(b: Builder): Value {
  return b.get(slots.globalsBase).shrU(Math.log2(v9.GLOBAL_SET_BYTES));
}

export function selectGlobals(b: Builder, set: Value): void {
  const base = b.let(select(set.ltU(v9.GLOBAL_SETS), set, v9.GLOBAL_SETS - 1).mul(v9.GLOBAL_SET_BYTES));
  b.rebase(() => b.set(slots.globalsBase, base), []);
}

/** The set of globals that a sun4u's PSTATE selects. */
export function globalsOf(pstate: Value): Value {
  return select(pstate.and(Pstate.ig), 3, select(pstate.and(Pstate.mg), 2, pstate.and(Pstate.ag)));
}

function acceptsInterrupt(pstate: Value, pil: Value, level: Value): Value {
  return pstate.and(Pstate.ie).ne(0).and(level.gtU(pil));
}

/** Ends the budget if the CPU is about to accept an interrupt or to enter a rare mode. */
export function noticeChange(b: Builder, pstate: Value, pil: Value): void {
  const needsHost = acceptsInterrupt(pstate, pil, b.get(slots.interruptLevel)).or(pstate.and(RARE_MODES));
  b.rare(needsHost, () => void b.helper('checkInterrupts'));
}

export function setPstate(b: Builder, model: V9Model, value: Value): void {
  const pstate = b.let(value.and(v9.writablePstate(model)));
  noticeChange(b, pstate, b.get(slots.pil));
  b.set(slots.pstate, pstate);
  if (!model.globalLevels) selectGlobals(b, globalsOf(pstate));
}

function getTstate(b: Builder, model: V9Model): Value {
  const at = (value: Value, low: number): Value => value.toU('i64').shl(low);
  const common = at(cc.getBits(b, slots), Tstate.ccr)
    .or(at(b.get(slots.asi), Tstate.asi))
    .or(at(b.get(slots.pstate), Tstate.pstate))
    .or(at(getCwp(b), 0));
  return model.globalLevels ? common.or(at(getGl(b), Tstate.gl)) : common;
}

/** A window trap's handler starts in the window that it is to work on. */
function moveToTrapWindow(b: Builder, trap: Value): void {
  const isWindowTrap = trap.geU(v9.FIRST_SPILL).and(trap.ltU(v9.FIRST_TRAP_INSTRUCTION));
  if (isWindowTrap.or(trap.eq(Trap.cleanWindow)).known === 0) return;
  const spillOrFill = select(trap.ltU(v9.FIRST_FILL), b.get(slots.cansave).add(2), -1);
  const deeper = select(isWindowTrap, spillOrFill, trap.eq(Trap.cleanWindow));
  selectWindow(b, slots, neighbourBase(slots, b.get(slots.outsBase).sub(deeper.mul(slots.windowBytes)), 0));
}

export function enterTrap(b: Builder, model: V9Model, type: Value): Transfer {
  const trap = b.let(type);
  const [tl, pstate] = [b.get(slots.tl), b.get(slots.pstate)];
  b.rare(tl.geU(model.maxTrapLevel), () => {
    b.helper('errorMode', trap);
    b.finish({ to: b.pc, then: b.npc });
  });
  const tstate = b.let(getTstate(b, model));
  const kept = pstate.and(Pstate.mm | Pstate.tle).or(select(pstate.and(Pstate.tle), Pstate.cle, 0));
  setPstate(b, model, kept.or(Pstate.pef | Pstate.priv | Pstate.ag));
  if (model.globalLevels) selectGlobals(b, getGl(b).add(1));
  b.set(slots.tl, tl.add(1));
  setTrapRegister(b, 'tstate', tstate);
  setTrapRegister(b, 'tpc', b.pc);
  setTrapRegister(b, 'tnpc', b.npc);
  setTrapRegister(b, 'tt', trap.toU('i64'));
  moveToTrapWindow(b, trap);
  const table = b.get(slots.tba).or(select(tl, i64(v9.NESTED_TABLE_OFFSET), 0));
  return { to: table.or(trap.mul(v9.TRAP_ENTRY_BYTES).toU('i64')), role: 'call' };
}

function returnFromTrap(x: Context, model: V9Model, retries: boolean): Transfer {
  const { b } = x;
  requirePrivilege(x);
  requireTrapLevel(x);
  const [tstate, tpc, tnpc] = [
    getTrapRegister(b, 'tstate'),
    getTrapRegister(b, 'tpc'),
    getTrapRegister(b, 'tnpc'),
  ];
  const from = (low: number): Value => tstate.shrU(low).to('i32');
  setPstate(b, model, from(Tstate.pstate));
  if (model.globalLevels) selectGlobals(b, from(Tstate.gl));
  b.set(slots.asi, from(Tstate.asi).and(v9.BYTE_MASK));
  cc.setBits(b, slots, from(Tstate.ccr).and(v9.BYTE_MASK));
  setCwp(b, from(0));
  b.set(slots.tl, b.get(slots.tl).sub(1));
  return retries ? { to: tpc, then: tnpc, role: 'return' } : { to: tnpc, role: 'return' };
}

function softwareTrap(x: Context): Value {
  const number = x.source1().add(x.source2()).to('i32');
  return number.and(SOFTWARE_TRAP_MASK).or(v9.FIRST_TRAP_INSTRUCTION);
}

export function trapRows(model: V9Model): Row[] {
  const legalCc = field(11, 11, 0);
  return [
    // RTEMS masks interrupts with `ta`, so it is no rare path.
    row(format3(TICC, legalCc, condIs(cc.ALWAYS)), 'ta', 'cc, address', (x) => x.b.callTrap(softwareTrap(x))),
    row(format3(TICC, legalCc), 'tcc', 'cc, address', (x) => {
      x.trapIf(cc.testConditionField(x.b, slots, x.word.bits(28, 25), x.word.bit(12)), softwareTrap(x));
    }),
    row(format3(0x3e, rdIs(0)), 'done', '', (x) => returnFromTrap(x, model, false)),
    row(format3(0x3e, rdIs(1)), 'retry', '', (x) => returnFromTrap(x, model, true)),
  ];
}
