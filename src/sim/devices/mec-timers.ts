/** The ERC32's real-time clock and general-purpose timer. Each has its own prescaler. */
import { BUS_ERROR, type DeviceHost } from '../engine/device.js';
import { fields, type StateFormat } from '../engine/saved-state.js';
import type { BootedModel } from './model.js';
import { RegisterDevice, type WriteResult } from './register-device.js';
import { microsecondScaler, resetTimers, timerFields, TimerUnit, type TimerState } from './timer-unit.js';

// Each timer has these four bits in the control register.
const CONTROL_RESTART = 1 << 0;
const CONTROL_LOAD_COUNTER = 1 << 1;
const CONTROL_ENABLE = 1 << 2;
const CONTROL_LOAD_SCALER = 1 << 3;

/** Reading `counter` or `scaler` gives the running value, and writing it sets the reload value. */
const CLOCK = {
  name: 'clock',
  counter: 0x0,
  scaler: 0x4,
  scalerBits: 0xff,
  controlShift: 8,
  irq: 13,
} as const;
const GENERAL = {
  name: 'general',
  counter: 0x8,
  scaler: 0xc,
  scalerBits: 0xffff,
  controlShift: 0,
  irq: 12,
} as const;
const CONTROL = 0x18;
const SIZE = 0x20;

interface State {
  clock: TimerState;
  general: TimerState;
}

const format: StateFormat<State> = {
  version: 1,
  fields: fields({ clock: timerFields(1), general: timerFields(1) }),
};

function applyControl({ scaler, timers }: TimerState, bits: number): void {
  if (bits & CONTROL_LOAD_SCALER) scaler.value = scaler.reload;
  for (const timer of timers) {
    if (bits & CONTROL_LOAD_COUNTER) timer.value = timer.reload;
    timer.restart = (bits & CONTROL_RESTART) !== 0;
    timer.enabled = timer.interruptEnabled = (bits & CONTROL_ENABLE) !== 0;
  }
}

class MecTimers extends RegisterDevice<State> {
  protected override readonly refusesNarrowWrites = true;

  private readonly channels = [CLOCK, GENERAL].map((channel, tag) => ({
    ...channel,
    unit: new TimerUnit(
      this.host,
      { irq: channel.irq, tag, stoppedValue: 0 },
      () => this.state[channel.name],
    ),
  }));

  constructor(host: DeviceHost) {
    super(host, { clock: resetTimers(1, CLOCK.scalerBits), general: resetTimers(1, GENERAL.scalerBits) });
  }

  protected readRegister(offset: number): number | undefined {
    for (const { counter, scaler, unit } of this.channels) {
      if (offset === counter) return unit.current().timers[0]!.value;
      if (offset === scaler) return unit.current().scaler.value;
    }
    return undefined;
  }

  protected writeRegister(offset: number, value: number): WriteResult {
    if (offset > GENERAL.scaler && offset !== CONTROL) return BUS_ERROR;
    for (const { counter, scaler, scalerBits, controlShift, unit } of this.channels) {
      unit.change((state) => {
        if (offset === counter) state.timers[0]!.reload = value;
        if (offset === CONTROL) applyControl(state, value >>> controlShift);
        if (offset === scaler) {
          state.scaler.reload = value & scalerBits;
          // Or the first tick would come after what is left of the old period, up to 65,536 cycles.
          if (!state.timers[0]!.enabled) state.scaler.value = state.scaler.reload;
        }
      });
    }
  }

  onEvent(tag: number): void {
    this.channels[tag]?.unit.onEvent();
  }
}

export function mecTimers({ base }: { base: number }): BootedModel<State> {
  return {
    kind: 'mec-timers',
    base,
    size: SIZE,
    irqs: [GENERAL.irq, CLOCK.irq],
    format,
    create: (host) => new MecTimers(host),
    bootWrites: (clockHz) => [[CLOCK.scaler, microsecondScaler(clockHz)]],
  };
}
