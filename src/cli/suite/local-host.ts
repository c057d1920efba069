import { LabError } from '../../lab/errors.js';
import { Lab } from '../../lab/lab.js';
import { labKeeper } from '../outputs/lab-keeper.js';
import type { Added, SuiteHost } from './host.js';

/** The service's own lab, kept in memory and without HTTP. */
export function localHost(workers: number | undefined): SuiteHost {
  const lab = Lab.open({ workers });

  async function addImage(path: string, raw: boolean): Promise<Added> {
    try {
      return await lab.images.addFile(path, { raw });
    } catch (error) {
      if (error instanceof LabError) return { refusal: error.message };
      throw error;
    }
  }

  return {
    keeper: labKeeper(lab),
    analyses: async () => (await import('../analysis/host.js')).localAnalyses(lab),
    addImages: (paths, raw) => Promise.all(paths.map((path) => addImage(path, raw))),
    start: async (request) => (await lab.suites.create(request)).value.id,
    events: (id) => lab.suites.events(id),
    cancel: (id) => lab.suites.cancel(id),
    suite: async (id) => lab.suites.get(id),
    junit: async (id) => [...lab.suites.junit(id)].join(''),
    record: async (stop) => (stop?.fatalError ? lab.fatalErrors.get(stop.fatalError) : null),
    close: () => lab.close(),
  };
}
