/** Carries out the requests of other nodes. */
import { Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import type { Operation } from '../core/remote.js';
import type { Thread } from '../core/thread.js';
import type { Events } from '../managers/events.js';
import type { Messages } from '../managers/messages.js';
import type { Partitions } from '../managers/partitions.js';
import type { Semaphores } from '../managers/semaphores.js';
import type { Signals } from '../managers/signals.js';
import type { Tasks } from '../managers/tasks.js';
import { HEADER_BYTES, VALUE_OFFSET, type Packet } from './packets.js';

export interface Services {
  readonly tasks: Tasks;
  readonly events: Events;
  readonly signals: Signals;
  readonly semaphores: Semaphores;
  readonly messages: Messages;
  readonly partitions: Partitions;
}

/**
 * The packet lies at `address`, and the value for the reply is left in it. `proxy` stands for the requesting task, and
 * may be made to wait. The object is on this node, or does not exist.
 */
export function serve(
  { threads, space }: Kernel,
  { tasks, events, signals, semaphores, messages, partitions }: Services,
  { purpose, id, value, timeout, data }: Packet & { purpose: Operation },
  address: number,
  proxy: Thread,
): Status {
  const out = address + VALUE_OFFSET;
  const message = address + HEADER_BYTES;
  switch (purpose) {
    case 'taskSuspend':
      return tasks.suspend(id);
    case 'taskResume':
      return tasks.resume(id);
    case 'taskSetPriority': {
      const thread = threads.get(id);
      if (!thread) return Status.INVALID_ID;
      space.setU32(out, thread.priority);
      return tasks.changePriority(thread, value);
    }
    case 'eventSend':
      return events.send(id, value);
    case 'signalSend':
      return signals.send(id, value);
    case 'semaphoreObtain':
      return semaphores.obtain(proxy, id, value, timeout);
    case 'semaphoreRelease':
      return semaphores.release(proxy.id, id);
    case 'messageSend':
    case 'messageUrgent':
      return messages.send(id, message, data.length, purpose === 'messageUrgent');
    case 'messageBroadcast':
      return messages.broadcast(id, message, data.length, out);
    case 'messageReceive':
      return messages.receive(proxy, id, 0, 0, value, timeout);
    case 'messagePending':
    case 'messageFlush':
      return messages.count(id, out, purpose === 'messageFlush');
    case 'partitionGet': {
      const partition = partitions.table.get(id);
      const buffer = partition ? partitions.take(partition) : 0;
      space.setU32(out, buffer);
      return partition ? (buffer ? Status.SUCCESSFUL : Status.UNSATISFIED) : Status.INVALID_ID;
    }
    case 'partitionReturn':
      return partitions.returnBuffer(id, value);
  }
}
