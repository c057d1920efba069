import { LabError, shuttingDown, unavailable } from '../errors.js';
import type { BoardMessage, CommandName, Commands, Slot, WorkerMessage } from './protocol.js';
import { weightOf } from './protocol.js';
import type { StartThread, Thread } from './thread.js';

export interface Tenant {
  receive(message: BoardMessage): void;
  /** Whether it wants a whole core now. */
  readonly busy: boolean;
  /** Pages that it counts on the store to keep, although no checkpoint may name them any more. */
  readonly storedPages?: string[];
}

interface Caller {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** The lab's end of one worker thread. */
export class WorkerHandle {
  readonly thread: Thread;
  readonly tenants = new Map<Slot, Tenant>();
  private readonly callers = new Map<number, Caller>();
  private serial = 0;
  private ended: LabError | undefined;

  constructor(
    start: StartThread,
    private readonly onDeath: (cause: string) => void,
  ) {
    this.thread = start({ message: (message) => this.receive(message), ended: (cause) => this.die(cause) });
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
      this.thread.post({ call, command, args });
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
      const weight = weightOf(message.message);
      // Node delivers messages for as long as more come, so the worker hears of this only after other work has had a turn.
      if (weight > 0) setImmediate(() => this.thread.stored(weight));
      return;
    }
    const caller = this.callers.get(message.call);
    this.callers.delete(message.call);
    if ('result' in message) return caller?.resolve(message.result);
    const { status, message: text, stack } = message.failure;
    caller?.reject(status ? new LabError(status, text) : Object.assign(new Error(text), { stack }));
  }

  private die(cause: string): void {
    if (this.ended) return;
    const message = `The board's worker thread died: ${cause}.`;
    this.end(unavailable(`A worker thread died: ${cause}. Try again.`));
    this.onDeath(cause);
    for (const tenant of [...this.tenants.values()]) tenant.receive({ type: 'lost', message });
  }

  private end(reason: LabError): void {
    this.ended = reason;
    for (const caller of this.callers.values()) caller.reject(reason);
    this.callers.clear();
  }
}
