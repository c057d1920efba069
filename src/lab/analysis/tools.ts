/** The analyses that the service offers, and the formats of each. */
import type { components } from '../../contract/types.js';

type Schemas = components['schemas'];

export interface Requests {
  disassembly: Schemas['DisassemblyRequest'];
  trace: Schemas['TraceRequest'];
  'call-graph': Schemas['CallGraphRequest'];
  profile: Schemas['ProfileRequest'];
  coverage: Schemas['CoverageRequest'];
  timeline: Schemas['TimelineRequest'];
  latency: Schemas['LatencyRequest'];
  sweep: Schemas['SweepRequest'];
}

export type Tool = keyof Requests;
export type Format = NonNullable<Requests[Tool]['format']>;
export type Point = Schemas['Point'];
export type LatencyBudget = Schemas['LatencyBudget'];
export type Coverage = Schemas['Coverage'];

/** The first is the route's default. */
export const FORMATS = {
  disassembly: ['text', 'json'],
  trace: ['text', 'json'],
  'call-graph': ['dot', 'json'],
  profile: ['speedscope', 'folded', 'text', 'json'],
  coverage: ['lcov', 'json'],
  timeline: ['perfetto', 'svg', 'json'],
  latency: ['json', 'text'],
  sweep: ['json', 'text', 'svg'],
} as const satisfies { [Name in Tool]: readonly Requests[Name]['format'][] };

export interface Analysis {
  format: Format;
  bytes: Uint8Array;
  /** Why it shows less than was asked for. */
  warning?: string;
  /** How a budget was broken. */
  failure?: string;
}
