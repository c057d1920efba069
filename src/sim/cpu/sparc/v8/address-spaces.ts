/** The address space identifiers of the 32-bit CPUs (GRLIB IP Core User's Manual, LEON3, "ASI assignments"). */
import { i32, type Value } from '../../../engine/ir/value.js';
import type { Context } from '../context.js';
import type { Place } from '../load-store.js';
import { requireSupervisor } from './privileged.js';
import { Psr, Trap, type V8Slots } from './state.js';

export const Asi = { systemRegisters: 0x02, userData: 0x0a } as const;

/**
 * The ASIs that name the system registers, or the insides of the caches and the MMU. The caches
 * are not modelled and there is no MMU, so those read as 0. Every other ASI is plain memory.
 */
export const SPECIAL_ASIS: readonly number[] = [
  Asi.systemRegisters,
  0x05,
  0x06,
  0x0c,
  0x0d,
  0x0e,
  0x0f,
  0x10,
  0x11,
  0x18,
  0x19,
  0x1e,
];
const SPECIAL_ASI_BITS = SPECIAL_ASIS.reduce((bits, asi) => bits | (1 << asi), 0);

function isSpecialAsi(asi: Value): Value {
  return i32(SPECIAL_ASI_BITS).shrU(asi).and(asi.ltU(32));
}

const NO = i32(0);

export function implicitPlace(_: Context, address: Value): Place {
  return { address, asi: i32(Asi.userData), isSpecial: NO, isLittleEndian: NO };
}

function placeIn(x: Context<V8Slots>, address: Value): Place {
  const asi = x.word.bits(12, 5);
  x.trapIf(x.i, Trap.illegalInstruction);
  return { address, asi, isSpecial: isSpecialAsi(asi), isLittleEndian: NO };
}

export function alternatePlace(x: Context<V8Slots>, address: Value): Place {
  requireSupervisor(x);
  return placeIn(x, address);
}

/** CASA alone may name user data without privilege. */
export function casaPlace(x: Context<V8Slots>, address: Value): Place {
  const isUser = x.b.get(x.slots.psr).and(Psr.s).eq(0);
  x.trapIf(isUser.and(x.word.bits(12, 5).ne(Asi.userData)), Trap.privilegedInstruction);
  return placeIn(x, address);
}
