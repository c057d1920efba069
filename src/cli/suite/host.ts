import type { Comparison, FatalError, Stop, Suite, SuiteEvent, SuiteRequest } from '../../contract/types.js';
import type { AnalysisHost } from '../analysis/host.js';
import type { Keeper } from '../outputs/keeper.js';

/** A stored image's id, or why the file cannot be one. */
export type Added = { id: string } | { refusal: string };

/** Where a suite runs: in this process, or on a service. */
export interface SuiteHost {
  keeper: Keeper;
  analyses(): Promise<AnalysisHost>;
  /** Answers in the order of `paths`. */
  addImages(paths: string[], raw: boolean): Promise<Added[]>;
  /** Returns the suite's id. */
  start(request: SuiteRequest): Promise<string>;
  /** Ends when the suite has finished. */
  events(id: string): AsyncIterable<SuiteEvent>;
  cancel(id: string): Promise<unknown>;
  suite(id: string): Promise<Suite>;
  junit(id: string): Promise<string>;
  record(stop: Stop | null): Promise<FatalError | null>;
  compare?(id: string, base: string): Promise<Comparison>;
  close?(): Promise<void>;
}
