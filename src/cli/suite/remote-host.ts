import { type Client, suiteEvents, unwrap } from '../../client/index.js';
import { readExecutable } from '../executable.js';
import { UsageError } from '../main.js';
import { serviceKeeper } from '../outputs/service-keeper.js';
import { imageId, isBadImage, missingImages, upload } from '../server-images.js';
import { connect, recordOf } from '../server.js';
import { plural, printLines } from '../text.js';
import type { Added, SuiteHost } from './host.js';

const PARALLEL_UPLOADS = 4;

export function remoteHost(server: string): SuiteHost {
  const client = connect(server);
  const at = (id: string): { params: { path: { id: string } } } => ({ params: { path: { id } } });
  return {
    keeper: serviceKeeper(client),
    analyses: async () => (await import('../analysis/host.js')).remoteAnalyses(server),
    addImages: (paths, raw) => addImages(client, paths, raw),
    async start(request) {
      const { id } = await unwrap(
        client.POST('/v1/suites', { body: { ...request, cancelOnDisconnect: true } }),
      );
      printLines([`Suite ${id} is on ${server}`]);
      return id;
    },
    events: (id) => suiteEvents(client, id),
    cancel: (id) => unwrap(client.POST('/v1/suites/{id}/cancel', at(id))),
    suite: (id) => unwrap(client.GET('/v1/suites/{id}', at(id))),
    junit: (id) => unwrap(client.GET('/v1/suites/{id}/junit.xml', { ...at(id), parseAs: 'text' })),
    record: (stop) => recordOf(client, stop),
    compare: (id, base) =>
      unwrap(client.GET('/v1/suites/{id}/comparison', { params: { path: { id }, query: { base } } })),
  };
}

async function identify(path: string): Promise<Added> {
  try {
    return { id: imageId(await readExecutable(path)) };
  } catch (error) {
    if (error instanceof UsageError) return { refusal: error.message };
    throw error;
  }
}

/** Files are read once to be hashed and again if they are needed, so only a few are in memory at a time. */
async function addImages(client: Client, paths: string[], raw: boolean): Promise<Added[]> {
  const images: Added[] = [];
  for (const path of paths) images.push(await identify(path));
  const pathOf = new Map(
    images.flatMap((image, index) => ('id' in image ? [[image.id, paths[index]!]] : [])),
  );
  const missing = [...(await missingImages(client, [...pathOf.keys()]))];
  printLines([`Uploading ${missing.length} of ${plural(pathOf.size, 'image')}`]);

  const refusals = new Map<string, Added>();
  async function uploadRemaining(): Promise<void> {
    for (let id = missing.pop(); id !== undefined; id = missing.pop()) {
      try {
        await upload(client, await readExecutable(pathOf.get(id)!), raw);
      } catch (error) {
        if (!isBadImage(error)) throw error;
        refusals.set(id, { refusal: error.message });
      }
    }
  }
  await Promise.all(Array.from({ length: PARALLEL_UPLOADS }, uploadRemaining));
  return images.map((image) => ('id' in image && refusals.get(image.id)) || image);
}
