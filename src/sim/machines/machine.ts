/** A board as data. */
import type { SparcModel } from '../cpu/sparc/models.js';
import type { ConsoleLine, DeviceModel } from '../engine/device.js';
import type { AddressRange } from '../engine/layout.js';
import type { Memory } from '../engine/memory.js';
import type { BoardConfig } from '../types.js';

export type { AddressRange };

/** What a boot loader leaves behind for an image in RAM. CPUs above 0 wait, powered down, at the entry. */
export interface BootState {
  /** Register values by their API names, such as `psr` and `o6`. */
  registers(cpu: number): Record<string, number>;
  /** Word writes to device registers, as `[address, value]`, in order. */
  readonly writes: readonly (readonly [number, number])[];
  readonly firmware?: { readonly address: number; readonly bytes: Uint8Array };
}

/** What firmware sees of its board. RAM starts at address 0, so addresses are offsets. */
export interface FirmwareHost {
  readonly memory: Pick<Memory, 'readBytes' | 'writeBytes'>;
  readonly console: ConsoleLine;
  readonly clockHz: number;
  now(): number;
  isRam(address: number, length: number): boolean;
  /** These three are of the function call under way. The stack pointer is an address, without the bias. */
  argument(): number;
  setResult(value: number): void;
  stackPointer(): number;
  exit(): void;
  crash(): void;
}

export interface Firmware {
  /** How much it takes at the end of RAM. */
  readonly bytes: number;
  /** Its pseudo-instructions, by number. */
  calls(config: BoardConfig, host: FirmwareHost): [number, () => void][];
}

export interface Machine {
  readonly name: string;
  readonly description: string;
  readonly cpu: SparcModel;
  readonly cpus: { readonly default: number; readonly max: number };
  readonly clockHz: number;
  /** `size` is the default. Options may choose any whole number of MiB up to `maxSize`. */
  readonly ram: AddressRange & { readonly maxSize: number };
  /** An image may load into it; the guest's writes are bus errors. */
  readonly rom?: AddressRange;
  /** It has gem5's pseudo-instructions whatever the options say. */
  readonly m5?: boolean;
  readonly firmware?: Firmware;
  devices(config: BoardConfig): Record<string, DeviceModel>;
  boot(config: BoardConfig): BootState;
}
