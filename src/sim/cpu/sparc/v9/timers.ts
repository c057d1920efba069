/** TICK and STICK, their compare registers, and SOFTINT. Both counters count cycles. */
import { cpuOwner, type CpuHost, type CpuState } from '../../../engine/cpu.js';
import { MAX_PIL, Pstate, slots, Trap } from './state.js';

export const Asr = {
  tick: 4,
  setSoftint: 20,
  clearSoftint: 21,
  softint: 22,
  tickCompare: 23,
  stick: 24,
  stickCompare: 25,
} as const;

/** NPT in a counter, and INT_DIS in a compare register. */
export const TOP_BIT = 1n << 63n;
const COUNT_BITS = 63;
export const SOFTINT_MASK = 0x1_ffff;
const TIMER_LEVEL = 14;

/** By their index in the slots, which is also their events' tag. */
const TIMERS: readonly { counter: number; compare: number; softint: number }[] = [
  { counter: Asr.tick, compare: Asr.tickCompare, softint: 1 << 0 },
  { counter: Asr.stick, compare: Asr.stickCompare, softint: 1 << 16 },
];

export class Timers {
  private readonly owner: string;

  constructor(
    index: number,
    private readonly state: CpuState,
    private readonly host: CpuHost,
  ) {
    this.owner = cpuOwner(index);
    for (const compare of slots.tickCompares) state.set(compare, TOP_BIT);
  }

  /** The trap that the guest's access raises, or 0. */
  refuses(asr: number, isWrite: boolean): number {
    if (this.state.get(slots.pstate) & Pstate.priv) return 0;
    if (isWrite || !TIMERS.some(({ counter }) => counter === asr)) return Trap.privilegedOpcode;
    return this.read(asr) & TOP_BIT ? Trap.privilegedAction : 0;
  }

  read(asr: number): bigint {
    const { state } = this;
    const timer = TIMERS.findIndex(({ counter, compare }) => asr === counter || asr === compare);
    if (timer < 0) return state.getBig(slots.softint);
    if (asr === TIMERS[timer]!.compare) return state.getBig(slots.tickCompares[timer]!);
    return advance(state.getBig(slots.tickOrigins[timer]!), this.host.now());
  }

  write(asr: number, value: bigint): void {
    const { state } = this;
    const timer = TIMERS.findIndex(({ counter, compare }) => asr === counter || asr === compare);
    if (timer < 0) {
      const bits = Number(value & BigInt(SOFTINT_MASK));
      const old = asr === Asr.softint ? 0 : state.get(slots.softint);
      return this.setSoftint(asr === Asr.clearSoftint ? old & ~bits : old | bits);
    }
    if (asr === TIMERS[timer]!.compare) state.set(slots.tickCompares[timer]!, value);
    else state.set(slots.tickOrigins[timer]!, advance(value, -this.host.now()));
    this.arm(timer);
  }

  onEvent(timer: number): void {
    this.raise(TIMERS[timer]?.softint ?? 0);
  }

  raise(bits: number): void {
    this.setSoftint(this.state.get(slots.softint) | bits);
  }

  private setSoftint(softint: number): void {
    const timerPending = TIMERS.some((timer) => softint & timer.softint);
    const levels = (softint & (2 ** (MAX_PIL + 1) - 1)) | (timerPending ? 1 << TIMER_LEVEL : 0) | 1;
    this.state.set(slots.softint, softint);
    this.state.set(slots.interruptLevel, 31 - Math.clz32(levels));
    if (levels > 1) this.host.checkInterrupts();
  }

  /** A compare fires on equality only, so one that lies in the past waits for the counter to wrap. */
  private arm(timer: number): void {
    const compare = this.state.getBig(slots.tickCompares[timer]!);
    const wait = Number(BigInt.asUintN(COUNT_BITS, compare - this.read(TIMERS[timer]!.counter)));
    if (compare & TOP_BIT || !Number.isSafeInteger(wait)) this.host.cancel(this.owner, timer);
    else this.host.schedule(this.owner, timer, this.host.now() + wait);
  }
}

function advance(counter: bigint, cycles: number): bigint {
  return (counter & TOP_BIT) | BigInt.asUintN(COUNT_BITS, counter + BigInt(cycles));
}
