/** The plain data that goes into a board and comes out of it. All of it survives `structuredClone`. */
import type { TaskView } from './debug/kernel-view.js';
import { MiB } from './units.js';

export type EngineKind = 'translate' | 'interpret';

/** What a user may choose about a board. */
export interface BoardOptions {
  /** Chosen from the image when absent. */
  machine?: string;
  cpus?: number;
  ramBytes?: number;
  clockHz?: number;
  /** Varies how the CPUs interleave. 0, the default, gives equal turns. */
  seed?: number;
  /** Marks the image as a raw binary, to be loaded here. */
  loadAddress?: number;
  /** Where execution starts, if not at the ELF entry or the load address. */
  entry?: number;
  /** Turns on gem5's pseudo-instructions, on a machine that does not always have them. */
  m5?: boolean;
  /** What m5 init_param gives for the empty key: a number, or a `0x…` string. */
  initParam?: number | string;
  /** Further devices by name, as the user wrote them: see docs/extending.md. */
  devices?: Record<string, { kind: string; [option: string]: unknown }>;
  /** The plug-ins whose instruction sets the board has; all that are loaded if absent. */
  plugins?: string[];
}

/** The lab passes on each of these from a request. Addresses are `0x…` strings there. */
export const OPTION_KINDS = {
  machine: 'plain',
  cpus: 'plain',
  ramBytes: 'plain',
  clockHz: 'plain',
  seed: 'plain',
  loadAddress: 'address',
  entry: 'address',
  m5: 'plain',
  initParam: 'plain',
  devices: 'plain',
  plugins: 'plain',
} as const satisfies Record<keyof BoardOptions, 'plain' | 'address'>;

/** Options with every default filled in. With the image and the inputs, they decide the whole run. */
export interface BoardConfig extends BoardOptions {
  machine: string;
  cpus: number;
  ramBytes: number;
  clockHz: number;
  seed: number;
}

/** A point in a run. Neither count is enough alone: idle cycles retire nothing, and CPUs share a cycle. */
export interface Moment {
  cycle: number;
  instructions: number;
}

/** What a user does to the hardware: at once, or at the first cycle at or after `atNs`, which counts from reset. */
export type Stimulus = { atNs?: number } & (
  | { kind: 'interrupt'; line: number }
  | { kind: 'device'; device: string; values: Record<string, string> }
  | {
      kind: 'flip';
      /** Bit 0 is the least significant, of the `size` bytes at `address` or of a CPU's or a device's `register`. */
      bit: number;
      address?: string;
      size?: 1 | 2 | 4 | 8;
      register?: string;
      cpu?: number;
      device?: string;
    }
);

/** How many can wait on a board. */
export const MAX_STIMULI = 4096;
export const MAX_READFILE_BYTES = 8 * MiB;

/** Something from outside that changes the board. Register values are `0x…` strings. */
export type Input =
  | Stimulus
  /** Replaces the file that m5 read_file reads. */
  | { kind: 'readfile'; bytes: Uint8Array }
  | { kind: 'console'; bytes: Uint8Array }
  | { kind: 'memory'; address: number; bytes: Uint8Array }
  | { kind: 'registers'; cpu: number; values: Record<string, string> };

/** Where a call of `run` ends: at the first of these that is reached. Counts are from reset. */
export interface Goal {
  instructions?: number;
  /** The first cycle at or after this time. */
  simulatedNs?: number;
  /** Where a stored input was applied, for a replay. */
  moment?: Moment;
  /** Before a CPU executes this address, unless it already stood there when the previous call ended so. */
  address?: number;
  /** Runs loops that poll a device instead of skipping them. The run is the same, but takes longer. */
  runsPolls?: boolean;
}

/** Why a call of `run` returned: the goal's field that was reached, or one of the others. */
export type Outcome =
  | keyof Goal
  /** The listener to the console or to a guest's requests asked for it. The instruction has retired. */
  | 'console'
  /** A probe's listener asked for it. */
  | 'probe'
  /** `keepGoing` said no. */
  | 'yielded'
  /** Nothing can happen until an input arrives, and the goal names no time to skip to. */
  | 'idle'
  /** The board has ended for good: see `ending`. */
  | 'stopped';

