/** Ticks, uptime and the time of day. Uptime is the board's cycle count. */
import type * as v from 'valibot';
import { count, fields, flag, integer } from '../../engine/saved-state.js';
import { NS_PER_SECOND } from '../../units.js';
import { normalized, type Timespec } from './address-space.js';

/** 1988-01-01, where RTEMS's time of day starts. */
const FIRST_SECOND = 567_993_600;

export const timeField = fields({
  ticks: count,
  tickCycle: count,
  isSet: flag,
  /** The time of day at cycle 0. */
  boot: fields({ seconds: integer(-(2 ** 40), 2 ** 40), nanoseconds: integer(0, NS_PER_SECOND - 1) }),
});

type SavedTime = v.InferOutput<typeof timeField>;

export class Time {
  ticks = 0;
  /** When the latest tick came. */
  tickCycle = 0;
  isSet = false;
  boot: Timespec = { seconds: FIRST_SECOND, nanoseconds: 0 };

  constructor(readonly clockHz: number) {}

  duration(cycles: number): Timespec {
    const seconds = Math.floor(cycles / this.clockHz);
    // The clock is a whole number of MHz, so this stays exact.
    const nanoseconds = Math.floor(((cycles - seconds * this.clockHz) * 1000) / (this.clockHz / 1e6));
    return { seconds, nanoseconds };
  }

  nanoseconds(cycles: number): number {
    const { seconds, nanoseconds } = this.duration(cycles);
    return seconds * NS_PER_SECOND + nanoseconds;
  }

  /** Rounds up. */
  cycles({ seconds, nanoseconds }: Timespec): number {
    return seconds * this.clockHz + Math.ceil((nanoseconds * (this.clockHz / 1e6)) / 1000);
  }

  timeOfDay(cycle: number): Timespec {
    const uptime = this.duration(cycle);
    return normalized(this.boot.seconds + uptime.seconds, this.boot.nanoseconds + uptime.nanoseconds);
  }

  setTimeOfDay(cycle: number, { seconds, nanoseconds }: Timespec): void {
    const uptime = this.duration(cycle);
    this.boot = normalized(seconds - uptime.seconds, nanoseconds - uptime.nanoseconds);
    this.isSet = true;
  }

  save(): SavedTime {
    const { ticks, tickCycle, isSet, boot } = this;
    return { ticks, tickCycle, isSet, boot };
  }

  load(saved: SavedTime): void {
    Object.assign(this, saved);
  }
}
