/** The timer manager. A routine runs in the clock's interrupt, or in the timer server's task. */
import * as v from 'valibot';
import type { ObjectView } from '../../debug/kernel-view.js';
import { checkSaved, fields, list, u32, type SavedState } from '../../engine/saved-state.js';
import { Class, Status, SystemEvent, TimerClass } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { MAX_INDEX, objectFields } from '../core/objects.js';
import { wordField } from '../core/thread.js';
import { ObjectManager, type Calls, type Manager } from '../manager.js';
import type { Arguments } from '../port.js';
import { futureSecond } from './clock.js';
import type { Events } from './events.js';

const INFORMATION_WORDS = 4;
const ON_TASK = TimerClass.INTERVAL_ON_TASK - TimerClass.INTERVAL;

const timerField = fields({
  ...objectFields,
  timerClass: v.picklist(Object.values(TimerClass)),
  routine: wordField,
  dataHigh: u32,
  dataLow: u32,
  /** In ticks or in seconds, as the class says. */
  initial: u32,
  startTime: u32,
  stopTime: u32,
});

const serverField = fields({ timers: v.unknown(), server: u32, pending: list(u32, 0, MAX_INDEX) });

type Timer = v.InferOutput<typeof timerField>;

export class Timers extends ObjectManager<Timer> implements Manager<'timers'> {
  /** The id of the server's task, or 0. */
  private server = 0;
  /** The timers whose routines the server has yet to call, in order. */
  private pending = new Set<number>();

  readonly calls: Calls<'timers'> = {
    rtems_timer_create: (a) => this.create(a.u32(0), a.word(1)),
    rtems_timer_ident: (a) => this.identHere(a),
    rtems_timer_delete: (a) => this.with(a.u32(0), (timer) => this.stop(timer) || this.close(timer)),
    rtems_timer_cancel: (a) => this.with(a.u32(0), (timer) => this.stop(timer)),
    rtems_timer_reset: (a) => this.with(a.u32(0), (timer) => this.reset(timer)),
    rtems_timer_fire_after: (a) => this.fireAfter(a, TimerClass.INTERVAL),
    rtems_timer_fire_when: (a) => this.fireWhen(a, TimerClass.TIME_OF_DAY),
    rtems_timer_server_fire_after: (a) =>
      this.server ? this.fireAfter(a, TimerClass.INTERVAL_ON_TASK) : Status.INCORRECT_STATE,
    rtems_timer_server_fire_when: (a) =>
      this.server ? this.fireWhen(a, TimerClass.TIME_OF_DAY_ON_TASK) : Status.INCORRECT_STATE,
    rtems_timer_get_information: (a) => this.getInformation(a.u32(0), a.word(1)),
    _Timer_Server_set: (a) => void (this.server = a.u32(0)),
    _Timer_Server_next_routine: (a) => this.nextForServer(a.word(0)),
  };

  constructor(
    kernel: Kernel,
    private readonly events: Events,
  ) {
    super(kernel, Class.TIMERS, 'timers', timerField);
  }

  /** Returns whether it has described a routine at `out`, which the caller must call. */
  expire(id: number, out: number): boolean {
    const timer = this.table.get(id);
    if (!timer) return false;
    timer.stopTime = this.kernel.time.ticks >>> 0;
    if (!(timer.timerClass & ON_TASK)) {
      this.describe(timer, out);
      return true;
    }
    this.pending.add(id);
    const server = this.kernel.threads.get(this.server);
    if (server) this.events.post(server, SystemEvent.SERVER, true);
    return false;
  }

  override save(): SavedState {
    return { version: 1, fields: { timers: super.save(), server: this.server, pending: [...this.pending] } };
  }

  override load(part: string, saved: unknown): void {
    const checked = checkSaved(part, fields({ version: v.literal(1), fields: serverField }), saved);
    const { timers, server, pending } = checked.fields;
    super.load(part, timers);
    this.server = server;
    this.pending = new Set(pending);
  }

