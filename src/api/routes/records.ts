/** Images, checkpoints and fatal errors. */
import type { Lab } from '../../lab/lab.js';
import { MAX_CHECKPOINT_FILE_BYTES, MAX_IMAGE_BYTES } from '../../lab/limits.js';
import { readUpload } from '../bodies.js';
import { created, json, nothing, stream } from '../replies.js';
import type { Handlers } from '../router.js';

type Ids = Exclude<
  Extract<keyof Handlers, `${string}${'Image' | 'Checkpoint' | 'FatalError'}${string}`>,
  'listBoardCheckpoints' | `${string}Cluster${string}`
>;

export function recordRoutes(lab: Lab): Pick<Handlers, Ids> {
  const { images, boards, checkpoints, checkpointFiles, fatalErrors } = lab;
  return {
    async createImage({ request, query }) {
      const upload = await readUpload(request, 'image', MAX_IMAGE_BYTES);
      return created('/v1/images', await images.add(upload.bytes, { raw: query.format === 'raw' }));
    },
    listImages: ({ query }) => json(images.list(query)),
    findMissingImages: async ({ body }) => json({ ids: images.missing((await body()).ids) }),
    getImage: ({ id }) => json(images.get(id)),
    deleteImage: ({ id }) => lab.removal.deleteImage(id).then(nothing),
    getImageFile: ({ id }) => stream(images.read(id), { 'content-length': String(images.get(id).size) }),

    async createCheckpoint({ id, body }) {
      const value = await boards.checkpoint(id, (await body()).name);
      return created('/v1/checkpoints', { value, isNew: true });
    },
    async importCheckpoint({ request }) {
      const upload = await readUpload(request, 'checkpoint file', MAX_CHECKPOINT_FILE_BYTES);
      return created('/v1/checkpoints', { value: await checkpointFiles.import(upload.bytes), isNew: true });
    },
    listCheckpoints: ({ query }) => json(checkpoints.list(query)),
    getCheckpoint: ({ id }) => json(checkpoints.get(id)),
    deleteCheckpoint: ({ id }) => lab.removal.delete('checkpoint', id).then(nothing),
    async exportCheckpoint({ id }) {
      const file = await checkpointFiles.export(id);
      return stream(file, { 'content-disposition': `attachment; filename="${id}.checkpoint"` });
    },

    listFatalErrors: ({ query }) => json(fatalErrors.list(query)),
    getFatalError: ({ id }) => json(fatalErrors.get(id)),
  };
}
