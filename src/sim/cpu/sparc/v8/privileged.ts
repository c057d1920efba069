/** V8's windows, traps and state registers (V8 manual, B.20 and B.26 to B.32), with the LEON3's additions. */
import type { Builder } from '../../../engine/builder.js';
import type { Slot, Transfer } from '../../../engine/instruction-set.js';
import { i32, select, type Value } from '../../../engine/ir/value.js';
import * as cc from '../condition-codes.js';
import { enterWindow, leaveWindow, neighbourBase, selectWindow, type Context } from '../context.js';
import { alignedTarget, RESTORE, TICC } from '../control.js';
import { Bank, NO_TRAP, WINDOWS } from '../state.js';
import {
  condIs,
  field,
  format3,
  rdIs,
  row,
  rs1Is,
  seldom,
  THREE_OPERANDS,
  type Pattern,
  type Row,
} from '../table.js';
import * as v8 from './state.js';
import { Asr17, Psr, Trap, type V8Slots } from './state.js';

type X = Context<V8Slots>;

const SOFTWARE_TRAP_MASK = 0x7f;
const RDASR = 0x28;
const WRASR = 0x30;
const WRPSR = 0x31;

export function requireSupervisor({ b, slots }: X): void {
  b.expect(slots.psr, Psr.s, Psr.s, () => b.raise(Trap.privilegedInstruction));
}

export function enterTrap(b: Builder, slots: V8Slots, type: Value): Transfer {
  const trap = b.let(type);
  const psr = b.get(slots.psr);
  b.rare(psr.and(Psr.et).eq(0), () => {
    b.helper('errorMode', trap);
    b.finish({ to: b.pc, then: b.npc });
  });
  b.set(slots.openTrap, trap);
  b.set(slots.openTrapPc, b.pc);
  b.set(slots.openTrapBase, b.get(slots.outsBase));
  b.set(
    slots.psr,
    psr
      .and(~(Psr.et | Psr.ps))
      .or(Psr.s)
      .or(select(psr.and(Psr.s), Psr.ps, 0)),
  );
  enterWindow(b, slots);
  b.set(slots.registers[Bank.locals + 1]!, b.pc);
  b.set(slots.registers[Bank.locals + 2]!, b.npc);
  const table = b.get(slots.tbr).and(v8.TBA_MASK);
  const tbr = table.or(trap.shl(v8.TT_SHIFT));
  b.set(slots.tbr, tbr);
  return { to: select(b.get(slots.asr17).and(Asr17.singleVectorTrapping), table, tbr), role: 'call' };
}

function acceptsInterrupt(psr: Value, level: Value): Value {
  const unmasked = level.gtU(psr.and(Psr.pil).shrU(v8.PIL_SHIFT)).or(level.eq(v8.NON_MASKABLE));
  return psr.and(Psr.et).ne(0).and(unmasked);
}

function setPsrControl({ b, slots }: X, value: Value): void {
  const psr = b.let(value);
  b.rare(acceptsInterrupt(psr, b.get(slots.interruptLevel)), () => void b.helper('checkInterrupts'));
  b.set(slots.openTrap, select(b.get(slots.psr).and(Psr.et), NO_TRAP, b.get(slots.openTrap)));
  b.set(slots.psr, psr);
}

function windowNumber({ slots }: X, base: Value): Value {
  return base.shrU(Math.log2(slots.windowBytes));
}

function isInvalidWindow(x: X, base: Value): Value {
  return x.b.get(x.slots.wim).shrU(windowNumber(x, base)).and(1);
}

function save(x: X): void {
  const { b, slots } = x;
  x.trapIf(isInvalidWindow(x, neighbourBase(slots, b.get(slots.outsBase), -1)), Trap.windowOverflow);
  const sum = x.address();
  enterWindow(b, slots);
  x.setResult(sum);
}

function restore(x: X): void {
  const { b, slots } = x;
  x.trapIf(isInvalidWindow(x, b.get(slots.insBase)), Trap.windowUnderflow);
  const sum = x.address();
  leaveWindow(b, slots);
  x.setResult(sum);
}

function returnFromTrap(x: X): Transfer {
  const { b, slots } = x;
  const psr = b.get(slots.psr);
  b.expect(slots.psr, Psr.s | Psr.et, Psr.s, () => {
    b.raise(select(psr.and(Psr.s), Trap.illegalInstruction, Trap.privilegedInstruction));
  });
  x.trapIf(isInvalidWindow(x, b.get(slots.insBase)), Trap.windowUnderflow);
  const target = alignedTarget(x);
  setPsrControl(
    x,
    psr
      .and(~Psr.s)
      .or(Psr.et)
      .or(select(psr.and(Psr.ps), Psr.s, 0)),
  );
  leaveWindow(b, slots);
  return { to: b.npc, then: target, role: 'return' };
}

