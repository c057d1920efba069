import { basename } from 'node:path';
import { unwrap } from '../../client/index.js';
import type { ClusterRequest } from '../../contract/types.js';
import { importCheckpoint, isCheckpointFile } from '../outputs/keeper.js';
import { serviceKeeper } from '../outputs/service-keeper.js';
import { connect } from '../server.js';
import { joinLines, printLines } from '../text.js';
import { readClusterFile } from './file.js';
import { describeForwards } from './outputs.js';

interface StartFlags extends Pick<ClusterRequest, 'name' | 'pace' | 'paused'> {
  server: string;
}

export async function startCluster(path: string, { server, name, pace, paused }: StartFlags): Promise<void> {
  const client = connect(server);
  const keeper = serviceKeeper(client);
  let source: ClusterRequest;
  if (isCheckpointFile(path)) {
    source = { checkpoint: await importCheckpoint(keeper, path) };
  } else {
    const { cluster, pace, engine, limits } = await readClusterFile(path, keeper);
    source = { ...cluster, pace, engine, limits };
  }
  const body = { ...source, name: name ?? basename(path), pace: pace ?? source.pace ?? 'realtime', paused };
  const cluster = await unwrap(client.POST('/v1/clusters', { body }));
  printLines([cluster.id]);
  process.stderr.write(joinLines(describeForwards(cluster).map((line) => `flatsat: ${line}`)));
}