export type NoticeData = Record<string, unknown>;

/** Something that a device, the m5 operations or a plug-in reports. It changes nothing on the board. */
export interface Notice extends Moment {
  source: string;
  type: string;
  cpu: number;
  simulatedNs: number;
  data: NoticeData;
}

/** What a guest can ask of whoever runs its board. */
export type GuestRequest = 'checkpoint' | 'pause';

/** Safe as a file's name and in a URL. */
export const ARTIFACT_NAME = /^\w[\w.+-]{0,99}$/;

/** How a file that the guest writes has changed. A piece replaces the earlier one with its start. */
export interface ArtifactChange {
  name: string;
  size: number;
  /** The earlier pieces are void. Where there is no piece, the file is zero. */
  emptied: boolean;
  pieces: { start: number; bytes: Uint8Array }[];
}

export interface DeviceView {
  name: string;
  kind: string;
  base?: string;
  size?: number;
  irq?: number;
  registers: Record<string, string>;
}

export interface Frame {
  pc: string;
  function: string | null;
  file: string | null;
  line: number | null;
  /** The compiler inlined this function into the next frame's. */
  inlined?: boolean;
}

export interface TrapReport {
  type: string;
  name: string;
  pc: string;
  /** The data address of a memory fault, when known. */
  address?: string;
}

export interface TaskReport extends Pick<
  TaskView,
  'id' | 'name' | 'state' | 'priority' | 'cpu' | 'waitsFor'
> {
  /** Its state, or what it waits for, in words. */
  status: string;
  backtrace: Frame[];
}

/** A cycle of waiters: each task waits for what the next one holds. */
export interface Deadlock {
  tasks: string[];
  message: string;
}

/** Why a guest died: the part of a fatal-error record that comes from the board. */
export interface FatalReport {
  /** RTEMS's fatal source and code. Null when the guest died without RTEMS's help. */
  source: number | null;
  sourceName: string | null;
  code: string | null;
  codeName: string | null;
  message: string;
  cpu: number;
  /** The trap that started the failure. */
  trap: TrapReport | null;
  /** The later trap that put the CPU into error mode. */
  finalTrap?: TrapReport;
  assertion?: { file: string; line: number; function: string | null; expression: string | null };
  /** The executing task, or the one that the stack checker blames. */
  task?: { id: string | null; name: string | null };
  /** The registers that RTEMS saved when it took an exception. */
  exceptionFrame?: Record<string, string>;
  registers: Record<string, string>;
  backtrace: Frame[];
  /** Present if the image has a kernel that can be read. */
  tasks?: TaskReport[];
  deadlock?: Deadlock;
}

/** How a guest ended by itself. */
export type Ending =
  | { reason: 'exit'; exitCode: number }
  /** `fatal`: RTEMS's fatal-error path. `crash`: error mode. `halt`: a dead stop that nothing explains. */
  | { reason: 'fatal' | 'crash' | 'halt'; report: FatalReport }
  /** The cycle counter ran out. */
  | { reason: 'limit'; report: FatalReport };

/** One board's whole state as JSON. Memory is named by hash; the other fields are the simulator's own. */
export interface BoardState {
  config: BoardConfig;
  moment: Moment;
  /** For each memory, the pages that are not all zero, as `[page number, SHA-256 in hex]`. */
  memories: Record<string, [number, string][]>;
  [part: string]: unknown;
}

/** Gives the bytes of the page with this hash, in the guest's byte order. */
export type PageSource = (hash: string) => Uint8Array;

export interface Snapshot {
  state: BoardState;
  /** Valid until the board runs again or takes an input. */
  page: PageSource;
}

export interface MachineInfo {
  name: string;
  description: string;
  cpu: string;
  cpus: { default: number; max: number };
  clockHz: { default: number; min: number; max: number };
  ramBytes: { default: number; min: number; max: number };
  memoryMap: { name: string; kind: string; base: string; size: number; irqs?: number[] }[];
}

export interface ImageInfo {
  format: 'elf32' | 'elf64' | 'raw';
  /** Null for a raw binary, as is `machine`. */
  entry: string | null;
  /** The machine that a board gets by default. */
  machine: string | null;
  hasSymbols: boolean;
  hasDebugInfo: boolean;
}
