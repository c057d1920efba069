/** The messages between the lab and its worker threads. */
import type { Pace, Registers, Until } from '../../contract/types.js';
import type {
  ArtifactChange,
  BoardConfig,
  BoardOptions,
  BoardState,
  DeviceView,
  EngineKind,
  ImageInfo,
  Input,
  MachineInfo,
  Notice,
  Stimulus,
} from '../../sim/types.js';
import { MiB } from '../../sim/units.js';
import type { Blob } from '../../store/blobs.js';
import type { ImageSource } from '../../store/images.js';
import type { AnalysisJob, AnalysisResult } from '../analysis/job.js';
import type { KernelAnswer, KernelQuestion } from '../boards/kernel.js';
import type { DebugRequest } from '../debug/debug-host.js';
import type { ClusterCommands, ClusterMessage } from '../clusters/protocol.js';
import type { DriverOptions, Progress, Stopped } from '../driver/board-driver.js';
import type { StampedInput } from '../inputs.js';

export interface ImageRef {
  id: string;
  source: ImageSource;
}

/** A board's number within its worker. Loading a board again gives a new one. */
export type Slot = number;

export interface LoadSpec {
  image: ImageRef;
  from: { options: BoardOptions } | { state: unknown; pages: Blob[] };
  /** The model that a checkpoint or a replay was made under. */
  timingModel?: number;
  engine: EngineKind;
  driver: DriverOptions;
  /** The load fails unless the board would take these. */
  stimuli?: Stimulus[];
}

export interface Loaded {
  config: BoardConfig;
  progress: Progress;
  timingModel: number;
  ended: boolean;
}

export interface Capture {
  state: BoardState;
  progress: Progress;
  /** Those that the caller did not say it has. */
  pages: Blob[];
}

export interface ImageFile {
  id: string;
  size: number;
  info: ImageInfo;
  /** Whether the file itself holds the image's bytes. */
  plain: boolean;
}

/** What a worker does on request. A board is paused when it has been loaded. */
export interface Commands extends ClusterCommands {
  machines(): MachineInfo[];
  describeImage(source: ImageSource, raw: boolean): ImageFile;
  configure(image: ImageRef, options: BoardOptions): BoardConfig;
  load(slot: Slot, spec: LoadSpec): Loaded;
  release(slot: Slot): void;
  resume(slot: Slot, until?: Until, pace?: Pace): void;
  pause(slot: Slot): void;
  progress(slot: Slot): Progress;
  /** Whether a debugger has the board, which must then stay in its worker. */
  isDebugged(slot: Slot): boolean;
  cancel(slot: Slot): void;
  apply(slot: Slot, input: Input): void;
  /** Types as many of the bytes as the board can take now, and returns their number. */
  type(slot: Slot, bytes: Uint8Array): number;
  registers(slot: Slot, cpu: number): Registers;
  kernel(slot: Slot, question: KernelQuestion): KernelAnswer;
  readMemory(slot: Slot, address: number, length: number): Uint8Array;
  extensions(slot: Slot): { devices: DeviceView[]; stimuli: Stimulus[] };
  /** Answers the message `checkpoint`. */
  proceed(slot: Slot): void;
  /** Gives the board over to an analysis, which ends with the message `analysed`. */
  analyse(slot: Slot, job: AnalysisJob): void;
  capture(slot: Slot, knownPages: string[]): Capture;
  /** The slot is a GDB session's. `release` ends it. */
  debug(slot: Slot, request: DebugRequest): void;
}

export type CommandName = keyof Commands;

export interface Request {
  call: number;
  command: CommandName;
  args: unknown[];
}

export type BoardMessage =
  | ClusterMessage
  | { type: 'console'; bytes: Uint8Array }
  | { type: 'notices'; notices: Notice[] }
  | { type: 'artifacts'; changes: ArtifactChange[] }
  /** The guest asks for one, and waits. */
  | { type: 'checkpoint'; progress: Progress }
  | { type: 'input'; input: StampedInput }
  | { type: 'progress'; progress: Progress }
  | { type: 'state'; state: 'running' | 'paused'; progress: Progress }
  | { type: 'stopped'; stopped: Stopped; progress: Progress }
  | { type: 'analysed'; result: AnalysisResult }
  /** A GDB session's output. Null is its end. */
  | { type: 'debugger'; bytes: Uint8Array | null }
  /** The simulator threw, or the worker died. The board is gone. */
  | { type: 'lost'; message: string; stack?: string };

/** What a command causes is reported before its reply. A failure with no status is a fault of ours. */
export type WorkerMessage =
  | { call: number; result: unknown }
  | { call: number; failure: { status?: number; message: string; stack?: string } }
  | { slot: Slot; message: BoardMessage };

/** The indices of the counters that a worker shares with the lab, as its `workerData`. */
export const Shared = { unstoredBytes: 0, heartbeat: 1, length: 2 } as const;

/** A worker runs no board while this much output is on its way to the store. */
export const MAX_UNSTORED_BYTES = 1 * MiB;
export const HEARTBEAT_MS = 1000;

/** A notice is a row of its own, and takes about as long to store as this much console. */
const NOTICE_WEIGHT = 4096;

/** What a message counts towards `MAX_UNSTORED_BYTES`. */
export function weightOf(message: BoardMessage): number {
  if (message.type === 'console' || message.type === 'log') return message.bytes.length;
  if (message.type === 'notices') return message.notices.length * NOTICE_WEIGHT;
  if (message.type !== 'artifacts') return 0;
  return message.changes.flatMap(({ pieces }) => pieces).reduce((sum, { bytes }) => sum + bytes.length, 0);
}
