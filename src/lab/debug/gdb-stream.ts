import { Duplex } from 'node:stream';
import type { Logger } from '../context.js';
import type { BoardMessage, Slot } from '../workers/protocol.js';
import type { Tenant, WorkerHandle } from '../workers/worker-handle.js';
import type { DebugRequest } from './debug-host.js';

/** The lab's end of a GDB session in a worker: the remote protocol's bytes, both ways. */
export class GdbStream extends Duplex implements Tenant {
  readonly busy = false;
  private readonly slot: Slot;
  private held = false;
  private finished = false;

  constructor(
    private readonly worker: WorkerHandle,
    private readonly logger: Logger,
  ) {
    super();
    this.slot = worker.admit(this);
  }

  send(request: DebugRequest): Promise<void> {
    return this.worker.call('debug', this.slot, request);
  }

  receive(message: BoardMessage): void {
    if (this.finished) return;
    if (message.type === 'lost')
      this.logger.error({ stack: message.stack }, `a GDB session failed: ${message.message}`);
    if (message.type === 'debugger' && message.bytes) {
      if (!this.push(message.bytes)) this.hold(true);
      return;
    }
    this.finished = true;
    this.worker.evict(this.slot);
    this.push(null);
  }

  override _read(): void {
    this.hold(false);
  }

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    this.send({ type: 'bytes', bytes: new Uint8Array(chunk) }).then(() => done(), done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.worker.evict(this.slot);
    done(error);
  }

  private hold(held: boolean): void {
    if (held === this.held) return;
    this.held = held;
    this.send({ type: 'hold', held }).catch((error) => this.destroy(error));
  }
}
