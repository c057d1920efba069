/** What is due to happen, as plain data. A board has a handful of events at a time, so a sorted list serves. */
import { count, fields, integer, type Field } from './saved-state.js';
import * as v from 'valibot';

export interface ScheduledEvent {
  cycle: number;
  /** The name of the device that it is for. */
  owner: string;
  tag: number;
}

export const scheduledEvent: Field<ScheduledEvent> = fields({
  cycle: count,
  owner: v.string(),
  tag: integer(0, 0xffff),
});

export class EventQueue {
  /** Events of one cycle are in the order in which they were scheduled. */
  events: ScheduledEvent[] = [];

  get nextCycle(): number {
    return this.events[0]?.cycle ?? Infinity;
  }

  schedule(event: ScheduledEvent): void {
    this.cancel(event.owner, event.tag);
    const before = this.events.findLastIndex((other) => other.cycle <= event.cycle);
    this.events.splice(before + 1, 0, event);
  }

  cancel(owner: string, tag: number): void {
    const index = this.events.findIndex((event) => event.owner === owner && event.tag === tag);
    if (index >= 0) this.events.splice(index, 1);
  }

  takeDue(cycle: number): ScheduledEvent | undefined {
    return this.nextCycle <= cycle ? this.events.shift() : undefined;
  }
}
