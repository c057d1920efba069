import { shuttingDown } from './errors.js';

/**
 * Wakes those who wait on a board, run or suite. It carries no data: they read the store again, so
 * a slow reader has no queue to grow.
 */
export class Changes {
  closed = false;
  private readonly waiters = new Map<string, Set<() => void>>();

  notify(id: string): void {
    for (const wake of [...(this.waiters.get(id) ?? [])]) wake();
  }

  /** Resolves at the next change. Rejects when the signal aborts or the lab closes. */
  async next(id: string, signal?: AbortSignal): Promise<void> {
    if (!this.closed && !signal?.aborted) await this.sleep(id, signal);
    signal?.throwIfAborted();
    if (this.closed) throw shuttingDown();
  }

  /** Resolves when `done` holds, the time is over, the signal aborts or the lab closes. */
  async until(id: string, done: () => boolean, seconds: number, signal?: AbortSignal): Promise<void> {
    let late = seconds <= 0;
    const timer = setTimeout(() => {
      late = true;
      this.notify(id);
    }, seconds * 1000);
    try {
      while (!late && !this.closed && !signal?.aborted && !done()) await this.sleep(id, signal);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.closed = true;
    for (const id of [...this.waiters.keys()]) this.notify(id);
  }

  private sleep(id: string, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const waiters = this.waiters.get(id) ?? new Set();
      const wake = (): void => {
        waiters.delete(wake);
        if (waiters.size === 0) this.waiters.delete(id);
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      this.waiters.set(id, waiters.add(wake));
      signal?.addEventListener('abort', wake);
    });
  }
}
