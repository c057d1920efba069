/**
 * What a plug-in implements, and what the m5 operations and the devices of machine files are written against.
 * The package exports it as `flatsat/plugin`. It is only types, so a plug-in imports nothing when it runs.
 *
 * A run must repeat exactly. So a part keeps all that it remembers in `state`, and uses no clock, random source,
 * file or socket of the host.
 */
import type { AccessSize, DeviceHost } from '../engine/device.js';
import type { Issue } from '../errors.js';
import type { NoticeData } from '../types.js';

export type { AccessSize, NoticeData };

/** A type that only the plug-in knows. It can name it, as in `DeviceType<Options, State>`, to have it checked. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Own = any;

/** A module's default export. */
export interface Plugin {
  readonly apiVersion: 1;
  /** Boards and checkpoints record it. */
  readonly name: string;
  /** By the `kind` that a machine file or a request gives. */
  readonly devices?: Readonly<Record<string, DeviceType<Own, Own>>>;
  /** A part without an address, which every new board gets unless its `plugins` leave this one out. */
  readonly instructionSet?: PartType<undefined, Own>;
}

/** A synchronous Standard Schema (standardschema.dev), as valibot and zod make them. */
export interface Schema<Value> {
  readonly '~standard': {
    validate(value: unknown): Checked<Value> | Promise<Checked<Value>>;
  };
}

export type Checked<Value> =
  { readonly value: Value; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

export interface PartType<Options = unknown, State = unknown> {
  /** Raise it when `state` changes its form: older checkpoints are then refused. 1 if absent. */
  readonly stateVersion?: number;
  /** Checks the state in a checkpoint, which anyone may have written. */
  state?(options: Options): Schema<State>;
  /** Makes the part in its reset state, without calling the host yet. */
  create(host: Host, options: Options): Part<State>;
}

export interface DeviceType<Options = unknown, State = unknown> extends PartType<Options, State> {
  /** Checks the fields other than `kind`, `base`, `size`, `irq` and `sharedIrq`. Without it, there may be none. */
  readonly options?: Schema<Options>;
  /** The bytes that it takes on the bus if the user gives no `size`. */
  size(options: Options): number;
  /** Throws an Error, whose message the user sees, if the options do not suit the place. */
  check?(options: Options, place: Place): void;
}

/** Where a device is connected. */
export interface Place {
  readonly base: number | undefined;
  readonly size: number;
  readonly irq: number | undefined;
}

/** An access that a part has no method for is a bus error. If a method throws, the board halts with a record. */
export interface Part<State = unknown> {
  /** JSON data. A checkpoint saves it, and a restore replaces it. */
  state: State;
  /** The board has been reset. This is not called after a restore, and what it emits is not kept. */
  start?(): void;
  /** The offset is a multiple of the size. */
  read?(offset: number, size: AccessSize): number | 'busError';
  write?(offset: number, size: AccessSize, value: number): 'busError' | void;
  /** Without these two, a doubleword is two words, the one at the lower address first. */
  readDoubleword?(offset: number): bigint | 'busError';
  writeDoubleword?(offset: number, value: bigint): 'busError' | void;
  /** What the API shows and sets. */
  readonly registers?: Readonly<Record<string, Register>>;
  /** By the number in bits 15:7 of the word 0x81b80000. Each costs one cycle. */
  readonly instructions?: Readonly<Record<number, (call: Call) => void>>;
  /** The time that was given to `schedule` has come. */
  onEvent?(tag: number): void;
  /** A CPU has ended a power-down. */
  onWake?(cpu: number): void;
  /** True while an event of the part's is sure to wake a CPU or end the run, so that the board is not taken for halted. */
  awaitsEvent?(): boolean;
}

export interface Register {
  readonly bits: number;
  get(): bigint;
  /** Absent if the API cannot set it. */
  set?(value: bigint): void;
}

/** A pseudo-instruction that a CPU is executing. */
export interface Call {
  readonly cpu: number;
  /** %o0 to %o5, unsigned. */
  readonly args: readonly [bigint, bigint, bigint, bigint, bigint, bigint];
  /** Sets %o0 to as many of the low bits as it holds. */
  setResult(value: number | bigint): void;
  /** The same, but a 32-bit CPU also gets the upper half, in %o1. */
  setWideResult(value: number | bigint): void;
}

/** What a part sees of its board. The tags of `schedule` are 0 to 63. */
export interface Host extends Pick<
  DeviceHost,
  'clockHz' | 'cpus' | 'console' | 'dma' | 'now' | 'schedule' | 'cancel' | 'halt'
> {
  readonly wordBytes: 4 | 8;
  /** The board's number in its cluster, from 1, and how many boards that has. */
  readonly node: number;
  readonly nodes: number;
  readonly files: GuestFiles;
  /** How many instructions the CPUs have started since reset. */
  instructions(): number;
  toNs(cycle: number): number;
  /** Rounds up. */
  toCycle(ns: number): number;
  /** Pulses the device's `irq`, if it has one. */
  raise(): void;
  /** Adds to the board's events. */
  emit(type: string, data?: NoticeData): void;
  /** Ends the run. Without a status, RTEMS's ending counts if there is one, and else 0. */
  exit(status?: number): void;
  /** Ends the run as a fatal error. */
  panic(): void;
  /** These two take effect after the present instruction, and change nothing that the guest can see. */
  checkpoint(): void;
  pause(): void;
}

export interface GuestFiles {
  /** From the board's `readfile`. It gives fewer bytes at the end, and none if there is no file. */
  read(offset: number, length: number): Uint8Array;
  /** Writes to an artifact, which offset 0 empties first. Returns why it was refused, if it was. */
  write(name: string, offset: number, bytes: Uint8Array): string | undefined;
}
