/** The objects of the Classic API, other than tasks. */
import { GuestValue } from '../../debug/guest-value.js';
import type { ObjectClass, ObjectView } from '../../debug/kernel-view.js';
import { hex } from '../../hex.js';
import type { RtemsKernel } from './kernel.js';
import { inServiceOrder, objectName, ownerOf } from './thread-queue.js';
import { type Thread, unmapPriority } from './thread.js';
import { isScheduled, ticksUntil } from './watchdog.js';

type Details = ObjectView['details'];

interface ClassLayout {
  /** The name of its `Objects_Information`. */
  readonly table: string;
  readonly type: string;
  /** Directives that create one. */
  readonly creators: readonly string[];
  /** The path to its `Thread_queue_Queue`. */
  readonly queue?: string;
  details(object: GuestValue, kernel: RtemsKernel): Details;
}

/** By `Semaphore_Variant`. */
const SEMAPHORE_VARIANTS = [
  { type: 'binary', protocol: 'inherit' },
  { type: 'binary', protocol: 'ceiling' },
  { type: 'binary', protocol: 'none' },
  { type: 'simpleBinary', protocol: 'none' },
  { type: 'counting', protocol: 'none' },
  { type: 'binary', protocol: 'mrsp' },
];
/** RTEMS 6 keeps the variant and the discipline in the unused link of the object's chain node. */
const SemaphoreFlag = { variant: 0x7, fifo: 0x8 };
const RTEMS_BARRIER_AUTOMATIC_RELEASE = 0x200;
const PERIOD_STATES = ['inactive', 'active', 'expired'];
const TIMER_OF_TIME_OF_DAY = /TIME_OF_DAY/;

const known = (object: GuestValue, path: string): number | null => object.number(path) ?? null;

function address(object: GuestValue, path: string): string | null {
  const pointer = object.member(path);
  const value = pointer?.unsigned();
  return value === undefined ? null : hex(value, 2 * pointer!.type.size!);
}

function semaphoreDetails(semaphore: GuestValue): Details {
  const flags = semaphore.number('Object.Node.previous') ?? 0;
  const variant = SEMAPHORE_VARIANTS[semaphore.number('variant') ?? flags & SemaphoreFlag.variant];
  const isFifo = semaphore.number('discipline') ?? flags & SemaphoreFlag.fifo;
  const isMutex = variant?.type === 'binary';
  const isHeld = Boolean(semaphore.number('Core_control.Wait_queue.Queue.owner'));
  const nested =
    variant?.protocol === 'mrsp' ? 0 : semaphore.number('Core_control.Mutex.Recursive.nest_level');
  const ceiling = semaphore.member('Core_control.Mutex.Priority_ceiling.priority');
  return {
    type: variant?.type ?? null,
    protocol: variant?.protocol ?? null,
    discipline: isFifo ? 'fifo' : 'priority',
    count: isMutex ? Number(!isHeld) : known(semaphore, 'Core_control.Semaphore.count'),
    nestLevel: isMutex && isHeld ? 1 + (nested ?? 0) : 0,
    ceiling: variant?.protocol === 'ceiling' ? unmapPriority(ceiling) : null,
  };
}

function discipline(kernel: RtemsKernel, operations: number | undefined): string {
  return operations === kernel.layout.address('_Thread_queue_Operations_FIFO') ? 'fifo' : 'priority';
}

function timerDetails(timer: GuestValue, kernel: RtemsKernel): Details {
  const watchdog = timer.member('Ticker');
  const timerClass = timer.member('the_class')?.enumerator() ?? null;
  return {
    class: timerClass,
    active: isScheduled(watchdog),
    remainingTicks: TIMER_OF_TIME_OF_DAY.test(timerClass ?? '') ? null : ticksUntil(kernel, watchdog),
    routine: address(timer, 'routine'),
  };
}

