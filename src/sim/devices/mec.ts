/**
 * The system and interrupt registers of the ERC32's memory controller (MEC). Its timers, watchdog and UARTs
 * are devices of their own inside this one's range.
 */
import { BUS_ERROR } from '../engine/device.js';
import { fields, u32, type StateFormat } from '../engine/saved-state.js';
import {
  interruptFields,
  InterruptUnit,
  resetInterrupts,
  STANDARD_LINES,
  type InterruptState,
} from './interrupt-unit.js';
import type { BootedModel } from './model.js';
import type { WriteResult } from './register-device.js';

const CONTROL_POWER_DOWN_ALLOWED = 1 << 0;
const CONTROL_RESET_ALLOWED = 1 << 1;
const TEST_CONTROL_FORCE_ALLOWED = 1 << 19;
const MASKABLE_LINES = 0x7ffe;
const UNMASKABLE_LINE = 1 << 15;
/** No fault: the board's bus errors are not latched here. */
const FAULT_STATUS_VALUE = 0x78;
/** SIS's 16 MiB of RAM and of ROM. */
const BOOT_MEMORY_CONFIGURATION = 0xc_1000;

const SOFTWARE_RESET = 0x04;
const POWER_DOWN = 0x08;
const INTERRUPT_PENDING = 0x48;
const INTERRUPT_MASK = 0x4c;
const INTERRUPT_CLEAR = 0x50;
const INTERRUPT_FORCE = 0x54;
const FAULT_STATUS = 0xa0;
const FAILING_ADDRESS = 0xa4;
const SIZE = 0x100;

/** Registers that read back what was written. Only `control` and `testControl` have any effect. */
const STORED = {
  control: { offset: 0x00, reset: 0x0135_0014 },
  memoryConfiguration: { offset: 0x10, reset: 0x0001_0000 },
  ioConfiguration: { offset: 0x14, reset: 0 },
  waitStates: { offset: 0x18, reset: 0xffff_ffff },
  segment1Start: { offset: 0x20, reset: 0 },
  segment1End: { offset: 0x24, reset: 0 },
  segment2Start: { offset: 0x28, reset: 0 },
  segment2End: { offset: 0x2c, reset: 0 },
  interruptShape: { offset: 0x44, reset: 0 },
  errorStatus: { offset: 0xb0, reset: 0 },
  testControl: { offset: 0xd0, reset: 0 },
};
type StoredName = keyof typeof STORED;
const STORED_NAMES = Object.keys(STORED) as StoredName[];
const STORED_BY_OFFSET = new Map(STORED_NAMES.map((name) => [STORED[name].offset, name]));

function forEachStored<T>(value: (name: StoredName) => T): Record<StoredName, T> {
  return Object.fromEntries(STORED_NAMES.map((name) => [name, value(name)])) as Record<StoredName, T>;
}

interface State {
  lines: InterruptState;
  stored: Record<StoredName, number>;
}

const format: StateFormat<State> = {
  version: 1,
  fields: fields({ lines: interruptFields(1), stored: fields(forEachStored(() => u32)) }),
};

class Mec extends InterruptUnit<State> {
  protected override readonly refusesNarrowWrites = true;

  protected readRegister(offset: number): number | undefined {
    switch (offset) {
      case INTERRUPT_PENDING:
        return this.state.lines.pending;
      case INTERRUPT_MASK:
        return ~this.firstCpu.enabled & MASKABLE_LINES;
      case INTERRUPT_FORCE:
        return this.firstCpu.forced;
      case FAULT_STATUS:
        return FAULT_STATUS_VALUE;
      case FAILING_ADDRESS:
        return 0;
      default: {
        const name = STORED_BY_OFFSET.get(offset);
        return name && this.state.stored[name];
      }
    }
  }

  protected writeRegister(offset: number, value: number): WriteResult {
    const { stored } = this.state;
    switch (offset) {
      case SOFTWARE_RESET:
        if (stored.control & CONTROL_RESET_ALLOWED)
          this.host.halt('The guest asked the MEC for a software reset');
        return;
      case POWER_DOWN:
        if (stored.control & CONTROL_POWER_DOWN_ALLOWED) this.host.cpus.powerDown(this.host.cpus.current);
        return;
      case INTERRUPT_MASK:
        this.firstCpu.enabled = (~value & MASKABLE_LINES) | UNMASKABLE_LINE;
        break;
      case INTERRUPT_CLEAR:
        this.clearPending(value);
        break;
      case INTERRUPT_FORCE:
        this.firstCpu.forced = value & STANDARD_LINES;
        break;
      case FAULT_STATUS:
        return;
      default: {
        const name = STORED_BY_OFFSET.get(offset);
        if (!name) return BUS_ERROR;
        stored[name] = value;
      }
    }
    if (!(stored.testControl & TEST_CONTROL_FORCE_ALLOWED)) this.firstCpu.forced = 0;
    this.deliver();
  }
}

function resetState(): State {
  const lines = resetInterrupts(1);
  for (const cpu of lines.cpus) cpu.enabled = UNMASKABLE_LINE;
  return { lines, stored: forEachStored((name) => STORED[name].reset) };
}

export function mec({ base }: { base: number }): BootedModel<State> {
  return {
    kind: 'mec',
    base,
    size: SIZE,
    format,
    create: (host) => new Mec(host, resetState()),
    bootWrites: () => [
      [STORED.waitStates.offset, 0],
      [STORED.memoryConfiguration.offset, BOOT_MEMORY_CONFIGURATION],
      [STORED.control.offset, STORED.control.reset | CONTROL_POWER_DOWN_ALLOWED],
    ],
  };
}
