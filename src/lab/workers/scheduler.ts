const BACK_OFF_MS = 1;

/** Takes one short turn. Returns the milliseconds until it wants the next, or Infinity. */
export type Task = () => number;

/** Gives tasks turns in rotation, and lets the event loop take messages between any two. */
export class Scheduler {
  /** A set keeps the order of insertion, which makes it the queue. */
  private readonly ready = new Set<Task>();
  private readonly sleeping = new Map<Task, NodeJS.Timeout>();
  private scheduled = false;

  constructor(private readonly mayRun: () => boolean) {}

  wake(task: Task): void {
    this.cancelSleep(task);
    this.ready.add(task);
    this.schedule();
  }

  remove(task: Task): void {
    this.cancelSleep(task);
    this.ready.delete(task);
  }

  private cancelSleep(task: Task): void {
    clearTimeout(this.sleeping.get(task));
    this.sleeping.delete(task);
  }

  private schedule(): void {
    if (this.scheduled || this.ready.size === 0) return;
    this.scheduled = true;
    setImmediate(() => this.turn());
  }

  private turn(): void {
    if (!this.mayRun()) {
      setTimeout(() => this.turn(), BACK_OFF_MS);
      return;
    }
    const [task] = this.ready;
    if (task) {
      this.ready.delete(task);
      const sleepMs = task();
      if (sleepMs === 0) this.ready.add(task);
      else if (sleepMs !== Infinity)
        this.sleeping.set(
          task,
          setTimeout(() => this.wake(task), sleepMs),
        );
    }
    this.scheduled = false;
    this.schedule();
  }
}
