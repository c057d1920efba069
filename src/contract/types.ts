/** The API's types by name. `npm run generate` makes them from openapi/openapi.yaml. */
import type { components } from './openapi.generated.js';

export type { components, operations, paths } from './openapi.generated.js';

type Schemas = components['schemas'];

export type Artifact = Schemas['Artifact'];
export type Board = Schemas['Board'];
export type BoardRequest = Schemas['BoardRequest'];
export type BoardState = Schemas['BoardState'];
export type Checkpoint = Schemas['Checkpoint'];
export type Cleanup = Schemas['Cleanup'];
export type Cluster = Schemas['Cluster'];
export type ClusterBoard = Schemas['ClusterBoard'];
export type ClusterInput = Schemas['ClusterInput'];
export type ClusterRequest = Schemas['ClusterRequest'];
export type ClusterResumeRequest = Schemas['ClusterResumeRequest'];
export type ClusterSpec = Schemas['ClusterSpec'];
export type Forward = Schemas['Forward'];
export type ForwardRequest = Schemas['ForwardRequest'];
export type Link = Schemas['Link'];
export type LinkChange = Schemas['LinkChange'];
export type SyslogEntry = Schemas['SyslogEntry'];
export type Comparison = Schemas['Comparison'];
export type ConsoleEvent = Schemas['ConsoleEvent'];
export type Device = Schemas['Device'];
export type DeviceEvent = Schemas['DeviceEvent'];
export type DeviceSpec = Schemas['DeviceSpec'];
export type FatalError = Schemas['FatalError'];
export type Frame = Schemas['Frame'];
export type Image = Schemas['Image'];
export type Input = Schemas['Input'];
export type Lease = Schemas['Lease'];
export type Limits = Schemas['Limits'];
export type Machine = Schemas['Machine'];
export type Pace = Schemas['Pace'];
export type Pin = Schemas['Pin'];
export type Problem = Schemas['Problem'];
export type Quotas = Schemas['Quotas'];
export type Readfile = Schemas['Readfile'];
export type Registers = Schemas['Registers'];
export type ResetRequest = Schemas['ResetRequest'];
export type ResumeRequest = Schemas['ResumeRequest'];
export type Right = Schemas['Right'];
export type Run = Schemas['Run'];
export type RunRequest = Schemas['RunRequest'];
export type RunState = Schemas['RunState'];
export type Script = Schemas['Script'];
export type StateEvent = Schemas['StateEvent'];
export type Stimulus = Schemas['Stimulus'];
export type Stop = Schemas['Stop'];
export type Storage = Schemas['Storage'];
export type Suite = Schemas['Suite'];
export type SuiteRequest = Schemas['SuiteRequest'];
export type SuiteSummary = Schemas['SuiteSummary'];
export type Token = Schemas['Token'];
export type TokenRequest = Schemas['TokenRequest'];
export type Until = Schemas['Until'];
export type Verdict = Schemas['Verdict'];
export type Worker = Schemas['Worker'];

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export interface PageQuery {
  limit?: number;
  cursor?: string;
}

export type BoardEvent =
  | { id: number; event: 'console'; data: ConsoleEvent }
  | { id: number; event: 'state'; data: StateEvent }
  | { id: number; event: 'device' | 'm5'; data: DeviceEvent }
  | { id: number; event: 'fatal'; data: FatalError }
  | { id: number; event: 'checkpoint'; data: Checkpoint };

export type SuiteEvent =
  { id: number; event: 'run'; data: Run } | { id: number; event: 'state'; data: SuiteSummary };
