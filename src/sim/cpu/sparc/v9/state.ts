/** V9's privileged state (V9 manual, 5.2) and trap types (table 14). */
import type { Slot } from '../../../engine/instruction-set.js';
import { TYPE_BYTES } from '../../../engine/wasm/encoding.js';
import type { V9Model } from '../models.js';
import { SparcSlots } from '../state.js';
import { nameIn } from '../trap-names.js';

export const STACK_BIAS = 2047;

export const Pstate = {
  ag: 1 << 0,
  ie: 1 << 1,
  priv: 1 << 2,
  am: 1 << 3,
  pef: 1 << 4,
  mm: 3 << 6,
  tle: 1 << 8,
  cle: 1 << 9,
  mg: 1 << 10,
  ig: 1 << 11,
} as const;

export function writablePstate({ globalLevels }: V9Model): number {
  const common = Pstate.ie | Pstate.priv | Pstate.am | Pstate.pef | Pstate.mm | Pstate.tle | Pstate.cle;
  return globalLevels ? common : common | Pstate.ag | Pstate.mg | Pstate.ig;
}

/** The lowest bit of each field of TSTATE. */
export const Tstate = { pstate: 8, asi: 24, ccr: 32, gl: 40 } as const;
export const TSTATE_MASK = 0x7ff_ff0f_ff07n;
export const TBA_MASK = ~0x7fffn;
export const TT_MASK = 0x1ff;
export const MAX_PIL = 15;
export const WINDOW_MASK = 7;
export const WSTATE_MASK = 0x3f;
export const BYTE_MASK = 0xff;
export const FPRS_FEF = 4;
export const GLOBAL_SETS = 4;

/** The trap stack has a level 0 that nothing reads, so that TL indexes it. */
const TRAP_LEVELS = 7;
export const TRAP_STACK = ['tpc', 'tnpc', 'tstate', 'tt'] as const;
export type TrapStackRegister = (typeof TRAP_STACK)[number];

export class V9Slots extends SparcSlots {
  declare readonly globalsBase: Slot;
  readonly pstate = this.allocator.slot('i32');
  readonly tl = this.allocator.slot('i32');
  readonly pil = this.allocator.slot('i32');
  readonly asi = this.allocator.slot('i32');
  /** FPRS.FEF, in its place. */
  readonly fef = this.allocator.slot('i32');
  readonly cansave = this.allocator.slot('i32');
  readonly canrestore = this.allocator.slot('i32');
  readonly cleanwin = this.allocator.slot('i32');
  readonly otherwin = this.allocator.slot('i32');
  readonly wstate = this.allocator.slot('i32');
  readonly softint = this.allocator.slot('i32');
  readonly tba = this.allocator.slot('i64');
  readonly gsr = this.allocator.slot('i64');
  /** For TICK and then STICK: the register's value at cycle 0, and its compare register. */
  readonly tickOrigins = [this.allocator.slot('i64'), this.allocator.slot('i64')];
  readonly tickCompares = [this.allocator.slot('i64'), this.allocator.slot('i64')];
  private readonly trapStackOffset = this.allocator.array('i64', TRAP_STACK.length * TRAP_LEVELS);

  constructor() {
    super('i64', { globalSets: GLOBAL_SETS, doubles: 32, fccs: 4 });
  }

  /** Generated code reaches these only by computed offset. */
  trapStack(name: TrapStackRegister, level = 0): Slot {
    return {
      type: 'i64',
      offset: this.trapStackOffset + (TRAP_STACK.indexOf(name) * TRAP_LEVELS + level) * TYPE_BYTES.i64,
    };
  }
}

export const slots = new V9Slots();
export const GLOBAL_SET_BYTES = slots.windowBytes / 2;

export const Trap = {
  instructionAccessException: 0x08,
  illegalInstruction: 0x10,
  privilegedOpcode: 0x11,
  fpDisabled: 0x20,
  fpExceptionIeee754: 0x21,
  fpExceptionOther: 0x22,
  tagOverflow: 0x23,
  cleanWindow: 0x24,
  divisionByZero: 0x28,
  dataAccessException: 0x30,
  dataAccessError: 0x32,
  memAddressNotAligned: 0x34,
  privilegedAction: 0x37,
} as const;

export const FIRST_INTERRUPT = 0x40;
export const FIRST_SPILL = 0x80;
export const FIRST_FILL = 0xc0;
export const FIRST_TRAP_INSTRUCTION = 0x100;
/** From a spill or fill trap for a normal window to the one for another address space's. */
export const OTHER_WINDOW = 0x20;
/** A window trap's handler has four entries of the table. */
export const WINDOW_TRAP_ENTRIES = 4;
export const TRAP_ENTRY_BYTES = 32;
/** Traps at a level above 0 use the table's second half. */
export const NESTED_TABLE_OFFSET = 0x4000;

export function trapName(type: number): string {
  if (type >= FIRST_TRAP_INSTRUCTION) return 'trap_instruction';
  if (type >= FIRST_SPILL) {
    const number = Math.floor((type % OTHER_WINDOW) / WINDOW_TRAP_ENTRIES);
    return `${type >= FIRST_FILL ? 'fill' : 'spill'}_${number}_${type & OTHER_WINDOW ? 'other' : 'normal'}`;
  }
  if (type === Trap.fpExceptionIeee754) return 'fp_exception_ieee_754';
  const level = type - FIRST_INTERRUPT;
  return level >= 1 && level <= MAX_PIL ? `interrupt_level_${level}` : nameIn(Trap, type);
}
