import { basename } from 'node:path';
import { runEvents, unwrap } from '../../client/index.js';
import { saveOutputs } from '../outputs/outdir.js';
import { serviceKeeper } from '../outputs/service-keeper.js';
import { bytesFrom, forwardInput } from '../remote-console.js';
import { connect, ensureSource, recordOf } from '../server.js';
import type { Job, Result } from './job.js';

export async function runRemotely(
  { path, request, input, output, signal, outdir }: Job,
  server: string,
): Promise<Result> {
  const client = connect(server);
  const source = await ensureSource(client, path, request.loadAddress !== undefined);
  const { first, rest } = await input;
  const body = {
    ...request,
    ...source,
    name: basename(path),
    input: first.toString('base64'),
    cancelOnDisconnect: true,
  };
  const { id } = await unwrap(client.POST('/v1/runs', { body }));
  const params = { path: { id } };

  // A run starts again if the service does, and repeats what it had printed.
  let shown = 0;
  let typing: Promise<void> | undefined;
  try {
    for await (const { event, data } of runEvents(client, id, { signal })) {
      // The first event says that the run has left the queue, where there is no room for more input.
      typing ??= forwardInput(client, 'runs', id, rest);
      if (event !== 'console') continue;
      const bytes = bytesFrom(data, shown);
      shown += bytes.length;
      output(bytes);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
    await unwrap(client.POST('/v1/runs/{id}/cancel', { params }));
  }
  if (outdir !== undefined) await saveOutputs(serviceKeeper(client), id, outdir);
  const run = await unwrap(client.GET('/v1/runs/{id}', { params }));
  return { ...run, verdict: run.verdict ?? 'cancelled', report: await recordOf(client, run.stop) };
}
