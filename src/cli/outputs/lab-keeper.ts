import type { Lab } from '../../lab/lab.js';
import { readExecutable } from '../executable.js';
import type { Keeper } from './keeper.js';

export function labKeeper({ images, boards, clusters, checkpointFiles, runs, extensions }: Lab): Keeper {
  return {
    isService: false,
    addImage: async (path, raw) => (await images.add(await readExecutable(path), { raw })).value.id,
    importCheckpoint: async (file) => (await checkpointFiles.import(file)).id,
    checkpointFile: (id) => checkpointFiles.export(id),
    events: (run) => runs.events(run),
    artifacts: async (run) => extensions.artifacts(runs.get(run).board).items,
    artifact: async (run, name) => extensions.artifact(runs.get(run).board, name),
    async cluster(run) {
      const { cluster } = runs.get(run);
      return cluster === undefined ? undefined : clusters.get(cluster);
    },
    pcap: async (id) => clusters.read.capture(id),
    syslog: async (id, cursor) => clusters.read.syslog(id, { cursor }),
    console: async (board) => boards.console(board),
  };
}
