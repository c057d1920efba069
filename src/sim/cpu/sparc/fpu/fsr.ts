/** The floating-point state register (V8 manual, 4.4). */
import type { Builder } from '../../../engine/builder.js';
import type { CpuState } from '../../../engine/cpu.js';
import type { Value } from '../../../engine/ir/value.js';
import { NX, UF } from '../ieee754.js';
import type { SparcSlots } from '../state.js';
import { getCexc, settleCexc } from './deferred.js';

export const RD_SHIFT = 30;
export const TEM_SHIFT = 23;
const VERSION_SHIFT = 17;
export const FTT_SHIFT = 14;
const FCC_SHIFT = 10;
const AEXC_SHIFT = 5;
export const EXCEPTIONS = 0x1f;
const FCC_MASK = 3;

const RD = 3 << RD_SHIFT;
const TEM = EXCEPTIONS << TEM_SHIFT;
const NS = 1 << 22;
export const FTT = 7 << FTT_SHIFT;
const WRITABLE = RD | TEM | NS;

/**
 * While all of these are 0, the host's arithmetic serves. The other traps do not matter, as whatever raises their
 * flags is left to software anyway. The underflow trap also fires for tiny results that are exact.
 */
export const NEEDS_SOFTWARE = RD | ((NX | UF) << TEM_SHIFT) | FTT;

export const Ftt = {
  ieee754Exception: 1,
  unimplementedFpop: 3,
  sequenceError: 4,
  invalidFpRegister: 6,
} as const;

export function getFsr(b: Builder, slots: SparcSlots): Value {
  const fcc = b.get(slots.fcc[0]!).shl(FCC_SHIFT);
  return b.get(slots.fsr).or(fcc).or(b.get(slots.aexc).shl(AEXC_SHIFT)).or(getCexc(b, slots));
}

export function setFsr(b: Builder, slots: SparcSlots, value: Value): void {
  b.set(slots.fsr, b.get(slots.fsr).and(~WRITABLE).or(value.and(WRITABLE)));
  b.set(slots.fcc[0]!, value.shrU(FCC_SHIFT).and(FCC_MASK));
  b.set(slots.aexc, value.shrU(AEXC_SHIFT).and(EXCEPTIONS));
  b.set(slots.cexc, value.and(EXCEPTIONS));
}

export function readFsr(state: CpuState, slots: SparcSlots): number {
  const fields =
    (state.get(slots.fcc[0]!) << FCC_SHIFT) |
    (state.get(slots.aexc) << AEXC_SHIFT) |
    settleCexc(state, slots);
  return (state.get(slots.fsr) | fields) >>> 0;
}

/** Unlike the guest, the host can write `ftt`. */
export function writeFsr(state: CpuState, slots: SparcSlots, version: number, value: number): void {
  state.set(slots.fsr, (value & (WRITABLE | FTT)) | (version << VERSION_SHIFT));
  state.set(slots.fcc[0]!, (value >>> FCC_SHIFT) & FCC_MASK);
  state.set(slots.aexc, (value >>> AEXC_SHIFT) & EXCEPTIONS);
  state.set(slots.cexc, value & EXCEPTIONS);
}
