import type { Run, RunRequest } from '../../contract/types.js';
import type { Verdict } from '../../lab/judge/verdict.js';
import type { SoloResult } from '../../lab/solo-run.js';
import { isClusterFile } from '../cluster/name.js';
import { explainReport, type Report } from '../explain.js';
import type { ConsoleInput } from '../input.js';
import { isCheckpointFile } from '../outputs/keeper.js';
import { indent } from '../text.js';

/** One run, to be made here or on a service. */
export interface Job {
  path: string;
  request: RunRequest;
  /** A promise, so that gathering it overlaps with loading the simulator. */
  input: Promise<ConsoleInput>;
  output(bytes: Uint8Array): void;
  /** Cancels the run. */
  signal: AbortSignal;
  outdir?: string;
  pcap?: string;
}

export interface Result extends Pick<Run, 'cause' | 'instructions' | 'simulatedNs'> {
  verdict: Verdict;
  /** Only a local run has them. */
  counters?: SoloResult['counters'];
  report: (Report & { id?: string }) | null;
}

export async function execute(job: Job, server: string | undefined): Promise<Result> {
  if (server) return (await import('./remote.js')).runRemotely(job, server);
  if (job.outdir !== undefined || isClusterFile(job.path) || isCheckpointFile(job.path))
    return (await import('./in-lab.js')).runInLab(job);
  return (await import('./local.js')).runLocally(job);
}

/** Why a run did not pass; nothing if it did. */
export function explainResult(command: string, { verdict, cause, report }: Result): string[] {
  if (verdict === 'passed') return [];
  const details = report ? explainReport(report) : [];
  if (report?.id) details.push(`The whole record: flatsat fatal-errors show ${report.id}`);
  return [`${command}: ${verdict}: ${cause}`, ...indent(details)];
}
