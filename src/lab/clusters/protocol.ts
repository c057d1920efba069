/** The messages about a cluster between the lab and a worker. Its boards have slots of their own, as any board has. */
import type { Limits, Link, Pace, Stop, Until } from '../../contract/types.js';
import type { ClusterConfig, ClusterOptions } from '../../sim/cluster/config.js';
import type { ClusterInput, ClusterState } from '../../sim/cluster/types.js';
import type { ForwardEvent } from '../../sim/net/gateway/types.js';
import type { Blob } from '../../store/blobs.js';
import type { LogLengths, LogName } from '../../store/clusters.js';
import type { Progress, Stopped } from '../driver/board-driver.js';
import type { Judgement } from '../judge/verdict.js';
import type { Capture, Loaded, LoadSpec, Slot } from '../workers/protocol.js';

/** One line of a cluster's input log. */
export type StampedClusterInput = ClusterInput & { simulatedNs: number };

/** What the boards have printed that is not yet whole in the cluster's console. */
export interface UnfinishedLines {
  /** For each board, in base64. */
  held: string[];
  /** The board whose line the console ends in. */
  open: number | null;
}

export interface ClusterDriverOptions {
  pace?: Pace;
  limits?: Limits;
  /** Where the limit on time counts from; by default, where the cluster is now. */
  originNs?: number;
  maxCaptureBytes?: number;
  /** What a restored cluster has behind it. */
  logs?: LogLengths;
  lines?: UnfinishedLines;
  /** For each board, its stop if that has been recorded. */
  stops?: (Stop | null)[];
  replay?: StampedClusterInput[];
  /** Makes this a run, which gets a verdict and ends at its first failure. */
  test?: { expectFailure?: boolean };
}

export interface ClusterLoadSpec {
  from: { options: ClusterOptions } | { state: unknown; pages: Blob[] };
  boards: LoadSpec[];
  driver: ClusterDriverOptions;
}

export interface ClusterProgress {
  simulatedNs: number;
  wallMs: number;
  boards: Progress[];
  links: Omit<Link, 'board'>[];
  files: { name: string; size: number }[];
}

export interface LoadedCluster {
  config: ClusterConfig;
  boards: Loaded[];
  progress: ClusterProgress;
}

export interface ClusterCapture {
  state: ClusterState;
  pages: Blob[];
  boards: Capture[];
  logs: LogLengths;
  lines: UnfinishedLines;
}

export interface BoardStop {
  board: number;
  stopped: Stopped;
}

export interface ClusterEnd {
  stop: Stop;
  /** The board that explains it, if one does. */
  board: number | null;
  judgement: Judgement | null;
}

export interface ClusterCommands {
  loadCluster(slot: Slot, boardSlots: Slot[], spec: ClusterLoadSpec): LoadedCluster;
  /** `until` is that of the board with this index, or with none the cluster's. */
  resumeCluster(slot: Slot, until?: Until, board?: number, pace?: Pace): void;
  pauseCluster(slot: Slot): void;
  stopCluster(slot: Slot, stop: Stop): void;
  /** Follows a load, and answers the message `stops`. */
  proceedCluster(slot: Slot): void;
  applyToCluster(slot: Slot, input: ClusterInput): void;
  /** While this is set, an idle cluster keeps to real time. */
  setForwarding(slot: Slot, forwarding: boolean): void;
  gatewayStatistics(slot: Slot): object;
  captureCluster(slot: Slot, knownPages: string[]): ClusterCapture;
}

export type ClusterMessage =
  | { type: 'log'; log: LogName; bytes: Uint8Array }
  | { type: 'forward'; events: ForwardEvent[] }
  /** The state is that of the cluster and of all its live boards. */
  | { type: 'cluster'; state: 'running' | 'paused'; standing: ClusterProgress }
  /** The cluster stands still until `proceedCluster`, so that its checkpoint is of this moment. */
  | { type: 'stops'; stops: BoardStop[]; end: ClusterEnd | null; standing: ClusterProgress };
