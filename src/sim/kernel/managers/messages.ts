/** The message manager. A queue's pending messages lie in a ring of buffers in the guest's memory. */
import type * as v from 'valibot';
import type { ObjectView } from '../../debug/kernel-view.js';
import { fields, flag, integer, u32 } from '../../engine/saved-state.js';
import { Attribute, Class, MESSAGE_HEADER_WORDS, Option, Status } from '../abi/constants.js';
import { alignUp } from '../core/address-space.js';
import type { Kernel } from '../core/kernel.js';
import { objectFields } from '../core/objects.js';
import { wordField, type Thread } from '../core/thread.js';
import { notLocal, ObjectManager, type Calls, type Manager } from '../manager.js';

const queueField = fields({
  ...objectFields,
  capacity: integer(1, 2 ** 32),
  maxSize: u32,
  storage: u32,
  isInWorkspace: flag,
  /** The application's function that frees the storage, or 0. */
  storageFree: wordField,
  first: u32,
  pending: u32,
});

type MessageQueue = v.InferOutput<typeof queueField>;

interface Creation {
  readonly name: number;
  readonly capacity: number;
  readonly maxSize: number;
  /** No `size_t` holds the size of a buffer. */
  readonly sizeOverflows: boolean;
  readonly attributes: number;
  readonly storage?: { readonly address: number; readonly size: number; readonly free: number };
}

/** The words of a `rtems_message_queue_config` after its first two fields, which take 8 bytes. */
const Config = { maxSize: 0, storage: 1, storageSize: 2, storageFree: 3, attributes: 4 } as const;
const CONFIG_HEAD_BYTES = 8;
const MAX_U32 = 0xffff_ffff;

export class Messages extends ObjectManager<MessageQueue> implements Manager<'messages'> {
  readonly calls: Calls<'messages'> = {
    rtems_message_queue_create: (a) =>
      this.create(
        { name: a.u32(0), capacity: a.u32(1), ...this.sizeOf(a.high(2), a.u32(2)), attributes: a.u32(3) },
        a.word(4),
      ),
    rtems_message_queue_construct: (a) => this.construct(a.word(0), a.word(1)),
    rtems_message_queue_ident: (a) => this.ident(a.u32(0), a.u32(1), a.word(2)),
    _Message_queue_Delete: (a) => this.delete(a.u32(0), a.word(1)),
    rtems_message_queue_send: (a) => this.send(a.u32(0), a.word(1), a.word(2), false),
    rtems_message_queue_urgent: (a) => this.send(a.u32(0), a.word(1), a.word(2), true),
    _Message_queue_Broadcast_step: (a) => this.broadcast(a.u32(0), a.word(1), a.word(2), a.word(3), 1),
    rtems_message_queue_receive: (a) =>
      this.receive(this.kernel.threads.executing, a.u32(0), a.word(1), a.word(2), a.u32(3), a.u32(4)),
    rtems_message_queue_get_number_pending: (a) => this.count(a.u32(0), a.word(1), false),
    rtems_message_queue_flush: (a) => this.count(a.u32(0), a.word(1), true),
  };

  constructor(kernel: Kernel) {
    super(kernel, Class.MESSAGE_QUEUES, 'messageQueues', queueField, true);
  }

  send(id: number, buffer: number, size: number, isUrgent: boolean): Status {
    const { space, remote } = this.kernel;
    if (buffer === 0) return Status.INVALID_ADDRESS;
    const queue = this.table.get(id);
    if (!queue) return remote.request(isUrgent ? 'messageUrgent' : 'messageSend', id, { buffer, size });
    if (size > queue.maxSize) return Status.INVALID_SIZE;
    if (!space.isReadable(buffer, size)) return Status.INVALID_ADDRESS;
    const { waiters } = this.queueOf(queue);
    if (waiters.length > 0) return this.handOver(waiters[0]!, buffer, size);
    if (queue.pending >= queue.capacity) return Status.TOO_MANY;

    if (isUrgent) queue.first = (queue.first + queue.capacity - 1) % queue.capacity;
    const slot = this.slot(queue, isUrgent ? 0 : queue.pending);
    queue.pending++;
    space.setU32(slot, size);
    space.copy(slot + this.headerBytes, buffer, size);
    return Status.SUCCESSFUL;
  }

  /** Serves at most `limit` tasks. As on RTEMS, each that a local broadcast wakes may run before the next is served. */
  broadcast(id: number, buffer: number, size: number, out: number, limit = Infinity): Status {
    const { space, remote } = this.kernel;
    if (buffer === 0 || !space.holdsU32(out)) return Status.INVALID_ADDRESS;
    const queue = this.table.get(id);
    if (!queue) return remote.request('messageBroadcast', id, { buffer, size, out });
    if (size > queue.maxSize) return Status.INVALID_SIZE;
    if (!space.isReadable(buffer, size)) return Status.INVALID_ADDRESS;
    const { waiters } = this.queueOf(queue);
    const served = Math.min(waiters.length, limit);
    for (let left = served; left > 0; left--) this.handOver(waiters[0]!, buffer, size);
    space.setU32(out, served);
    return Status.SUCCESSFUL;
  }

