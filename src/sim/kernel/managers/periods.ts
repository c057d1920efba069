/** The rate-monotonic manager. Times are kept in cycles. */
import * as v from 'valibot';
import type { ObjectView } from '../../debug/kernel-view.js';
import { count, fields, u32 } from '../../engine/saved-state.js';
import { Class, PeriodState, Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { objectFields } from '../core/objects.js';
import { State } from '../core/thread.js';
import { ObjectManager, type Calls, type Manager } from '../manager.js';

const PERIOD_STATUS = 0;
const MAX_U32 = 0xffff_ffff;
const STATUS_BYTES = 44;
const STATISTICS_BYTES = 104;
/** What RTEMS reports as the least time before there is any. */
const NO_MINIMUM = { seconds: 0x7fff_ffff, nanoseconds: 999_999_999 };

const spread = fields({ min: count, max: count, total: count });
const periodField = fields({
  ...objectFields,
  owner: u32,
  state: v.picklist(Object.values(PeriodState)),
  length: u32,
  postponedJobs: u32,
  startCycle: count,
  /** What the owner had used of the CPU then. */
  startCpuCycles: count,
  statistics: fields({ count: u32, missed: u32, cpu: spread, wall: spread }),
});

type Period = v.InferOutput<typeof periodField>;
type Spread = v.InferOutput<typeof spread>;

function noStatistics(): Period['statistics'] {
  const none = { min: Number.MAX_SAFE_INTEGER, max: 0, total: 0 };
  return { count: 0, missed: 0, cpu: { ...none }, wall: { ...none } };
}

function add(times: Spread, cycles: number): void {
  times.min = Math.min(times.min, cycles);
  times.max = Math.max(times.max, cycles);
  times.total = Math.min(times.total + cycles, Number.MAX_SAFE_INTEGER);
}

export class Periods extends ObjectManager<Period> implements Manager<'periods'> {
  readonly calls: Calls<'periods'> = {
    rtems_rate_monotonic_create: (a) => this.create(a.u32(0), a.word(1)),
    rtems_rate_monotonic_ident: (a) => this.identHere(a),
    rtems_rate_monotonic_cancel: (a) => this.withOwn(a.u32(0), (period) => this.cancel(period)),
    rtems_rate_monotonic_delete: (a) => this.with(a.u32(0), (period) => this.close(period)),
    rtems_rate_monotonic_period: (a) => this.withOwn(a.u32(0), (period) => this.next(period, a.u32(1))),
    rtems_rate_monotonic_get_status: (a) => this.getStatus(a.u32(0), a.word(1)),
    rtems_rate_monotonic_get_statistics: (a) => this.getStatistics(a.u32(0), a.word(1)),
    rtems_rate_monotonic_reset_statistics: (a) =>
      this.with(a.u32(0), (period) => this.resetStatistics(period)),
    rtems_rate_monotonic_reset_all_statistics: () => {
      this.kernel.charge(this.table.maximum);
      this.table.all().forEach((period) => this.resetStatistics(period));
    },
  };

  constructor(kernel: Kernel) {
    super(kernel, Class.PERIODS, 'periods', periodField);
  }

  expire(id: number): void {
    const { threads } = this.kernel;
    const period = this.table.get(id)!;
    const owner = threads.get(period.owner);
    if (owner && owner.states & State.waiting && owner.waitKind === 'period' && owner.waitObject === id) {
      threads.wake(owner, Status.SUCCESSFUL);
      return this.restart(period);
    }
    period.state = PeriodState.EXPIRED;
    period.postponedJobs = Math.min(period.postponedJobs + 1, MAX_U32);
    this.setDeadline(period);
  }

  protected override ownerOf({ owner }: Period): number {
    return owner;
  }

  protected details({ state, length, postponedJobs, statistics }: Period): ObjectView['details'] {
    const stateName = ['inactive', 'active', 'expired'][state]!;
    return {
      state: stateName,
      lengthTicks: length,
      postponedJobs,
      count: statistics.count,
      missedCount: statistics.missed,
    };
  }

  private withOwn(id: number, act: (period: Period) => Status): Status {
    const caller = this.kernel.threads.executing.id;
    return this.with(id, (period) => (period.owner === caller ? act(period) : Status.NOT_OWNER_OF_RESOURCE));
  }

  private create(name: number, out: number): Status {
    const status = this.checkNew(name, out);
    if (status) return status;
    if (!this.hasRoom()) return Status.TOO_MANY;
    this.open(name, 0, out, {
      owner: this.kernel.threads.executing.id,
      state: PeriodState.INACTIVE,
      ...{ length: 0, postponedJobs: 0, startCycle: 0, startCpuCycles: 0 },
      statistics: noStatistics(),
    });
    return Status.SUCCESSFUL;
  }

  private cancel(period: Period): Status {
    this.kernel.watchdogs.remove(period.id);
    period.state = PeriodState.INACTIVE;
    return Status.SUCCESSFUL;
  }

  private next(period: Period, length: number): Status {
    const { threads } = this.kernel;
    const { state } = period;
    if (length === PERIOD_STATUS) {
      if (state === PeriodState.INACTIVE) return Status.NOT_DEFINED;
      return state === PeriodState.EXPIRED ? Status.TIMEOUT : Status.SUCCESSFUL;
    }
    period.length = length;
    period.state = PeriodState.ACTIVE;
    if (state === PeriodState.INACTIVE) {
      period.postponedJobs = 0;
      this.restart(period);
      return Status.SUCCESSFUL;
    }
    const isLate = period.postponedJobs > 0;
    this.account(period, isLate);
    if (isLate) period.postponedJobs--;
    else threads.block(threads.executing, 'period', period.id, 0);
    return isLate ? Status.TIMEOUT : Status.SUCCESSFUL;
  }

  private restart(period: Period): void {
    period.startCycle = this.kernel.now();
    period.startCpuCycles = this.ownersCycles(period);
    this.setDeadline(period);
  }

  private setDeadline({ id, length }: Period): void {
    this.kernel.watchdogs.insert(id, 'ticks', this.kernel.time.ticks + Math.max(length, 1));
  }

  private ownersCycles({ owner }: Period): number {
    const thread = this.kernel.threads.get(owner);
    return thread ? this.kernel.dispatcher.cpuCycles(thread) : 0;
  }

  /** The wall time and the owner's CPU time since the period began. */
  private elapsed(period: Period): [wall: number, cpu: number] {
    if (period.state === PeriodState.INACTIVE) return [0, 0];
    const wall = this.kernel.now() - period.startCycle;
    return [Math.max(wall, 0), Math.max(this.ownersCycles(period) - period.startCpuCycles, 0)];
  }

  private account(period: Period, missed: boolean): void {
    const { statistics } = period;
    const [wall, cpu] = this.elapsed(period);
    statistics.count = (statistics.count + 1) >>> 0;
    statistics.missed = (statistics.missed + Number(missed)) >>> 0;
    add(statistics.cpu, cpu);
    add(statistics.wall, wall);
  }

  private resetStatistics(period: Period): Status {
    period.statistics = noStatistics();
    return Status.SUCCESSFUL;
  }

  private report(id: number, out: number, bytes: number, write: (period: Period) => void): Status {
    const { space } = this.kernel;
    if (!space.holdsWords(out) || !space.isWritable(out, bytes)) return Status.INVALID_ADDRESS;
    return this.with(id, (period) => {
      write(period);
      return Status.SUCCESSFUL;
    });
  }

  private getStatus(id: number, out: number): Status {
    const { space, time } = this.kernel;
    return this.report(id, out, STATUS_BYTES, (period) => {
      const times = this.elapsed(period).map((cycles) => time.duration(cycles));
      const writer = space.writer(out).u32(period.owner, period.state);
      writer.timespec(...times).u32(period.postponedJobs);
    });
  }

  private getStatistics(id: number, out: number): Status {
    const { space, time } = this.kernel;
    return this.report(id, out, STATISTICS_BYTES, ({ statistics }) => {
      const writer = space.writer(out).u32(statistics.count, statistics.missed);
      for (const { min, max, total } of [statistics.cpu, statistics.wall]) {
        writer.timespec(
          min > max ? NO_MINIMUM : time.duration(min),
          time.duration(max),
          time.duration(total),
        );
      }
    });
  }
}
