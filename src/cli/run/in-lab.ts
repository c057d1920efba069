/** A local run that needs a store, because it is a cluster's, starts from a checkpoint, or its outputs are wanted. */
import { LabError } from '../../lab/errors.js';
import { Lab } from '../../lab/lab.js';
import { announceForwards } from '../cluster/outputs.js';
import { typeAll } from '../input.js';
import { UsageError } from '../main.js';
import { labKeeper } from '../outputs/lab-keeper.js';
import type { Job, Result } from './job.js';
import { saveResults, storedRequest } from './stored.js';

export async function runInLab(job: Job): Promise<Result> {
  const lab = Lab.open({ workers: 1 });
  try {
    const { first, rest } = await job.input;
    const id = await start(lab, job, first);
    const cancel = (): void => void lab.runs.cancel(id).catch(() => {});
    if (job.signal.aborted) cancel();
    job.signal.addEventListener('abort', cancel);
    // Input that cannot be read or typed has ended, as has the run perhaps.
    typeAll(rest, (bytes) => lab.runs.type(id, bytes)).catch(() => {});
    for await (const bytes of lab.runs.console(id, { follow: true })) job.output(bytes);
    await saveResults(labKeeper(lab), id, job);

    const run = lab.runs.get(id);
    const record = run.stop?.fatalError;
    // The record goes with the lab, so its id is of no use.
    const report = record ? { ...lab.fatalErrors.get(record), id: undefined } : null;
    return { ...run, verdict: run.verdict ?? 'cancelled', report };
  } finally {
    await lab.close();
  }
}

async function start(lab: Lab, job: Job, input: Buffer): Promise<string> {
  try {
    const request = await storedRequest(labKeeper(lab), job);
    const { id } = (await lab.runs.create({ ...request, input: input.toString('base64') })).value;
    if (request.cluster?.forwards) void announceForwards(labKeeper(lab), id);
    return id;
  } catch (error) {
    throw error instanceof LabError ? new UsageError(`${job.path}: ${error.message}`) : error;
  }
}
