/** A local run that needs a store, because it starts from a checkpoint or its outputs are wanted. */
import { LabError } from '../../lab/errors.js';
import { Lab } from '../../lab/lab.js';
import { readExecutable } from '../executable.js';
import { typeAll } from '../input.js';
import { UsageError } from '../main.js';
import { importCheckpoint, isCheckpointFile } from '../outputs/keeper.js';
import { labKeeper } from '../outputs/lab-keeper.js';
import { saveOutputs } from '../outputs/outdir.js';
import type { Job, Result } from './job.js';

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
    if (job.outdir !== undefined) await saveOutputs(labKeeper(lab), id, job.outdir);

    const run = lab.runs.get(id);
    const record = run.stop?.fatalError;
    // The record goes with the lab, so its id is of no use.
    const report = record ? { ...lab.fatalErrors.get(record), id: undefined } : null;
    return { ...run, verdict: run.verdict ?? 'cancelled', report };
  } finally {
    await lab.close();
  }
}

async function start(lab: Lab, { path, request }: Job, input: Buffer): Promise<string> {
  try {
    const raw = request.loadAddress !== undefined;
    const source = isCheckpointFile(path)
      ? { checkpoint: await importCheckpoint(labKeeper(lab), path) }
      : { image: (await lab.images.add(await readExecutable(path), { raw })).value.id };
    return (await lab.runs.create({ ...request, ...source, input: input.toString('base64') })).value.id;
  } catch (error) {
    throw error instanceof LabError ? new UsageError(`${path}: ${error.message}`) : error;
  }
}
