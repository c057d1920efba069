/** V9's state registers as the API and checkpoints name them. */
import type { CpuState } from '../../../engine/cpu.js';
import { i32 } from '../../../engine/ir/value.js';
import { readBits, writeBits } from '../condition-codes.js';
import { readFsr, writeFsr } from '../fpu/fsr.js';
import type { V9Model } from '../models.js';
import { numbered, slotRegister, type Register, type Registers } from '../register-file.js';
import { BANK_SIZE, LOWER_DOUBLES } from '../state.js';
import { FCC1_SHIFT } from './load-store.js';
import * as v9 from './state.js';
import { slots } from './state.js';
import { TRAP_STACK_MASKS } from './state-registers.js';
import { Asr, SOFTINT_MASK, type Timers } from './timers.js';
import { globalsOf } from './traps.js';

/** A register of a few bits, from 0 to `max`. */
export function small(max: number, get: () => number, set: (value: number) => void): Register {
  return {
    bits: 32,
    get: () => BigInt(get()),
    set: (value) => set(Math.min(Number(value), max)),
    refuse: (value) => (value <= max ? undefined : `it is at most ${max}`),
  };
}

function fsrRegister(state: CpuState, model: V9Model): Register {
  const upper = slots.fcc.slice(1).map((slot, i) => ({ slot, shift: BigInt(FCC1_SHIFT + 2 * i) }));
  return {
    bits: 64,
    get: () =>
      upper.reduce(
        (fsr, { slot, shift }) => fsr | (state.getBig(slot) << shift),
        BigInt(readFsr(state, slots)),
      ),
    set: (value) => {
      writeFsr(state, slots, model.fpuVersion, Number(BigInt.asUintN(32, value)));
      for (const { slot, shift } of upper) state.set(slot, BigInt.asUintN(2, value >> shift));
    },
  };
}

/** All but the position, CWP and the timers. */
export function controlRegisters(state: CpuState, model: V9Model): Registers {
  const bounded = (slot: typeof slots.tl, max: number): Register =>
    small(
      max,
      () => state.get(slot),
      (value) => state.set(slot, value),
    );
  const selectGlobals = (set: number): void => state.set(slots.globalsBase, set * v9.GLOBAL_SET_BYTES);
  const gl = small(
    v9.GLOBAL_SETS - 1,
    () => state.get(slots.globalsBase) / v9.GLOBAL_SET_BYTES,
    selectGlobals,
  );
  const pstate: Register = {
    ...slotRegister(state, slots.pstate),
    set: (value) => {
      const bits = Number(value) & v9.writablePstate(model);
      state.set(slots.pstate, bits);
      if (!model.globalLevels) selectGlobals(globalsOf(i32(bits)).known!);
    },
  };
  const fprs = small(
    2 * v9.FPRS_FEF - 1,
    () => slots.floatsDirty.reduce((bits, slot, i) => bits | (state.get(slot) << i), state.get(slots.fef)),
    (value) => {
      state.set(slots.fef, value & v9.FPRS_FEF);
      slots.floatsDirty.forEach((slot, i) => state.set(slot, (value >> i) & 1));
    },
  );
  return {
    pstate,
    tl: bounded(slots.tl, model.maxTrapLevel),
    ...(model.globalLevels && { gl }),
    pil: bounded(slots.pil, v9.MAX_PIL),
    tba: slotRegister(state, slots.tba, v9.TBA_MASK),
    cansave: bounded(slots.cansave, v9.WINDOW_MASK),
    canrestore: bounded(slots.canrestore, v9.WINDOW_MASK),
    cleanwin: bounded(slots.cleanwin, v9.WINDOW_MASK),
    otherwin: bounded(slots.otherwin, v9.WINDOW_MASK),
    wstate: bounded(slots.wstate, v9.WSTATE_MASK),
    ccr: small(
      v9.BYTE_MASK,
      () => readBits(state, slots),
      (value) => writeBits(state, slots, value),
    ),
    asi: bounded(slots.asi, v9.BYTE_MASK),
    y: slotRegister(state, slots.y),
    fprs,
    fsr: fsrRegister(state, model),
    gsr: slotRegister(state, slots.gsr),
  };
}

export function timerRegisters(timers: Timers): Registers {
  const hosted = (asr: number): Register => ({
    bits: 64,
    get: () => timers.read(asr),
    set: (value) => timers.write(asr, value),
  });
  return {
    softint: hosted(Asr.softint),
    tick: hosted(Asr.tick),
    tickCmpr: hosted(Asr.tickCompare),
    stick: hosted(Asr.stick),
    stickCmpr: hosted(Asr.stickCompare),
  };
}

/** `tpc1`, `tt2` and so on, by trap level. */
export function trapStackRegisters(state: CpuState, { maxTrapLevel }: V9Model): Registers {
  const levels = Array.from({ length: maxTrapLevel }, (_, i) => i + 1);
  const entries = levels.flatMap((level) =>
    v9.TRAP_STACK.map((name) => [
      name + level,
      slotRegister(state, slots.trapStack(name, level), TRAP_STACK_MASKS[name]),
    ]),
  );
  return Object.fromEntries(entries);
}

/** `f32` to `f62`, which have no singles. */
export function upperDoubles(state: CpuState): Registers {
  const registers = slots.doubles.slice(LOWER_DOUBLES).map((slot) => slotRegister(state, slot));
  return numbered('f', registers, 2, 2 * LOWER_DOUBLES);
}

/** Every set of globals, and the timers as they are kept. The board restores their events. */
export function hiddenV9Registers(state: CpuState): Registers {
  const globals = Array.from({ length: v9.GLOBAL_SETS * BANK_SIZE }, (_, i) =>
    slotRegister(
      state,
      { type: 'i64', offset: slots.globalsOffset + i * slots.wordBytes },
      i % BANK_SIZE ? -1n : 0n,
    ),
  );
  return {
    ...numbered('global', globals),
    ...numbered(
      'tickOrigin',
      slots.tickOrigins.map((slot) => slotRegister(state, slot)),
    ),
    ...numbered(
      'tickCompare',
      slots.tickCompares.map((slot) => slotRegister(state, slot)),
    ),
    softint: slotRegister(state, slots.softint, BigInt(SOFTINT_MASK)),
  };
}
