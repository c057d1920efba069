import { basename } from 'node:path';
import { runEvents, unwrap } from '../../client/index.js';
import { announceForwards } from '../cluster/outputs.js';
import { serviceKeeper } from '../outputs/service-keeper.js';
import { bytesFrom, forwardInput } from '../remote-console.js';
import { connect, recordOf } from '../server.js';
import type { Job, Result } from './job.js';
import { saveResults, storedRequest } from './stored.js';

export async function runRemotely(job: Job, server: string): Promise<Result> {
  const { path, input, output, signal } = job;
  const client = connect(server);
  const keeper = serviceKeeper(client);
  const request = await storedRequest(keeper, job);
  const { first, rest } = await input;
  const body = {
    ...request,
    name: basename(path),
    input: first.toString('base64'),
    cancelOnDisconnect: true,
  };
  const { id } = await unwrap(client.POST('/v1/runs', { body }));
  const params = { path: { id } };
  if (request.cluster?.forwards) void announceForwards(keeper, id);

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
  await saveResults(keeper, id, job);
  const run = await unwrap(client.GET('/v1/runs/{id}', { params }));
  return { ...run, verdict: run.verdict ?? 'cancelled', report: await recordOf(client, run.stop) };
}
