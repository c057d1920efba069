/** V8's privileged state (V8 manual, 4.2) and trap types (table 7-1). */
import { SparcSlots } from '../state.js';
import { nameIn } from '../trap-names.js';

export const Psr = { et: 1 << 5, ps: 1 << 6, s: 1 << 7, pil: 0xf << 8, ef: 1 << 12, cwp: 0x1f } as const;
export const PIL_SHIFT = 8;
export const ICC_SHIFT = 20;
export const ICC_MASK = 0xf;
export const ID_SHIFT = 24;
/** The bits that the `psr` slot holds. */
export const PSR_CONTROL = Psr.et | Psr.ps | Psr.s | Psr.pil | Psr.ef;
export const NON_MASKABLE = 15;

export const TBA_MASK = ~0xfff;
export const TT_SHIFT = 4;
export const TT_MASK = 0xff;

export const Asr17 = {
  /** GRFPU, multiply and divide, and the number of windows less one. */
  reset: 0x0400_0d07,
  writable: 0x0fff_e000,
  singleVectorTrapping: 1 << 13,
  indexShift: 28,
} as const;

export class V8Slots extends SparcSlots {
  readonly psr = this.allocator.slot('i32');
  readonly wim = this.allocator.slot('i32');
  readonly tbr = this.allocator.slot('i32');
  readonly asr17 = this.allocator.slot('i32');
  readonly cacheControl = this.allocator.slot('i32');
  /** While traps are disabled: the trap that disabled them, or `NO_TRAP` if software did, and where it came from. */
  readonly openTrap = this.allocator.slot('i32');
  readonly openTrapPc = this.allocator.slot('i32');
  readonly openTrapBase = this.allocator.slot('i32');

  constructor() {
    super('i32', { globalSets: 1, doubles: 16, fccs: 1 });
  }
}

export const Trap = {
  instructionAccessException: 0x01,
  illegalInstruction: 0x02,
  privilegedInstruction: 0x03,
  fpDisabled: 0x04,
  windowOverflow: 0x05,
  windowUnderflow: 0x06,
  memAddressNotAligned: 0x07,
  fpException: 0x08,
  dataAccessException: 0x09,
  tagOverflow: 0x0a,
  cpDisabled: 0x24,
  divisionByZero: 0x2a,
} as const;

export const FIRST_INTERRUPT = 0x10;
export const FIRST_TRAP_INSTRUCTION = 0x80;

export function trapName(type: number): string {
  if (type >= FIRST_TRAP_INSTRUCTION) return 'trap_instruction';
  const level = type - FIRST_INTERRUPT;
  return level >= 1 && level <= NON_MASKABLE ? `interrupt_level_${level}` : nameIn(Trap, type);
}
