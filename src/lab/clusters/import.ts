/** The checks that a checkpoint file's cluster must pass, beyond those of each of its boards. */
import type { Checkpoint } from '../../contract/types.js';
import type { Blob } from '../../store/blobs.js';
import { LOG_NAMES, type LogName } from '../../store/clusters.js';
import { damaged } from '../checkpoints/blobs.js';
import type { SavedCluster } from '../checkpoints/manifest.js';
import type { Context } from '../context.js';
import type { LoadSpec } from '../workers/protocol.js';
import { ClusterSeat } from './cluster-seat.js';
import { MAX_IMPORTED_LOG_BYTES } from './limits.js';
import { decodeInputs, linesOf, parseSyslogLine } from './logs.js';

export type Particulars = Pick<
  Checkpoint,
  'machine' | 'instructions' | 'simulatedNs' | 'consoleBytes' | 'boardCount'
>;

export interface ImportedCluster {
  saved: SavedCluster;
  pages: Blob[];
  boards: LoadSpec[];
  unpack(hashes: string[], what: string, maxBytes: number): Promise<Uint8Array[]>;
}

export async function tryOutCluster(context: Context, imported: ImportedCluster): Promise<Particulars> {
  const { saved, pages, boards, unpack } = imported;
  const logs = {} as Record<LogName, Buffer>;
  for (const log of LOG_NAMES)
    logs[log] = Buffer.concat(await unpack(saved.logs[log], log, MAX_IMPORTED_LOG_BYTES));
  decodeInputs(logs.inputs);
  for (const line of linesOf(logs.syslog)) {
    if (!parseSyslogLine(line, boards.length)) throw damaged('an entry of its syslog is wrong');
  }
  for (const log of [logs.inputs, logs.syslog]) {
    if (log.length > 0 && log.toString('latin1', log.length - 1) !== '\n')
      throw damaged('a log of its cluster is cut short');
  }

  const seat = await ClusterSeat.take(context, { from: { state: saved.state, pages }, boards, driver: {} });
  seat.leave();
  const { progress, boards: loaded } = seat.loaded;
  return {
    machine: loaded[0]!.config.machine,
    instructions: progress.boards.reduce((sum, { instructions }) => sum + instructions, 0),
    simulatedNs: progress.simulatedNs,
    consoleBytes: logs.console.length,
    boardCount: boards.length,
  };
}
