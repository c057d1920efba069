/** What the PPS driver needs of the board's pulse sources. */
import { Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { QueueKey } from '../core/thread-queues.js';
import type { Manager } from '../manager.js';

export function pulseManager({ host, space, time, queues, threads }: Kernel): Manager<'pulses'> {
  /** Stores the time of day of the latest edge, and returns how many edges there have been. */
  function getCapture(index: number, out: number): number {
    const state = host.pulseSources[index]?.state;
    if (state) space.writer(out).timespec(time.timeOfDay(state.captureCycle));
    return (state?.count ?? 0) >>> 0;
  }

  return {
    calls: {
      _Pulse_Get_line: (a) => host.pulseSources[a.u32(0)]?.irq ?? 0,
      _Pulse_Get_capture: (a) => getCapture(a.u32(0), a.word(1)),
      _Pulse_Wait: (a) =>
        queues.wait(
          queues.open(QueueKey.pulse, { byPriority: false }),
          threads.executing,
          'other',
          0,
          a.u32(0),
        ),
      _Pulse_Wake_all: () => queues.close(QueueKey.pulse, Status.SUCCESSFUL),
    },
  };
}
