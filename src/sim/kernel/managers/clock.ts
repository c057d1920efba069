/** The clock manager: the time of day, ticks, sleeps, and what happens when a deadline expires. */
import { flag, loadState, saveState, type SavedState } from '../../engine/saved-state.js';
import { Clock, Mode, Status } from '../abi/constants.js';
import type { Timespec } from '../core/address-space.js';
import { readTimeOfDay, TIME_OF_DAY_BYTES, writeTimeOfDay } from '../core/calendar.js';
import type { Kernel } from '../core/kernel.js';
import { State, type Thread } from '../core/thread.js';
import type { Calls, Manager } from '../manager.js';
import type { Periods } from './periods.js';
import type { Timers } from './timers.js';

const NS_PER_MICROSECOND = 1000;
const CYCLES_PER_EXPIRY = 50;
const SECONDS_BYTES = 8;
/** Whether the tick under way has yet to be counted against the executing thread's time slice. */
const FORMAT = { version: 1, fields: flag };

/** The second at which a time of day lies in the future, or else the status that says what is wrong with it. */
export function futureSecond(kernel: Kernel, address: number): { second: number } | Status {
  const { space, time } = kernel;
  if (!time.isSet) return Status.NOT_DEFINED;
  if (!isTimeOfDay(kernel, address)) return Status.INVALID_ADDRESS;
  const when = readTimeOfDay(space, address, 0);
  const isAhead = when && when.seconds > time.timeOfDay(kernel.now()).seconds;
  return isAhead ? { second: when.seconds } : Status.INVALID_CLOCK;
}

function isTimeOfDay({ space }: Kernel, address: number): boolean {
  return address % 4 === 0 && space.isReadable(address, TIME_OF_DAY_BYTES);
}

export class ClockManager implements Manager<'clock'> {
  private sliceDue = false;

  readonly calls: Calls<'clock'> = {
    _TOD_Set: (a) => this.set(a.word(0)),
    rtems_clock_get_tod: (a) => this.get(a.word(0)),
    rtems_task_wake_when: (a) => this.wakeWhen(a.word(0)),
    _TOD_Is_set: () => Number(this.kernel.time.isSet),
    _Timecounter_Get: (a) => void this.kernel.space.writer(a.word(1)).timespec(this.read(a.u32(0))),
    _Thread_Sleep: (a) => this.sleep(a.word(0)),
    _Watchdog_Tick: (a) => this.tick(a.word(0)),
    _Watchdog_Next_routine: (a) => this.nextRoutine(a.word(0)),
  };

  constructor(
    private readonly kernel: Kernel,
    private readonly timers: Timers,
    private readonly periods: Periods,
  ) {}

  save(): SavedState {
    return saveState(FORMAT, this.sliceDue);
  }

  load(part: string, saved: unknown): void {
    this.sliceDue = loadState(part, FORMAT, saved);
  }

  private get tickNs(): number {
    return Math.max(this.kernel.config.microseconds_per_tick, 1) * NS_PER_MICROSECOND;
  }

  private set(address: number): Status {
    const { kernel } = this;
    if (!isTimeOfDay(kernel, address)) return Status.INVALID_ADDRESS;
    const now = readTimeOfDay(kernel.space, address, this.tickNs);
    if (!now) return Status.INVALID_CLOCK;
    kernel.time.setTimeOfDay(kernel.now(), now);
    return Status.SUCCESSFUL;
  }

  private get(address: number): Status {
    const { space, time } = this.kernel;
    if (!space.holdsU32(address) || !space.isWritable(address, TIME_OF_DAY_BYTES))
      return Status.INVALID_ADDRESS;
    if (!time.isSet) return Status.NOT_DEFINED;
    writeTimeOfDay(space, address, this.read(Clock.REALTIME), this.tickNs);
    return Status.SUCCESSFUL;
  }

  private read(clock: number): Timespec {
    const { time } = this.kernel;
    const isCoarse = clock === Clock.COARSE_UPTIME || clock === Clock.COARSE_REALTIME;
    const cycle = isCoarse ? time.tickCycle : this.kernel.now();
    if (clock === Clock.BOOT_TIME) return time.boot;
    return clock === Clock.UPTIME || clock === Clock.COARSE_UPTIME
      ? time.duration(cycle)
      : time.timeOfDay(cycle);
  }

  private wakeWhen(address: number): Status {
    const { threads, watchdogs } = this.kernel;
    const when = futureSecond(this.kernel, address);
    if (typeof when === 'number') return when;
    threads.block(threads.executing, 'time', 0, 0);
    watchdogs.insert(threads.executing.id, 'seconds', when.second);
    return Status.SUCCESSFUL;
  }

  /** Ends at the first tick at which the `struct timespec` has passed. */
  private sleep(address: number): void {
    const { kernel } = this;
    const { threads, space, time } = kernel;
    const cycles = time.cycles({
      seconds: space.i64(address),
      nanoseconds: space.word(address + SECONDS_BYTES),
    });
    threads.checkMayBlock(threads.executing);
    if (!(cycles > 0)) return threads.yield(threads.executing);
    threads.block(threads.executing, 'time', 0, 0);
    kernel.watchdogs.insert(threads.executing.id, 'cycles', kernel.now() + cycles);
  }

  private tick(out: number): number {
    const { time } = this.kernel;
    time.ticks++;
    time.tickCycle = this.kernel.now();
    this.sliceDue = true;
    return this.nextRoutine(out);
  }

  /** Works through the expired deadlines. Returns 1, having described the call at `out`, at a timer's routine. */
  private nextRoutine(out: number): number {
    const { kernel, timers } = this;
    for (let id = this.takeExpired(); id !== 0; id = this.takeExpired()) {
      kernel.charge(CYCLES_PER_EXPIRY);
      const thread = kernel.threads.find(id);
      if (thread) this.timeOut(thread);
      else if (this.periods.table.get(id)) this.periods.expire(id);
      else if (timers.expire(id, out)) return 1;
    }
    if (this.sliceDue) this.useSlice(kernel.threads.executing);
    this.sliceDue = false;
    return 0;
  }

  private takeExpired(): number {
    const { watchdogs, time } = this.kernel;
    return (
      watchdogs.takeExpired('ticks', time.ticks) ||
      watchdogs.takeExpired('cycles', time.tickCycle) ||
      watchdogs.takeExpired('seconds', this.read(Clock.REALTIME).seconds)
    );
  }

  private timeOut(thread: Thread): void {
    const { threads, remote } = this.kernel;
    if (!(thread.states & State.waiting)) return;
    if (thread.waitKind === 'reply') remote.cancel(thread);
    threads.wake(thread, thread.waitKind === 'time' ? Status.SUCCESSFUL : Status.TIMEOUT);
  }

  private useSlice(thread: Thread): void {
    if (!(thread.modes & Mode.TIMESLICE) || !thread.isPreemptible || thread.states !== 0) return;
    if (thread.sliceLeft > 1) return void thread.sliceLeft--;
    this.kernel.threads.yield(thread);
    thread.sliceLeft = this.kernel.config.ticks_per_timeslice;
  }
}