const TRAPS_ON_CONDITION = cc.CONDITION_NAMES.map((name, cond) =>
  row<V8Slots>(format3(TICC, condIs(cond)), `t${name}`, 'address', (x) => {
    const trap = x.address().and(SOFTWARE_TRAP_MASK).or(v8.FIRST_TRAP_INSTRUCTION);
    // RTEMS masks interrupts with `ta`, so it is no rare path.
    if (cond === cc.ALWAYS) return x.b.callTrap(trap);
    return x.trapIf(cc.testCondition(x.b, x.slots, cond, cc.ICC), trap);
  }),
);

function read(pattern: Pattern, name: string, value: (x: X) => Value, privileged = false): Row<V8Slots> {
  return row(pattern, 'rd', `${name}, rd`, (x) => {
    if (privileged) requireSupervisor(x);
    x.setResult(value(x));
  });
}

function write(
  pattern: Pattern,
  name: string,
  apply: (x: X, value: Value) => void,
  privileged = true,
): Row<V8Slots> {
  return row(pattern, 'wr', `rs1, op2, ${name}`, (x) => {
    if (privileged) requireSupervisor(x);
    apply(x, x.b.let(x.source1().xor(x.source2())));
  });
}

function setMasked({ b }: X, slot: Slot, mask: number, value: Value): void {
  b.set(slot, b.get(slot).and(~mask).or(value.and(mask)));
}

function getPsr(x: X, id: number): Value {
  const { b, slots } = x;
  const fixed = cc
    .getBits(b, slots)
    .shl(v8.ICC_SHIFT)
    .or(id << v8.ID_SHIFT);
  return fixed.or(b.get(slots.psr)).or(windowNumber(x, b.get(slots.outsBase)));
}

/** The manual lets the write take up to three instructions to show. Here it shows at once. */
function setPsr(x: X, value: Value): void {
  const { b, slots } = x;
  const cwp = value.and(Psr.cwp);
  x.trapIf(cwp.geU(WINDOWS), Trap.illegalInstruction);
  setPsrControl(x, value.and(v8.PSR_CONTROL));
  cc.setBits(b, slots, value.shrU(v8.ICC_SHIFT).and(v8.ICC_MASK));
  selectWindow(b, slots, cwp.mul(slots.windowBytes));
}

function readCounter(asr: number, high: number, low: number): Row<V8Slots> {
  const plain = read(format3(RDASR, rs1Is(asr)), `%asr${asr}`, ({ b }) =>
    b.cycle().bits(high, low).to('i32'),
  );
  return { ...plain, readsClock: true };
}

const nothing = (): void => {};

export const LEON3_REGISTERS: readonly Row<V8Slots>[] = [
  read(format3(RDASR, rs1Is(17)), '%asr17', (x) => x.b.get(x.slots.asr17)),
  readCounter(22, 55, 32),
  readCounter(23, 31, 0),
  write(format3(WRASR, rdIs(17)), '%asr17', (x, value) => setMasked(x, x.slots.asr17, Asr17.writable, value)),
  write(format3(WRASR, rdIs(19)), '%asr19', (x) => x.delegate('powerDown')),
  // The partial write changes only ET.
  write(format3(WRPSR, rdIs(1)), '%psr', (x, value) => {
    setPsrControl(x, x.b.get(x.slots.psr).and(~Psr.et).or(value.and(Psr.et)));
  }),
];

/** ASRs 16 to 31 that an implementation lacks read as 0 and ignore writes. */
export const ABSENT_REGISTERS: readonly Row<V8Slots>[] = [
  read(format3(RDASR, field(18, 18, 1)), 'asr:rs1', () => i32(0)),
  write(format3(WRASR, rdIs(0)), '%y', (x, value) => x.b.set(x.slots.y, value), false),
  write(format3(WRASR), 'asr:rd', nothing, false),
];

export function privilegedRows(psrId: number): Row<V8Slots>[] {
  return [
    row(format3(RDASR, rs1Is(15), rdIs(0)), 'stbar', '', nothing),
    read(format3(RDASR), '%y', (x) => x.b.get(x.slots.y)),
    read(format3(0x29), '%psr', (x) => getPsr(x, psrId), true),
    read(format3(0x2a), '%wim', (x) => x.b.get(x.slots.wim), true),
    read(format3(0x2b), '%tbr', (x) => x.b.get(x.slots.tbr), true),
    write(format3(WRASR), '%y', (x, value) => x.b.set(x.slots.y, value), false),
    write(format3(WRPSR), '%psr', setPsr),
    write(format3(0x32), '%wim', (x, value) => x.b.set(x.slots.wim, value.and(2 ** WINDOWS - 1))),
    write(format3(0x33), '%tbr', (x, value) => setMasked(x, x.slots.tbr, v8.TBA_MASK, value)),
    row(format3(0x39), 'rett', 'address', returnFromTrap),
    ...seldom(TRAPS_ON_CONDITION),
    // Stores into code are noticed when they happen.
    row(format3(0x3b), 'flush', 'address', nothing),
    row(format3(0x3c), 'save', THREE_OPERANDS, save),
    row(format3(RESTORE), 'restore', THREE_OPERANDS, restore),
  ];
}
