/**
 * A prescaler that ticks a row of down-counters: the logic behind GPTIMER and the LEON2's and ERC32's timers.
 * Nothing counts as time passes. The state holds the values at one cycle and is moved on by arithmetic when
 * someone looks, and the only event is the next interrupt.
 */
import type { DeviceHost } from '../engine/device.js';
import { count, fields, flag, integer, list, u32, type Field } from '../engine/saved-state.js';
import { MHz } from '../units.js';
import { ALL_ONES } from './register-device.js';

export const SCALER_BITS = 0xffff;

/** Counts down to zero, and underflows on the tick after that. */
interface Counter {
  value: number;
  reload: number;
}

export interface Timer extends Counter {
  enabled: boolean;
  /** Reloads on underflow, instead of stopping. */
  restart: boolean;
  /** Ticks when the timer before it underflows, instead of with the prescaler. */
  chained: boolean;
  interruptEnabled: boolean;
  interruptPending: boolean;
}

export interface TimerState {
  /** The cycle at which the values held. */
  cycle: number;
  scaler: Counter;
  timers: Timer[];
}

export function timerFields(timers: number): Field<TimerState> {
  const scalerValue = integer(0, SCALER_BITS);
  const timer = fields({
    value: u32,
    reload: u32,
    enabled: flag,
    restart: flag,
    chained: flag,
    interruptEnabled: flag,
    interruptPending: flag,
  });
  return fields({
    cycle: count,
    scaler: fields({ value: scalerValue, reload: scalerValue }),
    timers: list(timer, timers),
  });
}

export function resetTimers(timers: number, scalerBits = SCALER_BITS): TimerState {
  return {
    cycle: 0,
    scaler: { value: scalerBits, reload: scalerBits },
    timers: Array.from({ length: timers }, () => ({
      value: ALL_ONES,
      reload: ALL_ONES,
      enabled: false,
      restart: false,
      chained: false,
      interruptEnabled: false,
      interruptPending: false,
    })),
  };
}

/** The prescaler reload with which timers count microseconds, as RTEMS expects a boot loader to leave them. */
export function microsecondScaler(clockHz: number): number {
  return clockHz / MHz - 1;
}

/** Applies ticks to a counter that reloads, and returns how often it underflowed. */
function countDown(counter: Counter, ticks: number): number {
  if (ticks <= counter.value) {
    counter.value -= ticks;
    return 0;
  }
  const period = counter.reload + 1;
  const afterFirst = ticks - counter.value - 1;
  const periods = Math.floor(afterFirst / period);
  counter.value = counter.reload - (afterFirst - periods * period);
  return 1 + periods;
}

/** How many ticks a counter that reloads needs for that many underflows. */
function ticksFor(counter: Counter, underflows: number): number {
  return counter.value + 1 + (underflows - 1) * (counter.reload + 1);
}

/** Cycles until a timer has underflowed that often, or Infinity if it never will. */
function cyclesUntil(state: TimerState, index: number, underflows: number): number {
  const timer = state.timers[index];
  if (!timer?.enabled || (underflows > 1 && !timer.restart)) return Infinity;
  const ticks = ticksFor(timer, underflows);
  return timer.chained ? cyclesUntil(state, index - 1, ticks) : ticksFor(state.scaler, ticks);
}

export interface TimerWiring {
  /** Timer n raises line `irq` + n. */
  readonly irq: number;
  /** The owner's event tag for which it calls `onEvent`. */
  readonly tag: number;
  /** What a timer that does not restart shows once it has stopped. */
  readonly stoppedValue: number;
}

export class TimerUnit {
  constructor(
    private readonly host: DeviceHost,
    private readonly wiring: TimerWiring,
    /** A function, because a restore replaces the owner's state. */
    private readonly savedState: () => TimerState,
  ) {}

  /** The state at this cycle, for reading. */
  current(): TimerState {
    if (this.catchUp()) this.scheduleInterrupt();
    return this.savedState();
  }

  /** Changes the state as of this cycle. */
  change(edit: (state: TimerState) => void): void {
    this.catchUp();
    edit(this.savedState());
    this.scheduleInterrupt();
  }

  onEvent(): void {
    this.catchUp();
    this.scheduleInterrupt();
  }

  /** Returns whether it raised an interrupt. */
  private catchUp(): boolean {
    const state = this.savedState();
    const now = this.host.now();
    // A damaged checkpoint can put the state in the future.
    const scalerTicks = countDown(state.scaler, Math.max(0, now - state.cycle));
    state.cycle = now;

    let raised = false;
    let underflows = 0;
    for (let index = 0; scalerTicks > 0 && index < state.timers.length; index++) {
      const timer = state.timers[index]!;
      underflows = this.tick(timer, timer.chained ? underflows : scalerTicks);
      if (underflows === 0 || !timer.interruptEnabled) continue;
      timer.interruptPending = raised = true;
      this.host.raise(this.wiring.irq + index);
    }
    return raised;
  }

  private tick(timer: Timer, ticks: number): number {
    const underflows = timer.enabled ? countDown(timer, ticks) : 0;
    if (underflows === 0 || timer.restart) return underflows;
    timer.enabled = false;
    timer.value = this.wiring.stoppedValue;
    return 1;
  }

  private scheduleInterrupt(): void {
    const state = this.savedState();
    let cycle = Infinity;
    for (let index = 0; index < state.timers.length; index++) {
      if (state.timers[index]!.interruptEnabled)
        cycle = Math.min(cycle, state.cycle + cyclesUntil(state, index, 1));
    }
    if (cycle <= Number.MAX_SAFE_INTEGER) this.host.schedule(this.wiring.tag, cycle);
    else this.host.cancel(this.wiring.tag);
  }
}
