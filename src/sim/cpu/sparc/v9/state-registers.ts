/** Reading and writing V9's ancillary and privileged registers (V9 manual, A.43, A.44, A.62 and A.63). */
import type { Slot } from '../../../engine/instruction-set.js';
import { i32, i64, select, type Value } from '../../../engine/ir/value.js';
import { INSTRUCTION_BYTES } from '../../../engine/layout.js';
import * as cc from '../condition-codes.js';
import type { Context } from '../context.js';
import type { V9Model } from '../models.js';
import { WINDOWS } from '../state.js';
import { format3, rdIs, row, rs1Is, type Row } from '../table.js';
import * as v9 from './state.js';
import { slots, WINDOW_MASK, type TrapStackRegister } from './state.js';
import { Asr } from './timers.js';
import * as traps from './traps.js';

interface StateRegister {
  readonly number: number;
  readonly name: string;
  /** Runs before either access, and may trap. */
  readonly check?: (x: Context) => void;
  /** Values are zero-extended. */
  readonly get?: (x: Context) => Value;
  readonly set?: (x: Context, value: Value) => void;
}

function plain(number: number, name: string, slot: Slot, mask: number | bigint = -1): StateRegister {
  return {
    number,
    name,
    get: ({ b }) => b.get(slot),
    set: ({ b }, value) => b.set(slot, value.to(slot.type).and(mask)),
  };
}

/** The host keeps these, as they depend on the time or change the interrupt level. */
function hosted(number: number, name: string, asr = number): StateRegister {
  return {
    number,
    name,
    get: (x) => {
      x.delegate('readTimer', asr);
      return x.b.get(slots.busData);
    },
    set: (x, value) => {
      x.b.rare(i32(1), () => {
        x.b.set(slots.busData, value);
        x.raiseIfAny(x.b.helper('writeTimer', asr));
      });
    },
  };
}

const fprs: StateRegister = {
  number: 6,
  name: 'fprs',
  get: ({ b }) => slots.floatsDirty.reduce((bits, slot, i) => bits.or(b.get(slot).shl(i)), b.get(slots.fef)),
  set: ({ b }, value) => {
    b.set(slots.fef, value.to('i32').and(v9.FPRS_FEF));
    slots.floatsDirty.forEach((slot, i) => b.set(slot, value.to('i32').bit(i)));
  },
};

const ANCILLARY: readonly StateRegister[] = [
  plain(0, 'y', slots.y),
  {
    number: 2,
    name: 'ccr',
    get: ({ b }) => cc.getBits(b, slots),
    set: ({ b }, value) => cc.setBits(b, slots, value.to('i32').and(v9.BYTE_MASK)),
  },
  plain(3, 'asi', slots.asi, v9.BYTE_MASK),
  { ...hosted(Asr.tick, 'tick'), set: undefined },
  { number: 5, name: 'pc', get: ({ b }) => b.pc },
  fprs,
  { ...plain(19, 'gsr', slots.gsr), check: (x) => x.arch.requireFpu(x) },
  { ...hosted(Asr.setSoftint, 'set_softint'), get: undefined },
  { ...hosted(Asr.clearSoftint, 'clear_softint'), get: undefined },
  hosted(Asr.softint, 'softint'),
  hosted(Asr.tickCompare, 'tick_cmpr'),
  hosted(Asr.stick, 'stick'),
  hosted(Asr.stickCompare, 'stick_cmpr'),
];

export const TRAP_STACK_MASKS: Record<TrapStackRegister, bigint> = {
  tpc: BigInt(-INSTRUCTION_BYTES),
  tnpc: BigInt(-INSTRUCTION_BYTES),
  tstate: v9.TSTATE_MASK,
  tt: BigInt(v9.TT_MASK),
};

export function versionRegister({ verId = 0, maxTrapLevel }: V9Model): bigint {
  return (BigInt(verId) << 32n) | BigInt((maxTrapLevel << 8) | (WINDOWS - 1));
}

function privileged(model: V9Model): StateRegister[] {
  const gl: StateRegister = {
    number: 16,
    name: 'gl',
    get: ({ b }) => traps.getGl(b),
    set: ({ b }, value) => traps.selectGlobals(b, value.to('i32').and(WINDOW_MASK)),
  };
  return [
    ...v9.TRAP_STACK.map((name, number): StateRegister => ({
      number,
      name,
      check: traps.requireTrapLevel,
      get: ({ b }) => traps.getTrapRegister(b, name),
      set: ({ b }, value) => traps.setTrapRegister(b, name, value.and(TRAP_STACK_MASKS[name])),
    })),
    hosted(Asr.tick, 'tick'),
    plain(5, 'tba', slots.tba, v9.TBA_MASK),
    {
      ...plain(6, 'pstate', slots.pstate),
      set: ({ b }, value) => traps.setPstate(b, model, value.to('i32')),
    },
    {
      ...plain(7, 'tl', slots.tl),
      set: ({ b }, value) => {
        const level = value.to('i32').and(WINDOW_MASK);
        b.set(slots.tl, select(level.ltU(model.maxTrapLevel), level, model.maxTrapLevel));
      },
    },
    {
      ...plain(8, 'pil', slots.pil),
      set: ({ b }, value) => {
        const pil = value.to('i32').and(v9.MAX_PIL);
        traps.noticeChange(b, b.get(slots.pstate), pil);
        b.set(slots.pil, pil);
      },
    },
    {
      number: 9,
      name: 'cwp',
      get: ({ b }) => traps.getCwp(b),
      set: ({ b }, value) => traps.setCwp(b, value.to('i32')),
    },
    plain(10, 'cansave', slots.cansave, WINDOW_MASK),
    plain(11, 'canrestore', slots.canrestore, WINDOW_MASK),
    plain(12, 'cleanwin', slots.cleanwin, WINDOW_MASK),
    plain(13, 'otherwin', slots.otherwin, WINDOW_MASK),
    plain(14, 'wstate', slots.wstate, v9.WSTATE_MASK),
    model.globalLevels ? gl : { number: 31, name: 'ver', get: () => i64(versionRegister(model)) },
  ];
}

function rowsFor(
  { number, name, check, get, set }: StateRegister,
  [readCode, writeCode]: readonly [number, number],
  suffix: string,
  authorise?: (x: Context) => void,
): Row[] {
  const checked = (execute: (x: Context) => void) => (x: Context) => {
    authorise?.(x);
    check?.(x);
    execute(x);
  };
  const rows: Row[] = [];
  if (get) {
    const read = checked((x) => x.setResult(get(x).toU('i64')));
    rows.push(row(format3(readCode, rs1Is(number)), `rd${suffix}`, `%${name}, rd`, read));
  }
  if (set) {
    const write = checked((x) => set(x, x.b.let(x.source1().xor(x.source2()))));
    rows.push(row(format3(writeCode, rdIs(number)), `wr${suffix}`, `rs1, op2, %${name}`, write));
  }
  return rows;
}

export function stateRegisterRows(model: V9Model): Row[] {
  return [
    // One CPU's accesses all take effect in order, and stores into code are noticed when they happen.
    row(format3(0x28, rs1Is(15), rdIs(0)), 'membar', 'mask', () => {}),
    row(format3(0x3b), 'flush', 'address', () => {}),
    ...ANCILLARY.flatMap((register) => rowsFor(register, [0x28, 0x30], '')),
    ...privileged(model).flatMap((register) => rowsFor(register, [0x2a, 0x32], 'pr', traps.requirePrivilege)),
  ];
}
