/** The 64-bit machines: a CPU and flat RAM from address 0, with firmware of our own at its end. */
import { ultraSparcIII, ultraSparcT1, type V9Model } from '../cpu/sparc/models.js';
import { WINDOWS } from '../cpu/sparc/state.js';
import { FPRS_FEF, Pstate, STACK_BIAS } from '../cpu/sparc/v9/state.js';
import { ALL_FREE } from '../cpu/sparc/v9/windows.js';
import type { BoardConfig } from '../types.js';
import { KiB, MHz, MiB } from '../units.js';
import type { KnownMachine } from './define.js';
import { ClientInterface } from './firmware/client-interface.js';
import { Call, CLIENT_ENTRY, firmwareCode } from './firmware/code.js';
import { deviceTree } from './firmware/device-tree.js';
import type { BootState } from './machine.js';

const FIRMWARE_BYTES = 64 * KiB;
/** A window's save area and six arguments, rounded up to the stack's alignment. */
const FRAME_BYTES = 192;

function bootState({ ramBytes }: BoardConfig): BootState {
  const base = ramBytes - FIRMWARE_BYTES;
  const frame = base - FRAME_BYTES - STACK_BIAS;
  const registers = {
    pstate: Pstate.priv | Pstate.pef,
    // RTEMS never sets it, and stores FP registers early on.
    fprs: FPRS_FEF,
    tba: base,
    cansave: ALL_FREE,
    cleanwin: WINDOWS - 1,
    o4: base + CLIENT_ENTRY,
    i6: frame,
    o6: frame - FRAME_BYTES,
  };
  return { registers: () => registers, writes: [], firmware: { address: base, bytes: firmwareCode() } };
}

function defineMachine(name: string, compatible: string, cpu: V9Model, symbols?: string[]): KnownMachine {
  return {
    name,
    description: `A ${compatible} system with one ${cpu.name} CPU and Open Firmware`,
    cpu,
    cpus: { default: 1, max: 1 },
    clockHz: 50 * MHz,
    ram: { base: 0, size: 64 * MiB, maxSize: 1024 * MiB },
    evidence: { symbols },
    m5: true,
    devices: () => ({}),
    boot: bootState,
    firmware: {
      bytes: FIRMWARE_BYTES,
      calls({ ramBytes, clockHz }, host) {
        const tree = deviceTree({
          compatible,
          cpuName: cpu.name,
          clockHz,
          memoryBytes: ramBytes - FIRMWARE_BYTES,
        });
        const client = new ClientInterface(host, tree);
        return [
          [Call.clientInterface, () => host.setResult(client.call(host.argument()))],
          [Call.unexpectedTrap, () => host.crash()],
        ];
      },
    },
  };
}

export const niagara = defineMachine('niagara', 'sun4v', ultraSparcT1);
export const usiii = defineMachine('usiii', 'sun4u', ultraSparcIII, ['real_trap_table']);
