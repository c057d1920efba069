const FIRST_GRACE_MS = 15_000;
const GRACE_MS = 2000;

interface Watch {
  clients: number;
  timer: NodeJS.Timeout | undefined;
  abandon(): void;
}

/** Notices when a run or suite with `cancelOnDisconnect` has no client left. */
export class Attendance {
  private readonly watches = new Map<string, Watch>();

  watch(id: string, abandon: () => void): void {
    this.watches.set(id, { clients: 0, abandon, timer: setTimeout(abandon, FIRST_GRACE_MS) });
  }

  forget(id: string): void {
    clearTimeout(this.watches.get(id)?.timer);
    this.watches.delete(id);
  }

  /** Counts a client until its signal aborts, which is when its request ends. */
  attend(id: string, signal: AbortSignal | undefined): void {
    const watch = this.watches.get(id);
    if (!watch || signal?.aborted) return;
    watch.clients++;
    clearTimeout(watch.timer);
    signal?.addEventListener('abort', () => {
      if (--watch.clients === 0 && this.watches.has(id)) watch.timer = setTimeout(watch.abandon, GRACE_MS);
    });
  }

  close(): void {
    for (const id of [...this.watches.keys()]) this.forget(id);
  }
}
