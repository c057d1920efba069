/** The signal manager. The dispatcher calls the handler. */
import { Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import type { Calls, Manager } from '../manager.js';

export class Signals implements Manager<'signals'> {
  readonly calls: Calls<'signals'> = {
    rtems_signal_catch: (a) => this.catch(a.word(0), a.u32(1)),
    rtems_signal_send: (a) => this.send(a.u32(0), a.u32(1)),
  };

  constructor(private readonly kernel: Kernel) {}

  send(id: number, signals: number): Status {
    const { threads, remote } = this.kernel;
    if (signals === 0) return Status.INVALID_NUMBER;
    const thread = threads.get(id);
    if (!thread) return remote.request('signalSend', id, { value: signals });
    if (thread.signalHandler === 0) return Status.NOT_DEFINED;
    thread.signals = (thread.signals | signals) >>> 0;
    return Status.SUCCESSFUL;
  }

  private catch(handler: number, modes: number): Status {
    const thread = this.kernel.threads.executing;
    thread.signalHandler = handler;
    thread.signalModes = modes;
    if (handler === 0) thread.signals = 0;
    return Status.SUCCESSFUL;
  }
}