  /** A proxy needs no `buffer` and no `out`. */
  receive(thread: Thread, id: number, buffer: number, out: number, options: number, ticks: number): Status {
    const { space, queues, remote } = this.kernel;
    if (!thread.isProxy && (!space.isWritable(buffer, 1) || !space.holdsWords(out)))
      return Status.INVALID_ADDRESS;
    const queue = this.table.get(id);
    if (!queue) return remote.request('messageReceive', id, { value: options, timeout: ticks, buffer, out });
    if (queue.pending > 0) {
      const slot = this.slot(queue, 0);
      const size = Math.min(space.u32(slot), queue.maxSize);
      this.deliver(thread, slot + this.headerBytes, size, buffer, out);
      queue.first = (queue.first + 1) % queue.capacity;
      queue.pending--;
      return Status.SUCCESSFUL;
    }
    if (options & Option.NO_WAIT) return Status.UNSATISFIED;
    queues.wait(this.queueOf(queue), thread, 'message', id, ticks);
    thread.waitBuffer = buffer;
    thread.waitOut = out;
    return Status.SUCCESSFUL;
  }

  count(id: number, out: number, flushes: boolean): Status {
    const { space, remote } = this.kernel;
    if (!space.holdsU32(out)) return Status.INVALID_ADDRESS;
    const queue = this.table.get(id);
    if (!queue) return remote.request(flushes ? 'messageFlush' : 'messagePending', id, { out });
    space.setU32(out, queue.pending);
    if (flushes) queue.pending = 0;
    return Status.SUCCESSFUL;
  }

  protected details(queue: MessageQueue): ObjectView['details'] {
    const { pending, capacity, maxSize } = queue;
    const discipline = this.queueOf(queue).byPriority ? 'priority' : 'fifo';
    return { discipline, pending, maxPending: capacity, maxMessageBytes: maxSize };
  }

  private get headerBytes(): number {
    return MESSAGE_HEADER_WORDS * this.kernel.port.wordBytes;
  }

  private bufferBytes(maxSize: number): number {
    return this.headerBytes + alignUp(maxSize, this.kernel.port.wordBytes);
  }

  /** By halves, because a double cannot tell the largest 64-bit sizes apart. */
  private sizeOf(high: number, low: number): Pick<Creation, 'maxSize' | 'sizeOverflows'> {
    const highest = this.kernel.port.wordBytes === 8 ? MAX_U32 : 0;
    return {
      maxSize: high * (MAX_U32 + 1) + low,
      sizeOverflows: high === highest && this.bufferBytes(low) > MAX_U32,
    };
  }

  /** The buffer of the message at this place in the queue. */
  private slot(queue: MessageQueue, place: number): number {
    return queue.storage + ((queue.first + place) % queue.capacity) * this.bufferBytes(queue.maxSize);
  }

  private construct(address: number, out: number): Status {
    const { space, port } = this.kernel;
    const field = (index: number): number => address + CONFIG_HEAD_BYTES + index * port.wordBytes;
    if (
      address % port.wordBytes !== 0 ||
      !space.isReadable(address, field(Config.attributes + 1) - address)
    ) {
      return Status.INVALID_ADDRESS;
    }
    const word = (index: number): number => space.word(field(index));
    const creation = {
      name: space.u32(address),
      capacity: space.u32(address + 4),
      ...this.sizeOf(...space.halves(field(Config.maxSize))),
      attributes: space.u32(field(Config.attributes)),
      storage: {
        address: word(Config.storage),
        size: word(Config.storageSize),
        free: word(Config.storageFree),
      },
    };
    return this.create(creation, out);
  }

  private create(creation: Creation, out: number): Status {
    const { name, capacity, maxSize, sizeOverflows, attributes, storage } = creation;
    const { workspace, queues, space, port } = this.kernel;
    const status = this.checkNew(name, out);
    if (status) return status;
    if (capacity === 0) return Status.INVALID_NUMBER;
    if (maxSize === 0) return Status.INVALID_SIZE;
    if (!this.hasRoom(attributes)) return Status.TOO_MANY;
    const sizeLimit = 2 ** (8 * port.wordBytes);
    const bytes = capacity * this.bufferBytes(maxSize);
    if (sizeOverflows) return Status.INVALID_SIZE;
    if (bytes >= sizeLimit) return Status.INVALID_NUMBER;
    if (storage && (storage.size !== bytes || !space.isWritable(storage.address, bytes)))
      return Status.UNSATISFIED;
    const address = storage?.address ?? workspace.allocate(bytes);
    if (address === 0) return Status.UNSATISFIED;

    const place = { storage: address, isInWorkspace: !storage, storageFree: storage?.free ?? 0 };
    const queue = this.open(name, attributes, out, { capacity, maxSize, ...place, first: 0, pending: 0 });
    queues.open(queue.id, { byPriority: (attributes & Attribute.PRIORITY) !== 0 });
    return Status.SUCCESSFUL;
  }

  /** Stores the application's function that frees the storage, and the storage, at `out`. */
  private delete(id: number, out: number): Status {
    const { space, workspace } = this.kernel;
    const queue = this.table.get(id);
    if (!queue) return notLocal(this.kernel, id);
    space.writer(out).word(queue.storageFree, queue.storage);
    if (queue.isInWorkspace) workspace.free(queue.storage);
    return this.close(queue);
  }

  private handOver(thread: Thread, from: number, size: number): Status {
    this.deliver(thread, from, size, thread.waitBuffer, thread.waitOut);
    this.kernel.threads.wake(thread, Status.SUCCESSFUL);
    return Status.SUCCESSFUL;
  }

  private deliver(thread: Thread, from: number, size: number, buffer: number, out: number): void {
    const { space, remote } = this.kernel;
    if (thread.isProxy) return remote.deliver(space.readBytes(from, size));
    space.copy(buffer, from, size);
    space.setWord(out, size);
  }
}
