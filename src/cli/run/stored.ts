/** What a run needs before and after it, when a lab or a service keeps it. */
import type { RunRequest } from '../../contract/types.js';
import { isClusterFile } from '../cluster/name.js';
import { savePcap } from '../cluster/outputs.js';
import { importCheckpoint, isCheckpointFile, type Keeper } from '../outputs/keeper.js';
import { saveOutputs } from '../outputs/outdir.js';
import type { Job } from './job.js';

/** Stores the job's image, checkpoint or cluster, and gives the request that starts from it. */
export async function storedRequest(keeper: Keeper, { path, request }: Job): Promise<RunRequest> {
  if (isClusterFile(path)) {
    const { readClusterFile, withFlags } = await import('../cluster/file.js');
    return withFlags(await readClusterFile(path, keeper), request);
  }
  if (isCheckpointFile(path)) return { ...request, checkpoint: await importCheckpoint(keeper, path) };
  return { ...request, image: await keeper.addImage(path, request.loadAddress !== undefined) };
}

export async function saveResults(keeper: Keeper, run: string, { outdir, pcap }: Job): Promise<void> {
  if (outdir !== undefined) await saveOutputs(keeper, run, outdir);
  if (pcap !== undefined) await savePcap(keeper, run, pcap);
}
