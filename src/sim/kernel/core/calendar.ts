/** `rtems_time_of_day`, which covers the years from 1988 to 2099. */
import { NS_PER_SECOND } from '../../units.js';
import type { AddressSpace, Timespec } from './address-space.js';

export const TIME_OF_DAY_BYTES = 28;

const FIRST_YEAR = 1988;
const LAST_YEAR = 2099;
const EPOCH_YEAR = 1970;
const MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const FEBRUARY = 2;
const MINUTE = 60;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const isLeap = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
const daysInYear = (year: number): number => (isLeap(year) ? 366 : 365);
const daysInMonth = (year: number, month: number): number =>
  (MONTH_DAYS[month - 1] ?? 0) + Number(month === FEBRUARY && isLeap(year));

/** Undefined if it is no valid time. With a `tickNs` of 0, the ticks are ignored. */
export function readTimeOfDay(space: AddressSpace, address: number, tickNs: number): Timespec | undefined {
  const field = (index: number): number => space.u32(address + 4 * index);
  const [year, month, day, hour, minute, second] = [
    field(0),
    field(1),
    field(2),
    field(3),
    field(4),
    field(5),
  ];
  const nanoseconds = field(6) * tickNs;
  const isDate = year >= FIRST_YEAR && year <= LAST_YEAR && day >= 1 && day <= daysInMonth(year, month);
  if (!isDate || hour * HOUR >= DAY || minute >= MINUTE || second >= MINUTE) return undefined;
  if (nanoseconds + tickNs > NS_PER_SECOND && nanoseconds > 0) return undefined;

  let days = day - 1;
  for (let earlier = EPOCH_YEAR; earlier < year; earlier++) days += daysInYear(earlier);
  for (let earlier = 1; earlier < month; earlier++) days += daysInMonth(year, earlier);
  return { seconds: days * DAY + hour * HOUR + minute * MINUTE + second, nanoseconds };
}

export function writeTimeOfDay(space: AddressSpace, address: number, time: Timespec, tickNs: number): void {
  let days = Math.floor(time.seconds / DAY);
  const rest = time.seconds - days * DAY;
  let year = EPOCH_YEAR;
  let month = 1;
  while (days >= daysInYear(year)) days -= daysInYear(year++);
  while (days >= daysInMonth(year, month)) days -= daysInMonth(year, month++);
  const clock = [Math.floor(rest / HOUR), Math.floor((rest % HOUR) / MINUTE), rest % MINUTE];
  space.writer(address).u32(year, month, days + 1, ...clock, Math.floor(time.nanoseconds / tickNs));
}
