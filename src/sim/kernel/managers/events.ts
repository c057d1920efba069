/** The event manager, with the second set of events that RTEMS keeps for the system's use. */
import { Option, Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { State, type Thread } from '../core/thread.js';
import { notLocal, type Calls, type Manager } from '../manager.js';

const PENDING_EVENTS = 0;

/** The events that a receive takes from `pending`, or 0 if it is not satisfied. */
function seized(pending: number, wanted: number, options: number): number {
  const found = (pending & wanted) >>> 0;
  return found === wanted || options & Option.EVENT_ANY ? found : 0;
}

function setPending(thread: Thread, isSystem: boolean, events: number): void {
  if (isSystem) thread.systemEvents = events >>> 0;
  else thread.events = events >>> 0;
}

export class Events implements Manager<'events'> {
  readonly calls: Calls<'events'> = {
    rtems_event_send: (a) => this.send(a.u32(0), a.u32(1)),
    rtems_event_receive: (a) => this.receive(a.u32(0), a.u32(1), a.u32(2), a.word(3), false),
    rtems_event_system_send: (a) => this.sendSystem(a.u32(0), a.u32(1)),
    rtems_event_system_receive: (a) => this.receive(a.u32(0), a.u32(1), a.u32(2), a.word(3), true),
  };

  constructor(private readonly kernel: Kernel) {}

  send(id: number, events: number): Status {
    const { threads, remote } = this.kernel;
    const thread = threads.get(id);
    return thread ? this.post(thread, events, false) : remote.request('eventSend', id, { value: events });
  }

  post(thread: Thread, events: number, isSystem: boolean): Status {
    const pending = (isSystem ? thread.systemEvents : thread.events) | events;
    const waits = thread.states & State.waiting && thread.waitKind === (isSystem ? 'systemEvent' : 'event');
    const taken = waits ? seized(pending, thread.waitValue, thread.waitOptions) : 0;
    setPending(thread, isSystem, pending & ~taken);
    if (taken !== 0) {
      this.kernel.space.setU32(thread.waitOut, taken);
      this.kernel.threads.wake(thread, Status.SUCCESSFUL);
    }
    return Status.SUCCESSFUL;
  }

  private sendSystem(id: number, events: number): Status {
    const thread = this.kernel.threads.get(id);
    return thread ? this.post(thread, events, true) : notLocal(this.kernel, id);
  }

  private receive(wanted: number, options: number, ticks: number, out: number, isSystem: boolean): Status {
    const { threads, space } = this.kernel;
    if (!space.holdsU32(out)) return Status.INVALID_ADDRESS;
    const thread = threads.executing;
    const pending = isSystem ? thread.systemEvents : thread.events;
    if (wanted === PENDING_EVENTS) {
      space.setU32(out, pending);
      return Status.SUCCESSFUL;
    }
    const taken = seized(pending, wanted, options);
    if (taken !== 0 || options & Option.NO_WAIT) {
      setPending(thread, isSystem, pending & ~taken);
      space.setU32(out, pending & wanted);
      return taken !== 0 ? Status.SUCCESSFUL : Status.UNSATISFIED;
    }
    threads.block(thread, isSystem ? 'systemEvent' : 'event', 0, ticks);
    thread.waitValue = wanted;
    thread.waitOptions = options;
    thread.waitOut = out;
    return Status.SUCCESSFUL;
  }
}
