/** What the runs of a suite start from. */
import { basename } from 'node:path';
import type { RunRequest } from '../../contract/types.js';
import { isClusterFile } from '../cluster/name.js';
import { UsageError } from '../main.js';
import { importCheckpoint, isCheckpointFile } from '../outputs/keeper.js';
import type { SuiteHost } from './host.js';

/** `applyTo` makes a run of what all runs have in common. */
export type Source = { applyTo(shared: RunRequest): RunRequest } | { refusal: string };

const from = (source: RunRequest): Source => ({ applyTo: (shared) => ({ ...shared, ...source }) });

async function fromClusterFile({ keeper }: SuiteHost, path: string): Promise<Source> {
  const { readClusterFile, withFlags } = await import('../cluster/file.js');
  const run = await readClusterFile(path, keeper);
  return { applyTo: (shared) => withFlags(run, shared) };
}

/** Stores images, checkpoint files and cluster files, and answers in the order of `paths`. */
export async function addSources(host: SuiteHost, paths: string[], raw: boolean): Promise<Source[]> {
  const sources = new Map<string, Source>();
  for (const path of paths) {
    try {
      if (isClusterFile(path)) sources.set(path, await fromClusterFile(host, path));
      else if (isCheckpointFile(path))
        sources.set(path, from({ checkpoint: await importCheckpoint(host.keeper, path) }));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      sources.set(path, { refusal: error.message });
    }
  }
  const images = paths.filter((path) => !sources.has(path));
  for (const [index, added] of (await host.addImages(images, raw)).entries()) {
    sources.set(images[index]!, 'id' in added ? from({ image: added.id }) : added);
  }
  return paths.map((path) => sources.get(path)!);
}

/** Gives the runs that one test becomes: itself, or one for each readfile. */
export async function variantsFor(
  readfiles: string[] | undefined,
): Promise<(run: RunRequest) => RunRequest[]> {
  if (!readfiles) return (run) => [run];
  const { readReadfile } = await import('../board-files.js');
  const paths = [...new Set(readfiles)];
  const namesDiffer = new Set(paths.map((path) => basename(path))).size === paths.length;
  const variants = paths.map((path) => ({
    name: namesDiffer ? basename(path) : path,
    readfile: readReadfile(path),
  }));
  return (run) => variants.map(({ name, readfile }) => ({ ...run, name: `${run.name}/${name}`, readfile }));
}
