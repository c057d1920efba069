/** The plain data that goes into a cluster and comes out of it. */
import type { ForwardEvent, ForwardInput, SyslogEntry } from '../net/gateway/types.js';
import type { LinkSettings } from '../net/switch.js';
import type { BoardOptions, BoardState, Goal, Outcome, PageSource } from '../types.js';
import type { ClusterConfig, ClusterOptions, MemberOptions } from './config.js';

export interface ClusterSetup extends ClusterOptions {
  boards: readonly (MemberOptions & { image: Uint8Array; options?: BoardOptions })[];
}

/** Something from outside that changes the cluster. `board` is an index. */
export type ClusterInput =
  | { kind: 'link'; board: number; change: Partial<LinkSettings> }
  /** Null removes the file. */
  | { kind: 'file'; name: string; base64: string | null }
  | { kind: 'forward'; event: ForwardInput };

export interface ClusterGoal {
  /** The first boundary between quanta at or after this time. */
  simulatedNs?: number;
  /** From this time on, the run ends as soon as no CPU has work. */
  restNs?: number;
  /** Each board's own. If this is given, the run also ends whenever a board stops. */
  boards?: readonly (Goal | undefined)[];
}

export type ClusterOutcome =
  /** `stopped`: the boards that the cluster waits for have stopped, and their last frames have arrived. */
  | { outcome: 'simulatedNs' | 'restNs' | 'yielded' | 'idle' | 'stopped' }
  /** That board's run ended, in the middle of the quantum. */
  | { outcome: 'board'; board: number; why: Outcome };

/** These are called in the middle of a run, and must not call the cluster. */
export interface ClusterListener {
  frame?(simulatedNs: number, frame: Uint8Array): void;
  syslog?(entry: SyslogEntry): void;
  forward?(event: ForwardEvent): void;
}

/** All but the boards, as JSON. */
export interface ClusterState extends Pick<BoardState, 'memories'> {
  config: ClusterConfig;
  simulatedNs: number;
  [part: string]: unknown;
}

export interface ClusterSnapshot {
  state: ClusterState;
  boards: BoardState[];
  /** Valid until the cluster runs again or takes an input. */
  page: PageSource;
}
