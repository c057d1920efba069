/** A worker thread's entry point. */
import { parentPort, workerData } from 'node:worker_threads';
import { BadInput } from '../../sim/errors.js';
import '../built-cores.js';
import { ClusterHost } from '../clusters/worker/cluster-host.js';
import { LabError, messageOf, unusable } from '../errors.js';
import { loadPlugins } from '../plugins.js';
import {
  HEARTBEAT_MS,
  MAX_UNSTORED_BYTES,
  type Request,
  Shared,
  weightOf,
  type WorkerMessage,
} from './protocol.js';
import { Scheduler } from './scheduler.js';

// Requests wait in the port meanwhile.
await loadPlugins(process.argv.slice(2));

const port = parentPort!;
const shared = workerData as Int32Array;

function post(message: WorkerMessage): void {
  port.postMessage(message);
}

const scheduler = new Scheduler(() => Atomics.load(shared, Shared.unstoredBytes) < MAX_UNSTORED_BYTES);
const host = new ClusterHost(scheduler, (slot, message) => {
  Atomics.add(shared, Shared.unstoredBytes, weightOf(message));
  post({ slot, message });
});

port.on('message', ({ call, command, args }: Request) => {
  Atomics.add(shared, Shared.heartbeat, 1);
  try {
    post({ call, result: Reflect.apply(host[command], host, args) });
  } catch (thrown) {
    const error = thrown instanceof BadInput ? unusable(thrown.message) : thrown;
    const status = error instanceof LabError ? error.status : undefined;
    post({ call, failure: { status, message: messageOf(error), stack: (error as Error).stack } });
  }
});

setInterval(() => Atomics.add(shared, Shared.heartbeat, 1), HEARTBEAT_MS);
