/** The interface between a device and its board. */
import type { Dma } from './dma.js';
import type { EthernetPort } from './link.js';
import type { StateFormat } from './saved-state.js';

/** What `read` and `write` return to fail the access. */
export const BUS_ERROR = -1;

export type AccessSize = 1 | 2 | 4;

/** The CPUs' control lines. */
export interface CpuLines {
  readonly count: number;
  /** The CPU whose access is being served. */
  readonly current: number;
  /** Presents an interrupt level to a CPU; 0 is none. An interrupt that the CPU accepts ends a power-down. */
  setInterruptLevel(cpu: number, level: number): void;
  isPoweredDown(cpu: number): boolean;
  powerDown(cpu: number): void;
  /** Ends a power-down, and starts a CPU that has not run since reset. */
  start(cpu: number): void;
}

/** The far end of the console's serial line. Input waits here until the guest takes it, so none is lost. */
export interface ConsoleLine {
  write(byte: number): void;
  /** How many input bytes wait. */
  readonly available: number;
  /** Takes the next input byte, if there is one. */
  read(): number | undefined;
}

/** What a device sees of its board. */
export interface DeviceHost {
  readonly clockHz: number;
  readonly cpus: CpuLines;
  readonly console: ConsoleLine;
  readonly ethernet: EthernetPort;
  readonly dma: Dma;
  /** The current cycle. It never goes back, whichever CPU asks. */
  now(): number;
  /** Calls `onEvent(tag)` at `cycle`, in place of any event with that tag. A past cycle means the next one. */
  schedule(tag: number, cycle: number): void;
  cancel(tag: number): void;
  /** Pulses a line of the board's interrupt controller. */
  raise(line: number): void;
  /** Stops the board for good, as a watchdog or a reset request does. `cause` goes into the record. */
  halt(cause: string): void;
}

export interface InterruptController {
  raise(line: number): void;
  /** The CPU has taken the interrupt at this level. */
  acknowledge(cpu: number, level: number): void;
}

export interface Device<State = unknown> {
  /** All that the device remembers, as plain data. A restore replaces it. */
  state: State;
  /** Returns an unsigned value, or `BUS_ERROR`. The offset is a multiple of the size. */
  read(offset: number, size: AccessSize): number;
  write(offset: number, size: AccessSize, value: number): typeof BUS_ERROR | void;
  /** Without these two, a doubleword is two words. */
  readDoubleword?(offset: number): bigint | typeof BUS_ERROR;
  writeDoubleword?(offset: number, value: bigint): typeof BUS_ERROR | void;
  /**
   * Reading this register changes nothing, and it keeps its value until an event, an input or a write to a device.
   * A loop that only polls such registers is skipped.
   */
  isSteady?(offset: number): boolean;
  onEvent?(tag: number): void;
  /** More console input waits. */
  onConsoleInput?(): void;
  /** Set by the one device that the interrupt lines lead to. */
  readonly interrupts?: InterruptController;
}

/** A device as a machine lists it. Where two ranges overlap, the smaller one answers. */
export interface DeviceModel<State = unknown> {
  /** The manual's name for it, in lower case. */
  readonly kind: string;
  readonly base: number;
  readonly size: number;
  readonly irqs?: readonly number[];
  readonly format: StateFormat<State>;
  /** Makes the device in its reset state. */
  create(host: DeviceHost): Device<State>;
}