const CLASSES: Record<ObjectClass, ClassLayout> = {
  semaphores: {
    table: '_Semaphore_Information',
    type: 'Semaphore_Control',
    creators: ['rtems_semaphore_create'],
    queue: 'Core_control.Wait_queue.Queue',
    details: semaphoreDetails,
  },
  messageQueues: {
    table: '_Message_queue_Information',
    type: 'Message_queue_Control',
    creators: ['rtems_message_queue_create', 'rtems_message_queue_construct'],
    queue: 'message_queue.Wait_queue.Queue',
    details: (queue, kernel) => ({
      discipline: discipline(kernel, queue.number('message_queue.operations')),
      pending: known(queue, 'message_queue.number_of_pending_messages'),
      maxPending: known(queue, 'message_queue.maximum_pending_messages'),
      maxMessageBytes: known(queue, 'message_queue.maximum_message_size'),
    }),
  },
  barriers: {
    table: '_Barrier_Information',
    type: 'Barrier_Control',
    creators: ['rtems_barrier_create'],
    queue: 'Barrier.Wait_queue.Queue',
    details: (barrier) => {
      const automatic = ((barrier.number('attribute_set') ?? 0) & RTEMS_BARRIER_AUTOMATIC_RELEASE) !== 0;
      const count =
        barrier.number('Barrier.maximum_count') ?? known(barrier, 'Barrier.Attributes.maximum_count');
      return { automatic, maxWaiters: automatic ? count : null };
    },
  },
  timers: {
    table: '_Timer_Information',
    type: 'Timer_Control',
    creators: ['rtems_timer_create'],
    details: timerDetails,
  },
  periods: {
    table: '_Rate_monotonic_Information',
    type: 'Rate_monotonic_Control',
    creators: ['rtems_rate_monotonic_create'],
    details: (period) => ({
      state: PERIOD_STATES[period.number('state') ?? -1] ?? null,
      lengthTicks: known(period, 'next_length'),
      postponedJobs: known(period, 'postponed_jobs'),
      count: known(period, 'Statistics.count'),
      missedCount: known(period, 'Statistics.missed_count'),
    }),
  },
  partitions: {
    table: '_Partition_Information',
    type: 'Partition_Control',
    creators: ['rtems_partition_create'],
    details: (partition) => ({
      base: address(partition, 'base_address') ?? address(partition, 'starting_address'),
      bufferBytes: known(partition, 'buffer_size'),
      usedBuffers: known(partition, 'number_of_used_blocks'),
    }),
  },
  regions: {
    table: '_Region_Information',
    type: 'Region_Control',
    creators: ['rtems_region_create'],
    queue: 'Wait_queue.Queue',
    details: (region, kernel) => ({
      discipline: discipline(kernel, region.number('wait_operations')),
      base: address(region, 'Memory.area_begin'),
      sizeBytes: known(region, 'Memory.stats.size'),
      freeBytes: known(region, 'Memory.stats.free_size'),
      usedSegments: known(region, 'Memory.stats.used_blocks'),
    }),
  },
  ports: {
    table: '_Dual_ported_memory_Information',
    type: 'Dual_ported_memory_Control',
    creators: ['rtems_port_create'],
    details: (port) => ({
      internalBase: address(port, 'internal_base'),
      externalBase: address(port, 'external_base'),
      // RTEMS keeps the last offset.
      sizeBytes: (port.number('length') ?? 0) + 1,
    }),
  },
  extensions: {
    table: '_Extension_Information',
    type: 'Extension_Control',
    creators: ['rtems_extension_create'],
    details: () => ({}),
  },
};

export function readObjects(kernel: RtemsKernel, objectClass: ObjectClass): ObjectView[] {
  const { table, type: typeName, creators, queue: queuePath, details } = CLASSES[objectClass];
  const addresses = kernel.objectsIn(table);
  const type = addresses.length > 0 ? kernel.layout.type(typeName, creators) : undefined;
  if (!type) return [];
  const waiting = waitersByQueue(kernel);
  return addresses.map((at) => {
    const object = new GuestValue(kernel.memory, type, at);
    const queue = queuePath === undefined ? undefined : object.member(queuePath);
    const waiters = queue ? inServiceOrder(kernel, queue, waiting.get(queue.address) ?? []) : [];
    return {
      id: hex(object.number('Object.id') ?? 0),
      name: objectName(object),
      // A period has an `owner` too.
      owner: ownerOf(kernel, queue ?? object),
      waiters: waiters.map(({ id }) => hex(id)),
      details: details(object, kernel),
    };
  });
}

function waitersByQueue(kernel: RtemsKernel): Map<number | undefined, Thread[]> {
  const waiting = new Map<number | undefined, Thread[]>();
  for (const thread of kernel.threads()) {
    const queue = thread.queue?.address;
    if (!waiting.get(queue)?.push(thread)) waiting.set(queue, [thread]);
  }
  return waiting;
}
