import type { RunRequest } from '../../contract/types.js';
import { malformed } from '../../lab/errors.js';
import type { Lab } from '../../lab/lab.js';
import { MAX_IMAGE_BYTES } from '../../lab/limits.js';
import { definedOf } from '../../lab/options.js';
import { encodingOf, MAX_WRITE_BYTES, parseJson, readBytes, readUpload, type Upload } from '../bodies.js';
import { created, events, json, nothing, stream } from '../replies.js';
import type { Call, Handlers } from '../router.js';

type Ids = Exclude<
  Extract<keyof Handlers, `${string}${'Run' | 'Suite'}${string}`>,
  `${string}Artifact${string}`
>;

const SNIFFED_BYTES = 256;

export function runRoutes(lab: Lab): Pick<Handlers, Ids> {
  const { runs, suites } = lab;
  return {
    async createRun(call) {
      const { value, isNew } = await runs.create(await runRequest(lab, call), call.idempotencyKey);
      return created('/v1/runs', { value: await runs.wait(value.id, call.query.wait, call.signal), isNew });
    },
    listRuns: ({ query }) => json(runs.list(query)),
    getRun: async ({ id, query, signal }) => json(await runs.wait(id, query.wait, signal)),
    deleteRun: ({ id }) => lab.removal.delete('run', id).then(nothing),
    cancelRun: async ({ id }) => json(await runs.cancel(id)),
    async getRunConsole({ id, query, signal }) {
      await runs.wait(id, query.wait, signal);
      return stream(runs.console(id, { ...query, signal }));
    },
    async writeRunConsole({ id, request }) {
      await runs.type(id, await readBytes(request, 'console input', MAX_WRITE_BYTES));
      return nothing();
    },
    getRunEvents: ({ id, lastEventId, signal }) => events(runs.events(id, { after: lastEventId, signal })),

    async createSuite({ body, idempotencyKey, query, signal }) {
      const { value, isNew } = await suites.create(await body(), idempotencyKey);
      return created('/v1/suites', {
        value: query.wait ? await suites.wait(value.id, query.wait, signal) : value,
        isNew,
      });
    },
    listSuites: ({ query }) => json(suites.list(query)),
    getSuite: async ({ id, query, signal }) => json(await suites.wait(id, query.wait, signal)),
    deleteSuite: ({ id }) => lab.removal.delete('suite', id).then(nothing),
    cancelSuite: async ({ id }) => json(await suites.cancel(id)),
    getSuiteEvents: ({ id, lastEventId, signal }) =>
      events(suites.events(id, { after: lastEventId, signal })),
    async getSuiteJunit({ id, query, signal }) {
      if (query.wait) await suites.wait(id, query.wait, signal);
      return stream(suites.junit(id), { 'content-type': 'application/xml; charset=utf-8' });
    },
    compareSuite: ({ id, query }) => json(suites.compare(id, query.base)),
  };
}

/** The run that a request asks for, in JSON or by sending its executable, with the query's options on top. */
async function runRequest({ images }: Lab, call: Call<'createRun'>): Promise<RunRequest> {
  const upload = await readUpload(call.request, 'image', MAX_IMAGE_BYTES);
  if (upload.bytes.length === 0) {
    throw malformed('The body is empty. Send an executable, or JSON that names an image or a checkpoint.');
  }
  const query = call.checkQuery({ ...upload.fields, ...call.query });
  const { simulatedSeconds, instructions, wallSeconds, consoleBytes, ...options } = query;
  delete options.wait;

  const raw = options.loadAddress !== undefined;
  const base: RunRequest = isJson(upload, call.request.headers['content-type'])
    ? call.checkBody(parseJson(upload.bytes))
    : { image: (await images.add(upload.bytes, { raw })).value.id, name: upload.fileName || undefined };
  const limits = {
    ...base.limits,
    ...definedOf({ simulatedSeconds, instructions, wallSeconds, consoleBytes }),
  };
  return call.checkBody({ ...definedOf(base), ...options, limits });
}

/** Clients label bodies carelessly, so the first bytes count for more than the content type. */
function isJson({ bytes, fileName }: Upload, contentType = ''): boolean {
  const start = new TextDecoder(encodingOf(bytes)).decode(bytes.subarray(0, SNIFFED_BYTES)).trimStart();
  if (fileName !== undefined) return false;
  return /^\{\s*["}]/.test(start) || (contentType.includes('json') && /^[ -~]/.test(start));
}
