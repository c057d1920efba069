import type { Lab } from '../../lab/lab.js';
import type { Keeper } from './keeper.js';

export function labKeeper({ checkpointFiles, runs, extensions }: Lab): Keeper {
  return {
    importCheckpoint: async (file) => (await checkpointFiles.import(file)).id,
    checkpointFile: (id) => checkpointFiles.export(id),
    events: (run) => runs.events(run),
    artifacts: async (run) => extensions.artifacts(runs.get(run).board).items,
    artifact: async (run, name) => extensions.artifact(runs.get(run).board, name),
  };
}
