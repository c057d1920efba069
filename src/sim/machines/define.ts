/** Turns a machine's description into what a board is built from. */
import type { V8Model } from '../cpu/sparc/models.js';
import type { BootedModel } from '../devices/model.js';
import type { BoardConfig } from '../types.js';
import { KiB } from '../units.js';
import type { BootState, Machine } from './machine.js';

/** Supervisor mode, with traps and the FPU enabled, in window 0. */
const BOOT_PSR = 0x0000_10e0;
const PSR_ID_SHIFT = 24;
const BOOT_WIM = 1 << 1;
const STACK_BYTES_PER_CPU = 128 * KiB;
const BOOT_FRAME_BYTES = 384;

/** What sets an image for this machine apart from one for another machine with the same RAM address. */
export interface Evidence {
  /** Symbols that only its BSP defines. */
  readonly symbols?: readonly string[];
  /** Device registers that only its programs use. */
  readonly registers?: readonly number[];
}

export interface MachineDefinition extends Omit<Machine, 'devices' | 'boot'> {
  readonly maxClockHz?: number;
  readonly evidence?: Evidence;
  devices(config: BoardConfig): Record<string, BootedModel>;
}

export type KnownMachine = MachineDefinition & Machine;

type V8Machine = MachineDefinition & { readonly cpu: V8Model };

function bootState(machine: V8Machine, config: BoardConfig): BootState {
  return {
    registers(cpu) {
      // RTEMS takes the first stack pointer for the end of its RAM.
      const stackTop = machine.ram.base + config.ramBytes - cpu * STACK_BYTES_PER_CPU;
      const psr = ((machine.cpu.psrId << PSR_ID_SHIFT) | BOOT_PSR) >>> 0;
      return { psr, wim: BOOT_WIM, i6: stackTop, o6: stackTop - BOOT_FRAME_BYTES };
    },
    writes: Object.values(machine.devices(config)).flatMap((device) =>
      (device.bootWrites?.(config.clockHz) ?? []).map(
        ([offset, value]) => [device.base + offset, value] as const,
      ),
    ),
  };
}

export function defineMachine(definition: V8Machine): KnownMachine & V8Machine {
  return { ...definition, boot: (config) => bootState(definition, config) };
}
