/** Runs an FPop exactly, with any rounding mode, flag and trap. Traps are precise, so the FPU has no queue. */
import type { CpuState } from '../../../engine/cpu.js';
import type { Slot } from '../../../engine/instruction-set.js';
import { i32 } from '../../../engine/ir/value.js';
import { NX, OF, UF, type Environment } from '../ieee754.js';
import { LOWER_DOUBLES, type SparcSlots } from '../state.js';
import { allOf, field, format3 } from '../table.js';
import { EXCEPTIONS, FTT, Ftt, FTT_SHIFT, RD_SHIFT, TEM_SHIFT } from './fsr.js';
import { doubleIndex, fpopPattern } from './instructions.js';
import type { Fpop, Width } from './operations.js';

const FPOP_BITS = allOf(format3(0), field(13, 5, 0)).mask;
const REGISTER_FIELD = 0x1f;
const FIELD_SHIFT = { rd: 25, rs1: 14, rs2: 0 } as const;

export class SoftwareFpu {
  private readonly fpops: ReadonlyMap<number, Fpop>;

  constructor(
    private readonly state: CpuState,
    private readonly slots: SparcSlots,
    fpops: readonly Fpop[],
  ) {
    this.fpops = new Map(fpops.map((fpop) => [fpopPattern(fpop).match, fpop]));
  }

  /** Returns the `ftt` that it leaves. Unless that is 0, the instruction traps. */
  execute(word: number): number {
    const { state, slots } = this;
    const fpop = this.fpops.get(word & FPOP_BITS);
    if (!fpop) return this.setTrapType(Ftt.unimplementedFpop);
    const [first, second, result] = (['rs1', 'rs2', 'rd'] as const).map((name) =>
      this.slotsOf(fpop[name], (word >>> FIELD_SHIFT[name]) & REGISTER_FIELD),
    );
    if (!first || !second || !result) return this.setTrapType(Ftt.invalidFpRegister);

    const fsr = state.get(slots.fsr);
    const enabled = (fsr >>> TEM_SHIFT) & EXCEPTIONS;
    const env: Environment = { rounding: fsr >>> RD_SHIFT, underflowTrap: (enabled & UF) !== 0, flags: 0 };
    const value = fpop.exact(env, this.read(first), this.read(second));
    const trapped = env.flags & enabled;
    if (trapped) {
      // The field names the one exception that traps, and overflow and underflow come before inexact.
      state.set(slots.cexc, trapped & (OF | UF) ? trapped & ~NX : trapped);
      return this.setTrapType(Ftt.ieee754Exception);
    }
    state.set(slots.cexc, env.flags);
    state.set(slots.aexc, state.get(slots.aexc) | env.flags);
    if (fpop.rd) this.write(result, value);
    else state.set(slots.fcc[(word >>> FIELD_SHIFT.rd) % slots.fcc.length]!, value);
    return this.setTrapType(0);
  }

  setTrapType(ftt: number): number {
    const { state, slots } = this;
    state.set(slots.fsr, (state.get(slots.fsr) & ~FTT) | (ftt << FTT_SHIFT));
    return ftt;
  }

  /** The most significant part comes first. Undefined for a misaligned quad. */
  slotsOf(width: Width | undefined, number: number): Slot[] | undefined {
    const { singles, doubles } = this.slots;
    if (!width) return [];
    if (width === 's') return [singles[number]!];
    const index = doubleIndex(i32(number), doubles.length).known!;
    if (width === 'd') return [doubles[index]!];
    return index % 2 === 0 ? doubles.slice(index, index + 2) : undefined;
  }

  write(parts: readonly Slot[], value: bigint): void {
    const { state, slots } = this;
    parts.toReversed().forEach((slot, i) => state.set(slot, value >> BigInt(64 * i)));
    const dirty = slots.floatsDirty[Number(slots.doubles.indexOf(parts[0]!) >= LOWER_DOUBLES)];
    if (dirty) state.set(dirty, 1);
  }

  read(parts: readonly Slot[]): bigint {
    return parts.reduce((high, slot) => (high << 64n) | this.state.getBig(slot), 0n);
  }
}
