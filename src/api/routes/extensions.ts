/** User-defined devices, stimuli, and the files that guests read and write. */
import type { FastifyRequest } from 'fastify';
import type { Lab } from '../../lab/lab.js';
import { MAX_READFILE_BYTES } from '../../sim/types.js';
import { readBytes } from '../bodies.js';
import { json, nothing, type Reply, stream } from '../replies.js';
import type { Handlers } from '../router.js';

type Ids = Extract<keyof Handlers, `${string}${'Device' | 'Stimul' | 'Readfile' | 'Artifact'}${string}`>;

const nameOf = ({ params }: FastifyRequest): string => (params as { name: string }).name;

export function extensionRoutes({ extensions, runs }: Lab): Pick<Handlers, Ids> {
  // A name that exists is safe in a header.
  const download = (board: string | null, name: string): Reply =>
    stream([extensions.artifact(board, name)], { 'content-disposition': `attachment; filename="${name}"` });
  return {
    listDevices: async ({ id }) => json(await extensions.devices(id)),
    getDevice: async ({ id, request }) => json(await extensions.device(id, nameOf(request))),
    async writeDevice({ id, request, body }) {
      await extensions.setRegisters(id, nameOf(request), await body());
      return json(await extensions.device(id, nameOf(request)));
    },
    listStimuli: async ({ id }) => json(await extensions.waitingStimuli(id)),
    async createStimulus({ id, body }) {
      await extensions.stimulate(id, await body());
      return nothing();
    },
    async writeReadfile({ id, request }) {
      await extensions.replaceReadfile(id, await readBytes(request, 'readfile', MAX_READFILE_BYTES));
      return nothing();
    },
    listArtifacts: ({ id }) => json(extensions.artifacts(id)),
    getArtifact: ({ id, request }) => download(id, nameOf(request)),
    listRunArtifacts: ({ id }) => json(extensions.artifacts(runs.get(id).board)),
    getRunArtifact: ({ id, request }) => download(runs.get(id).board, nameOf(request)),
  };
}
