/** The registers that GPTIMER inherited from the LEON2's timers: three words a timer, and the prescaler's two. */
import type { DeviceHost } from '../engine/device.js';
import type { RegisterWrite } from './model.js';
import { ALL_ONES, bitIf, RegisterDevice } from './register-device.js';
import { microsecondScaler, SCALER_BITS, TimerUnit, type Timer, type TimerState } from './timer-unit.js';

const CONTROL_ENABLE = 1 << 0;
const CONTROL_RESTART = 1 << 1;
const CONTROL_LOAD = 1 << 2;

// From a timer's first register.
const COUNTER = 0x0;
const RELOAD = 0x4;
const CONTROL = 0x8;
const TIMER_BYTES = 0x10;
// From the prescaler's.
const SCALER_RELOAD = 0x4;

/** Offsets in the device. */
export interface TimerLayout {
  readonly scaler: number;
  readonly firstTimer: number;
}

/** A boot loader makes the timers count microseconds, and lets the first one run free. */
export function timerBootWrites({ scaler, firstTimer }: TimerLayout, clockHz: number): RegisterWrite[] {
  return [
    [scaler, microsecondScaler(clockHz)],
    [scaler + SCALER_RELOAD, microsecondScaler(clockHz)],
    [firstTimer + RELOAD, ALL_ONES],
    [firstTimer + CONTROL, CONTROL_ENABLE | CONTROL_RESTART | CONTROL_LOAD],
  ];
}

export class LeonTimerRegisters extends RegisterDevice<TimerState> {
  private readonly unit: TimerUnit;

  constructor(
    host: DeviceHost,
    state: TimerState,
    private readonly layout: TimerLayout,
    protected readonly irq: number,
  ) {
    super(host, state);
    this.unit = new TimerUnit(host, { irq, tag: 0, stoppedValue: ALL_ONES }, () => this.state);
  }

  protected readRegister(offset: number): number {
    const { scaler } = this.unit.current();
    if (offset === this.layout.scaler) return scaler.value;
    if (offset === this.layout.scaler + SCALER_RELOAD) return scaler.reload;
    const timer = this.timerAt(offset);
    if (!timer) return 0;
    switch (offset % TIMER_BYTES) {
      case COUNTER:
        return timer.value;
      case RELOAD:
        return timer.reload;
      case CONTROL:
        return this.readControl(timer);
      default:
        return 0;
    }
  }

  protected writeRegister(offset: number, value: number): void {
    this.unit.change(({ scaler }) => {
      if (offset === this.layout.scaler) scaler.value = value & SCALER_BITS;
      if (offset === this.layout.scaler + SCALER_RELOAD) scaler.reload = value & SCALER_BITS;
      const timer = this.timerAt(offset);
      if (!timer) return;
      switch (offset % TIMER_BYTES) {
        case COUNTER:
          timer.value = value;
          break;
        case RELOAD:
          timer.reload = value;
          break;
        case CONTROL:
          this.writeControl(timer, value);
      }
    });
  }

  onEvent(): void {
    this.unit.onEvent();
  }

  protected readControl(timer: Timer): number {
    return bitIf(timer.enabled, CONTROL_ENABLE) | bitIf(timer.restart, CONTROL_RESTART);
  }

  protected writeControl(timer: Timer, value: number): void {
    timer.enabled = (value & CONTROL_ENABLE) !== 0;
    timer.restart = (value & CONTROL_RESTART) !== 0;
    if (value & CONTROL_LOAD) timer.value = timer.reload;
  }

  private timerAt(offset: number): Timer | undefined {
    return this.state.timers[Math.floor((offset - this.layout.firstTimer) / TIMER_BYTES)];
  }
}
