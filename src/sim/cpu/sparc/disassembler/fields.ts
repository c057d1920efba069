/** The fields of an instruction word (V8 manual, figure 5-1; V9 manual, figures 33 and 34). */

export const G0 = 0;
export const O7 = 15;
export const I7 = 31;

/** Remembers which bits were read, so that what is left over can be held to be zero. */
export class Fields {
  read = 0;

  constructor(readonly word: number) {}

  bits(high: number, low: number): number {
    const mask = 2 ** (high - low + 1) - 1;
    this.read |= mask << low;
    return (this.word >>> low) & mask;
  }

  signed(width: number): number {
    return signExtend(this.bits(width - 1, 0), width);
  }

  get rd(): number {
    return this.bits(29, 25);
  }

  get rs1(): number {
    return this.bits(18, 14);
  }

  get rs2(): number {
    return this.bits(4, 0);
  }

  get isImmediate(): boolean {
    return this.bits(13, 13) === 1;
  }

  get simm13(): number {
    return this.signed(13);
  }

  /** The second operand is `%g0` or 0. */
  get addsNothing(): boolean {
    return (this.isImmediate ? this.simm13 : this.rs2) === 0;
  }

  isConstant(value: number): boolean {
    return this.isImmediate && this.simm13 === value;
  }

  /** In words. Undefined for an operand that is no displacement. */
  displacement(operand: string): number | undefined {
    if (operand === 'disp16') return signExtend((this.bits(21, 20) << 14) | this.bits(13, 0), 16);
    return operand.startsWith('disp') ? this.signed(Number(operand.slice('disp'.length))) : undefined;
  }
}

function signExtend(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}
