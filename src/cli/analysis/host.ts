/** Where an analysis is made: in this process, or on a service. */
import { unwrap } from '../../client/index.js';
import type { Analysis, Format, Requests, Tool } from '../../lab/analysis/tools.js';
import { LabError } from '../../lab/errors.js';
import type { Lab } from '../../lab/lab.js';
import { readExecutable } from '../executable.js';
import { UsageError } from '../main.js';
import { importCheckpoint, isCheckpointFile } from '../outputs/keeper.js';
import { labKeeper } from '../outputs/lab-keeper.js';
import { connect, ensureSource } from '../server.js';

export interface AnalysisHost {
  /** How many analyses are worth asking for at one time. */
  readonly places: number;
  addFile(path: string, raw: boolean): Promise<{ image: string } | { checkpoint: string }>;
  runsOf(suite: string): Promise<{ id: string; name: string | null }[]>;
  perform<Name extends Tool>(tool: Name, request: Requests[Name] & { format: Format }): Promise<Analysis>;
}

const REMOTE_PLACES = 2;

export function localAnalyses(lab: Lab): AnalysisHost {
  return {
    places: lab.context.pool.size,
    async addFile(path, raw) {
      if (isCheckpointFile(path)) return { checkpoint: await importCheckpoint(labKeeper(lab), path) };
      try {
        return { image: (await lab.images.add(await readExecutable(path), { raw })).value.id };
      } catch (error) {
        throw error instanceof LabError ? new UsageError(`${path}: ${error.message}`) : error;
      }
    },
    runsOf: async (suite) => lab.suites.get(suite).runs,
    perform: (tool, request) => lab.analyses.perform(tool, request),
  };
}

export function remoteAnalyses(server: string): AnalysisHost {
  const client = connect(server);
  return {
    places: REMOTE_PLACES,
    addFile: (path, raw) => ensureSource(client, path, raw),
    runsOf: async (id) => (await unwrap(client.GET('/v1/suites/{id}', { params: { path: { id } } }))).runs,
    async perform(tool, request) {
      // The routes differ only in their bodies, which `Requests` has checked.
      const path = `/v1/analyses/${tool}` as '/v1/analyses/trace';
      const reply = client.POST(path, { body: request as Requests['trace'], parseAs: 'arrayBuffer' });
      const bytes = new Uint8Array(await unwrap(reply));
      const { headers } = (await reply).response;
      const [warning, failure] = ['warning', 'failure'].map(
        (name) => headers.get(`flatsat-${name}`) ?? undefined,
      );
      return { format: request.format, bytes, warning, failure };
    },
  };
}
