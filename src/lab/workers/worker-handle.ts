import { Worker } from 'node:worker_threads';
import { packageFile } from '../../package-file.js';
import { LabError, messageOf, shuttingDown, unavailable } from '../errors.js';
import {
  type BoardMessage,
  type CommandName,
  type Commands,
  HEARTBEAT_MS,
  type Request,
  Shared,
  type Slot,
  type WorkerMessage,
} from './protocol.js';

/** The compiled file, whether this module runs from src/ or from dist/. */
const WORKER_FILE = packageFile('dist/lab/workers/worker.js');
/** Far longer than packing the largest memory takes. */
const MAX_MISSED_HEARTBEATS = 120;

export interface Tenant {
  receive(message: BoardMessage): void;
  /** Whether it wants a whole core now. */
  readonly busy: boolean;
}

interface Caller {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** The lab's end of one worker thread. */
export class WorkerHandle {
  readonly thread: Worker;
  readonly tenants = new Map<Slot, Tenant>();
  private readonly shared = new Int32Array(
    new SharedArrayBuffer(Shared.length * Int32Array.BYTES_PER_ELEMENT),
  );
  private readonly callers = new Map<number, Caller>();
  private readonly watchdog: NodeJS.Timeout;
  private serial = 0;
  private missedHeartbeats = 0;
  private cause = 'it was terminated';
  private ended: LabError | undefined;

  constructor(private readonly onDeath: (cause: string) => void) {
    this.thread = new Worker(WORKER_FILE, { workerData: this.shared, execArgv: [] });
    this.thread.on('message', (message: WorkerMessage) => this.receive(message));
    this.thread.on('error', (error) => (this.cause = messageOf(error)));
    this.thread.on('exit', () => this.die());
    this.watchdog = setInterval(() => this.checkHeartbeat(), HEARTBEAT_MS).unref();
  }

  /** How much wants this thread's time now. */
  get load(): number {
    let load = this.callers.size;
    for (const tenant of this.tenants.values()) load += Number(tenant.busy);
    return load;
  }

  call<Name extends CommandName>(
    command: Name,
    ...args: Parameters<Commands[Name]>
  ): Promise<ReturnType<Commands[Name]>> {
    if (this.ended) return Promise.reject(this.ended);
    return new Promise((resolve, reject) => {
      const call = ++this.serial;
      this.thread.postMessage({ call, command, args } satisfies Request);
      this.callers.set(call, { resolve, reject });
    });
  }

  admit(tenant: Tenant): Slot {
    const slot = ++this.serial;
    this.tenants.set(slot, tenant);
    return slot;
  }

  /** The tenant hears nothing more. */
  evict(slot: Slot): void {
    this.tenants.delete(slot);
    // If the worker has ended, its boards are gone already.
    this.call('release', slot).catch(() => {});
  }

  async close(): Promise<void> {
    this.end(shuttingDown());
    this.tenants.clear();
    await this.thread.terminate();
  }

  private receive(message: WorkerMessage): void {
    if ('slot' in message) {
      this.tenants.get(message.slot)?.receive(message.message);
      if (message.message.type === 'console') {
        Atomics.sub(this.shared, Shared.unstoredBytes, message.message.bytes.length);
      }
      return;
    }
    const caller = this.callers.get(message.call);
    this.callers.delete(message.call);
    if ('result' in message) return caller?.resolve(message.result);
    const { status, message: text, stack } = message.failure;
    caller?.reject(status ? new LabError(status, text) : Object.assign(new Error(text), { stack }));
  }

  private checkHeartbeat(): void {
    const alive = Atomics.exchange(this.shared, Shared.heartbeat, 0) > 0;
    this.missedHeartbeats = alive ? 0 : this.missedHeartbeats + 1;
    if (this.missedHeartbeats < MAX_MISSED_HEARTBEATS) return;
    this.cause = 'it stopped answering';
    void this.thread.terminate();
  }

  private die(): void {
    if (this.ended) return;
    const message = `The board's worker thread died: ${this.cause}.`;
    this.end(unavailable(`A worker thread died: ${this.cause}. Try again.`));
    this.onDeath(this.cause);
    for (const tenant of [...this.tenants.values()]) tenant.receive({ type: 'lost', message });
  }

  private end(reason: LabError): void {
    this.ended = reason;
    clearInterval(this.watchdog);
    for (const caller of this.callers.values()) caller.reject(reason);
    this.callers.clear();
  }
}