  protected details({ id, timerClass, routine }: Timer): ObjectView['details'] {
    const watchdog = this.kernel.watchdogs.get(id);
    return {
      class: `TIMER_${Object.entries(TimerClass).find(([, value]) => value === timerClass)![0]}`,
      active: watchdog !== undefined,
      remainingTicks: watchdog?.base === 'ticks' ? watchdog.due - this.kernel.time.ticks : null,
      routine: this.addressText(routine),
    };
  }

  private create(name: number, out: number): Status {
    const status = this.checkNew(name, out);
    if (status) return status;
    if (!this.hasRoom()) return Status.TOO_MANY;
    const times = { initial: 0, startTime: 0, stopTime: 0 };
    this.open(name, 0, out, {
      timerClass: TimerClass.DORMANT,
      routine: 0,
      dataHigh: 0,
      dataLow: 0,
      ...times,
    });
    return Status.SUCCESSFUL;
  }

  private stop(timer: Timer): Status {
    const { watchdogs, time } = this.kernel;
    if (watchdogs.get(timer.id)) timer.stopTime = time.ticks >>> 0;
    watchdogs.remove(timer.id);
    this.pending.delete(timer.id);
    return Status.SUCCESSFUL;
  }

  private reset(timer: Timer): Status {
    if (!isInterval(timer.timerClass)) return Status.NOT_DEFINED;
    this.stop(timer);
    this.kernel.watchdogs.insert(timer.id, 'ticks', this.kernel.time.ticks + Math.max(timer.initial, 1));
    return Status.SUCCESSFUL;
  }

  private fireAfter(args: Arguments, timerClass: Timer['timerClass']): Status {
    const ticks = args.u32(1);
    if (ticks === 0) return Status.INVALID_NUMBER;
    if (args.word(2) === 0) return Status.INVALID_ADDRESS;
    return this.with(args.u32(0), (timer) => this.reset(this.arm(timer, args, timerClass, ticks)));
  }

  private fireWhen(args: Arguments, timerClass: Timer['timerClass']): Status {
    const { kernel } = this;
    if (kernel.time.isSet && args.word(2) === 0) return Status.INVALID_ADDRESS;
    const when = futureSecond(kernel, args.word(1));
    if (typeof when === 'number') return when;
    return this.with(args.u32(0), (timer) => {
      this.stop(this.arm(timer, args, timerClass, when.second - kernel.time.timeOfDay(kernel.now()).seconds));
      kernel.watchdogs.insert(timer.id, 'seconds', when.second);
      return Status.SUCCESSFUL;
    });
  }

  private arm(timer: Timer, args: Arguments, timerClass: Timer['timerClass'], initial: number): Timer {
    timer.timerClass = timerClass;
    timer.routine = args.word(2);
    timer.dataHigh = args.high(3);
    timer.dataLow = args.u32(3);
    timer.initial = initial >>> 0;
    timer.startTime = this.kernel.time.ticks >>> 0;
    return timer;
  }

  private getInformation(id: number, out: number): Status {
    const { space } = this.kernel;
    if (!space.holdsU32(out) || !space.isWritable(out, 4 * INFORMATION_WORDS)) return Status.INVALID_ADDRESS;
    return this.with(id, ({ timerClass, initial, startTime, stopTime }) => {
      space.writer(out).u32(timerClass, initial, startTime, stopTime);
      return Status.SUCCESSFUL;
    });
  }

  private nextForServer(out: number): number {
    for (const id of this.pending) {
      this.pending.delete(id);
      const timer = this.table.get(id);
      if (!timer) continue;
      this.describe(timer, out);
      return 1;
    }
    return 0;
  }

  /** Fills a `Timer_Call`. */
  private describe({ id, routine, dataHigh, dataLow }: Timer, out: number): void {
    this.kernel.space.writer(out).word(routine).halves(dataHigh, dataLow).u32(id);
  }
}

function isInterval(timerClass: number): boolean {
  return timerClass === TimerClass.INTERVAL || timerClass === TimerClass.INTERVAL_ON_TASK;
}
