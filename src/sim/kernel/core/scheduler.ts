/** The deterministic priority scheduler: a ring of ready threads for each priority, and a two-level bit map of them. */
import { isInternal } from './objects.js';
import { LOWEST_PRIORITY, type Thread } from './thread.js';

const GROUP_SHIFT = 4;
const GROUP_MASK = (1 << GROUP_SHIFT) - 1;
/** The first priority of a group has the top bit, so that counting leading zeros finds it. */
const TOP_BIT = 1 << 31;

export class Scheduler {
  private readonly heads: (Thread | undefined)[] = Array.from({ length: LOWEST_PRIORITY + 1 });
  private major = 0;
  private readonly minor = new Int32Array(GROUP_MASK + 1);

  /** The receive server takes the CPU even from a thread that is not preemptible, and then gives it back. */
  displaced: Thread | undefined = undefined;

  /** `heir` is the thread that should run. A thread that is not preemptible stays it until it blocks or yields. */
  constructor(public heir: Thread) {}

  /** In the order in which they would run. */
  readyThreads(): Thread[] {
    const threads: Thread[] = [];
    for (const head of this.heads) {
      for (let thread = head; thread; thread = thread.next === head ? undefined : thread.next)
        threads.push(thread);
    }
    return threads;
  }

  unblock(thread: Thread): void {
    this.append(thread);
    const { heir } = this;
    if (heir.states !== 0 || (thread.priority < heir.priority && heir.isPreemptible)) {
      this.heir = thread;
    } else if (thread.priority === 0 && !heir.isPreemptible && isInternal(thread.id)) {
      this.displaced = heir;
      this.heir = thread;
    }
  }

  /** If no thread is left ready, the heir stays as it is. */
  block(thread: Thread): void {
    this.extract(thread);
    if (thread === this.displaced) this.displaced = undefined;
    if (thread !== this.heir || this.major === 0) return;
    this.heir = this.displaced ?? this.highest();
    this.displaced = undefined;
  }

  yield(thread: Thread): void {
    this.extract(thread);
    this.append(thread);
    this.heir = this.highest();
  }

  /** `first` puts it ahead of its new equals, as when it gives up a priority that it had borrowed. */
  changePriority(thread: Thread, priority: number, first: boolean): void {
    this.extract(thread);
    thread.priority = priority;
    this.append(thread);
    if (first) this.heads[priority] = thread;
    this.schedule();
  }

  schedule(): void {
    if (this.heir.isPreemptible && this.major !== 0) this.heir = this.highest();
  }

  append(thread: Thread): void {
    const { priority } = thread;
    const head = this.heads[priority];
    if (head) {
      thread.next = head;
      thread.previous = head.previous;
      head.previous.next = thread;
      head.previous = thread;
      return;
    }
    this.heads[priority] = thread.next = thread.previous = thread;
    this.minor[priority >> GROUP_SHIFT]! |= TOP_BIT >>> (priority & GROUP_MASK);
    this.major |= TOP_BIT >>> (priority >> GROUP_SHIFT);
  }

  private extract(thread: Thread): void {
    const { priority, next, previous } = thread;
    if (next !== thread) {
      next.previous = previous;
      previous.next = next;
      if (this.heads[priority] === thread) this.heads[priority] = next;
      return;
    }
    const group = priority >> GROUP_SHIFT;
    this.heads[priority] = undefined;
    this.minor[group]! &= ~(TOP_BIT >>> (priority & GROUP_MASK));
    if (this.minor[group] === 0) this.major &= ~(TOP_BIT >>> group);
  }

  private highest(): Thread {
    const group = Math.clz32(this.major);
    return this.heads[(group << GROUP_SHIFT) + Math.clz32(this.minor[group]!)]!;
  }
}
