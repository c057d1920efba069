/** GRLIB's GPTIMER, with an interrupt line for each timer and no watchdog. */
import { APB_SLOT_BYTES, DEVICE_ID, type AmbaModel } from './amba.js';
import { LeonTimerRegisters, timerBootWrites, type TimerLayout } from './leon-timer-registers.js';
import { bitIf } from './register-device.js';
import { resetTimers, timerFields, type Timer, type TimerState } from './timer-unit.js';

const CONTROL_INTERRUPT_ENABLE = 1 << 3;
/** Writing 1 clears it. */
const CONTROL_INTERRUPT_PENDING = 1 << 4;
const CONTROL_CHAIN = 1 << 5;

const CONFIGURATION_IRQ_SHIFT = 3;
const CONFIGURATION_SEPARATE_IRQS = 1 << 8;

const LAYOUT: TimerLayout = { scaler: 0x00, firstTimer: 0x10 };
const CONFIGURATION = 0x08;

class Gptimer extends LeonTimerRegisters {
  protected override readRegister(offset: number): number {
    if (offset !== CONFIGURATION) return super.readRegister(offset);
    return CONFIGURATION_SEPARATE_IRQS | (this.irq << CONFIGURATION_IRQ_SHIFT) | this.state.timers.length;
  }

  protected override readControl(timer: Timer): number {
    return (
      super.readControl(timer) |
      bitIf(timer.interruptEnabled, CONTROL_INTERRUPT_ENABLE) |
      bitIf(timer.interruptPending, CONTROL_INTERRUPT_PENDING) |
      bitIf(timer.chained, CONTROL_CHAIN)
    );
  }

  protected override writeControl(timer: Timer, value: number): void {
    super.writeControl(timer, value);
    timer.interruptEnabled = (value & CONTROL_INTERRUPT_ENABLE) !== 0;
    timer.chained = (value & CONTROL_CHAIN) !== 0;
    if (value & CONTROL_INTERRUPT_PENDING) timer.interruptPending = false;
  }
}

export interface GptimerOptions {
  readonly base: number;
  /** The first timer's line. The others follow it. */
  readonly irq: number;
  readonly count: number;
}

export function gptimer({ base, irq, count }: GptimerOptions): AmbaModel<TimerState> {
  return {
    kind: 'gptimer',
    identity: { device: DEVICE_ID.gptimer },
    base,
    size: APB_SLOT_BYTES,
    irqs: Array.from({ length: count }, (_, index) => irq + index),
    format: { version: 1, fields: timerFields(count) },
    create: (host) => new Gptimer(host, resetTimers(count), LAYOUT, irq),
    bootWrites: (clockHz) => timerBootWrites(LAYOUT, clockHz),
  };
}
