const BACK_OFF_MS = 1;
/** Short turns follow each other for this long before the event loop takes messages. */
const ROUND_MS = 2;
/**
 * Waking a board costs more than its clock tick does. So the more tasks sleep, the longer each sleeps at least, and it
 * then does the work of several ticks at once.
 */
const SLEEP_MS_FOR_EACH_SLEEPER = 0.25;
const MAX_LEAST_SLEEP_MS = 100;

/** Takes one short turn. Returns the milliseconds until it wants the next, or Infinity. */
export type Task = () => number;

/** Gives tasks turns in rotation, and lets the event loop take messages in between. */
export class Scheduler {
  /** Sets keep the order of insertion, which makes them queues. */
  private readonly woken = new Set<Task>();
  /** Those that used up their last turn. */
  private readonly busy = new Set<Task>();
  private readonly sleeping = new Map<Task, NodeJS.Timeout>();
  private scheduled = false;
  /** How many woken tasks go before the next busy one. */
  private passLeft = 0;

  constructor(private readonly mayRun: () => boolean) {}

  wake(task: Task): void {
    this.cancelSleep(task);
    if (!this.busy.has(task)) this.woken.add(task);
    this.schedule();
  }

  /** Gives it a turn at once. */
  runNow(task: Task): void {
    this.remove(task);
    this.turn(task);
    this.schedule();
  }

  remove(task: Task): void {
    this.cancelSleep(task);
    this.woken.delete(task);
    this.busy.delete(task);
  }

  private cancelSleep(task: Task): void {
    clearTimeout(this.sleeping.get(task));
    this.sleeping.delete(task);
  }

  private schedule(): void {
    if (this.scheduled || this.woken.size + this.busy.size === 0) return;
    this.scheduled = true;
    setImmediate(() => this.round());
  }

  /** A busy task has a turn after each pass through the woken ones, so neither kind can starve the other. */
  private round(): void {
    if (!this.mayRun()) {
      setTimeout(() => this.round(), BACK_OFF_MS);
      return;
    }
    const [busy] = this.busy;
    if (busy && (this.woken.size === 0 || this.passLeft <= 0)) {
      this.busy.delete(busy);
      this.turn(busy);
      this.passLeft = Math.max(1, this.woken.size);
    } else {
      const end = performance.now() + ROUND_MS;
      for (const task of this.woken) {
        this.woken.delete(task);
        this.turn(task);
        if (--this.passLeft === 0 || performance.now() >= end) break;
      }
    }
    this.scheduled = false;
    this.schedule();
  }

  private turn(task: Task): void {
    const sleepMs = task();
    if (sleepMs === Infinity || this.woken.has(task)) return;
    if (sleepMs === 0) return void this.busy.add(task);
    const leastMs = Math.min(
      (this.sleeping.size + this.woken.size) * SLEEP_MS_FOR_EACH_SLEEPER,
      MAX_LEAST_SLEEP_MS,
    );
    this.sleeping.set(
      task,
      setTimeout(() => this.wake(task), Math.ceil(Math.max(sleepMs, leastMs))),
    );
  }
}
