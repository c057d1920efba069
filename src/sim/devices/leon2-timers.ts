/** The LEON2's two timers. They have no interrupt-enable bit, and the watchdog is left out. */
import { LeonTimerRegisters, timerBootWrites, type TimerLayout } from './leon-timer-registers.js';
import type { BootedModel } from './model.js';
import { resetTimers, timerFields, type Timer, type TimerState } from './timer-unit.js';

const TIMERS = 2;
const LAYOUT: TimerLayout = { firstTimer: 0x00, scaler: 0x20 };
const SIZE = 0x30;

class Leon2Timers extends LeonTimerRegisters {
  protected override writeControl(timer: Timer, value: number): void {
    super.writeControl(timer, value);
    timer.interruptEnabled = true;
  }
}

export function leon2Timers({ base, irq }: { base: number; irq: number }): BootedModel<TimerState> {
  return {
    kind: 'leon2-timers',
    base,
    size: SIZE,
    irqs: [irq, irq + 1],
    format: { version: 1, fields: timerFields(TIMERS) },
    create: (host) => new Leon2Timers(host, resetTimers(TIMERS), LAYOUT, irq),
    bootWrites: (clockHz) => timerBootWrites(LAYOUT, clockHz),
  };
}
