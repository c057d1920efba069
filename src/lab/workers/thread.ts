/** A worker thread as the lab sees it, and the kind that runs in this process. The farm has the other kind. */
import { Worker } from 'node:worker_threads';
import { packageFile } from '../../package-file.js';
import { MiB } from '../../sim/units.js';
import { messageOf } from '../errors.js';
import { pluginFiles } from '../plugins.js';
import { HEARTBEAT_MS, type Request, Shared, type WorkerMessage } from './protocol.js';

/** The compiled file, whether this module runs from src/ or from dist/. */
export const WORKER_FILE = packageFile('dist/lab/workers/worker.js');
/** Far longer than packing the largest memory takes. */
const MAX_MISSED_HEARTBEATS = 120;

export interface Thread {
  post(request: Request): void;
  /** So many bytes of its output have reached the store. */
  stored(bytes: number): void;
  terminate(): Promise<void>;
}

export interface ThreadListener {
  message(message: WorkerMessage): void;
  ended(cause: string): void;
}

export type StartThread = (listener: ThreadListener) => Thread;

export interface ThreadOptions {
  /** The most JavaScript heap that a thread may have. Guests' memories are outside it. */
  workerHeap?: number;
}

export class LocalThread implements Thread {
  private readonly worker: Worker;
  private readonly shared = new Int32Array(
    new SharedArrayBuffer(Shared.length * Int32Array.BYTES_PER_ELEMENT),
  );
  private missedHeartbeats = 0;
  private cause = 'it was terminated';

  constructor(listener: ThreadListener, { workerHeap }: ThreadOptions = {}) {
    const resourceLimits = workerHeap === undefined ? {} : { maxOldGenerationSizeMb: workerHeap / MiB };
    this.worker = new Worker(WORKER_FILE, {
      workerData: this.shared,
      execArgv: [],
      argv: pluginFiles(),
      resourceLimits,
    });
    const watchdog = setInterval(() => this.checkHeartbeat(), HEARTBEAT_MS).unref();
    this.worker.on('message', (message: WorkerMessage) => listener.message(message));
    this.worker.on('error', (error) => (this.cause = messageOf(error)));
    this.worker.on('exit', () => {
      clearInterval(watchdog);
      listener.ended(this.cause);
    });
  }

  post(request: Request): void {
    this.worker.postMessage(request);
  }

  stored(bytes: number): void {
    Atomics.sub(this.shared, Shared.unstoredBytes, bytes);
  }

  async terminate(): Promise<void> {
    await this.worker.terminate();
  }

  private checkHeartbeat(): void {
    const alive = Atomics.exchange(this.shared, Shared.heartbeat, 0) > 0;
    this.missedHeartbeats = alive ? 0 : this.missedHeartbeats + 1;
    if (this.missedHeartbeats < MAX_MISSED_HEARTBEATS) return;
    this.cause = 'it stopped answering';
    void this.terminate();
  }
}
