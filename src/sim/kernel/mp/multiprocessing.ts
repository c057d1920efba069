/**
 * Global objects, requests to other nodes, and proxies. Packets to send wait here until the dispatcher has the guest
 * pass them to the MPCI driver; the receive server passes in those that arrive.
 */
import { MAX_PACKET_BYTES } from '../../engine/link.js';
import {
  bytesAsText,
  fields,
  flag,
  list,
  loadState,
  saveState,
  u32,
  type SavedState,
} from '../../engine/saved-state.js';
import { InternalError, Option, PacketClass, Status } from '../abi/constants.js';
import { internalError } from '../core/fatal.js';
import type { Kernel } from '../core/kernel.js';
import { kindOf, MAX_INDEX, nodeOf, type KernelObject } from '../core/objects.js';
import type { Operation, Remote, Request } from '../core/remote.js';
import { LOWEST_PRIORITY, State, Thread } from '../core/thread.js';
import { QueueKey } from '../core/thread-queues.js';
import { MAX_PROXIES } from '../core/threads.js';
import type { Calls, Manager } from '../manager.js';
import {
  classOf,
  decode,
  encode,
  HEADER_BYTES,
  LENGTH_OFFSET,
  VALUE_OFFSET,
  type Packet,
} from './packets.js';
import { serve, type Services } from './server.js';

const ALL_NODES = 0;
/** One call can release every proxy. */
const MAX_WAITING_PACKETS = 2 * MAX_PROXIES;
/** What a waiting thread does with the value of its reply. */
const Answer = { none: 0, u32: 1, word: 2, message: 3 } as const;
const ANSWERS: Partial<Record<Operation, number>> = {
  taskSetPriority: Answer.u32,
  messageBroadcast: Answer.u32,
  messagePending: Answer.u32,
  messageFlush: Answer.u32,
  partitionGet: Answer.word,
  messageReceive: Answer.message,
};

const FORMAT = {
  version: 1,
  fields: fields({
    isStarted: flag,
    isAnnounced: flag,
    sequence: u32,
    globals: list(fields({ id: u32, name: u32 }), 0, MAX_INDEX),
    outbox: list(fields({ node: u32, bytes: bytesAsText(MAX_PACKET_BYTES) }), 0, MAX_WAITING_PACKETS),
  }),
};

export class Multiprocessing implements Manager<'multiprocessing'>, Remote {
  private isStarted = false;
  /** A packet has been announced that the receive server has not looked for. */
  private isAnnounced = false;
  private sequence = 0;
  /** The names of the global objects of all nodes, by id. */
  private globals = new Map<number, number>();
  private outbox: { node: number; bytes: Uint8Array }[] = [];
  /** For the reply that is about to be made. */
  private message: Uint8Array | undefined;

  readonly calls: Calls<'multiprocessing'> = {
    rtems_multiprocessing_announce: () => this.announce(),
    _MPCI_Start: () => this.start(),
    _MPCI_Await_announcement: () => this.awaitAnnouncement(),
    _MPCI_Has_packet: () => Number(this.outbox.length > 0),
    _MPCI_Fill_packet: (a) => this.fill(a.word(0)),
    _MPCI_Process_packet: (a) => this.process(a.word(0)),
  };

  constructor(
    private readonly kernel: Kernel,
    private readonly services: Services,
  ) {}

  get hasPackets(): boolean {
    return this.outbox.length > 0;
  }

  get hasRoom(): boolean {
    return this.globals.size < Math.min(this.kernel.config.maximum_global_objects, MAX_INDEX);
  }

  knows(id: number): boolean {
    return this.globals.has(id) && nodeOf(id) !== this.kernel.config.node;
  }

  find(kind: number, name: number, node: number): number {
    this.kernel.charge(this.globals.size);
    const matches = [...this.globals].filter(
      ([id, other]) =>
        other === name && kindOf(id) === kind && this.knows(id) && (!node || nodeOf(id) === node),
    );
    return matches.sort(([a], [b]) => nodeOf(a) - nodeOf(b))[0]?.[0] ?? 0;
  }

  opened({ id, name }: KernelObject): void {
    if (!this.hasRoom) throw internalError(InternalError.OUT_OF_GLOBAL_OBJECTS);
    this.globals.set(id, name);
    this.send(ALL_NODES, encode({ purpose: 'announceCreate', id, value: name }));
  }

  closed({ id }: KernelObject): void {
    this.globals.delete(id);
    this.send(ALL_NODES, encode({ purpose: 'announceDelete', id }));
  }

  /** Where the caller cannot wait, a request that has no answer is only posted. */
  request(purpose: Operation, id: number, { value, timeout, buffer = 0, size, out = 0 }: Request): Status {
    const { config, threads, space, dispatcher } = this.kernel;
    const thread = threads.executing;
    if (!this.knows(id)) return Status.INVALID_ID;
    if (size !== undefined && HEADER_BYTES + size > this.maxPacketBytes) return Status.INVALID_SIZE;
    if (size !== undefined && !space.isReadable(buffer, size)) return Status.INVALID_ADDRESS;
    const answer = ANSWERS[purpose] ?? Answer.none;
    const isPosted = dispatcher.disableLevel > 0;
    if (isPosted && (answer !== Answer.none || timeout !== undefined)) return Status.ILLEGAL_ON_REMOTE_OBJECT;

    const sequence = (this.sequence = (this.sequence + 1) >>> 0);
    const source = {
      sourceTid: thread.id,
      sourcePriority: thread.priority,
      sequence,
      isPosted: Number(isPosted),
    };
    const data = size === undefined ? undefined : space.readBytes(buffer, size);
    this.send(nodeOf(id), encode({ purpose, id, value, timeout, data, ...source }));
    if (isPosted) return Status.SUCCESSFUL;
    // The object's node times a wait out. This deadline is for a node that does not answer.
    const isEndless = timeout === 0 && !(value! & Option.NO_WAIT);
    threads.block(
      thread,
      'reply',
      id,
      isEndless || !config.default_timeout ? 0 : (timeout ?? 0) + config.default_timeout,
    );
    thread.waitValue = sequence;
    thread.waitOptions = answer;
    thread.waitBuffer = buffer;
    thread.waitOut = out;
    return Status.SUCCESSFUL;
  }

  cancel({ id, waitObject }: Thread): void {
    this.send(nodeOf(waitObject), encode({ purpose: 'extractProxy', id: waitObject, sourceTid: id }));
  }

  deliver(message: Uint8Array): void {
    this.message = message;
  }

  releaseProxy(proxy: Thread): void {
    this.kernel.threads.proxies.delete(proxy.id);
    this.reply(proxy, proxy.result, 0);
  }

  /** The link's driver announces from outside any call. */
  announceLater(): void {
    this.isAnnounced = true;
    this.kernel.signal(QueueKey.receiveServer);
  }

  save(): SavedState {
    const { isStarted, isAnnounced, sequence } = this;
    const globals = [...this.globals].map(([id, name]) => ({ id, name }));
    const outbox = this.outbox.map(({ node, bytes }) => ({
      node,
      bytes: Buffer.from(bytes).toString('base64'),
    }));
    return saveState(FORMAT, { isStarted, isAnnounced, sequence, globals, outbox });
  }

  load(part: string, saved: unknown): void {
    const { globals, outbox, ...rest } = loadState(part, FORMAT, saved);
    Object.assign(this, rest);
    this.globals = new Map(globals.map(({ id, name }) => [id, name]));
    this.outbox = outbox.map(({ node, bytes }) => ({ node, bytes: Buffer.from(bytes, 'base64') }));
    if (this.isStarted) this.kernel.remote = this;
  }

  private get maxPacketBytes(): number {
    return Math.min(this.kernel.config.maximum_packet_size, MAX_PACKET_BYTES);
  }

  private start(): void {
    const { config } = this.kernel;
    if (this.maxPacketBytes < HEADER_BYTES) throw internalError(InternalError.BAD_PACKET);
    this.isStarted = true;
    this.kernel.remote = this;
    const limits = { id: config.maximum_nodes, value: config.maximum_global_objects };
    this.send(ALL_NODES, encode({ purpose: 'verify', ...limits }));
  }

  private announce(): void {
    const queue = this.kernel.queues.get(QueueKey.receiveServer);
    this.isAnnounced = true;
    if (queue) this.kernel.queues.flush(queue, 0);
  }

  /** Returns 1 if there has been an announcement. Otherwise it waits for one, and returns 0. */
  private awaitAnnouncement(): number {
    const { queues, threads } = this.kernel;
    const { isAnnounced } = this;
    this.isAnnounced = false;
    const queue = queues.open(QueueKey.receiveServer, { byPriority: false });
    if (!isAnnounced) queues.wait(queue, threads.executing, 'other', 0, 0);
    return Number(isAnnounced);
  }

  private send(node: number, bytes: Uint8Array): void {
    if (this.outbox.length === MAX_WAITING_PACKETS) throw internalError(InternalError.OUT_OF_PACKETS);
    this.outbox.push({ node, bytes });
  }

  /** Moves the next packet into the driver's buffer, and returns the node that it is for. */
  private fill(address: number): number {
    const packet = this.outbox.shift();
    if (!packet || !this.kernel.space.isWritable(address, packet.bytes.length)) {
      throw internalError(InternalError.OUT_OF_PACKETS);
    }
    this.kernel.space.writeBytes(address, packet.bytes);
    return packet.node;
  }

  private process(address: number): void {
    const { space, config, threads } = this.kernel;
    const length =
      space.holdsU32(address) && space.isWritable(address, HEADER_BYTES)
        ? space.u32(address + LENGTH_OFFSET)
        : 0;
    const isReadable = length <= this.maxPacketBytes && space.isWritable(address, length);
    const packet = isReadable ? decode(space.readBytes(address, length)) : undefined;
    if (!packet) throw internalError(InternalError.BAD_PACKET);
    const { purpose, id, value } = packet;
    switch (purpose) {
      case 'verify':
        if (id === config.maximum_nodes && value === config.maximum_global_objects) return;
        throw internalError(InternalError.INCONSISTENT_MP_INFORMATION);
      case 'announceCreate':
        if (!this.isOtherNode(id)) throw internalError(InternalError.INVALID_GLOBAL_ID);
        if (!this.hasRoom) throw internalError(InternalError.OUT_OF_GLOBAL_OBJECTS);
        return void this.globals.set(id, value);
      case 'announceDelete':
        if (!this.knows(id)) throw internalError(InternalError.INVALID_GLOBAL_ID);
        return void this.globals.delete(id);
      case 'extractProxy':
        return this.extract(threads.proxies.get(packet.sourceTid));
      case 'reply':
        return this.accept(packet);
      default:
        return this.answer({ ...packet, purpose }, address);
    }
  }

  private isOtherNode(id: number): boolean {
    const { node, maximum_nodes } = this.kernel.config;
    return nodeOf(id) !== node && nodeOf(id) >= 1 && nodeOf(id) <= maximum_nodes;
  }

  private extract(proxy: Thread | undefined): void {
    if (!proxy) return;
    this.kernel.threads.leaveWait(proxy);
    this.kernel.threads.proxies.delete(proxy.id);
  }

  private answer(packet: Packet & { purpose: Operation }, address: number): void {
    const { kernel } = this;
    const { threads, config, space } = kernel;
    const isPosted = packet.isPosted !== 0;
    if (!isPosted && (!this.isOtherNode(packet.sourceTid) || threads.proxies.has(packet.sourceTid))) {
      throw internalError(InternalError.BAD_PACKET);
    }
    const proxy = new Thread(packet.sourceTid, threads.executing.context);
    proxy.isProxy = true;
    proxy.states = 0;
    proxy.priority = proxy.realPriority = Math.min(packet.sourcePriority, LOWEST_PRIORITY);
    proxy.waitValue = packet.sequence;
    proxy.waitOptions = classOf(packet.purpose);
    const isOurs = this.globals.has(packet.id) && !this.knows(packet.id);
    const status = isOurs ? serve(kernel, this.services, packet, address, proxy) : Status.INVALID_ID;
    if (!(proxy.states & State.waiting)) {
      return isPosted ? undefined : this.reply(proxy, status, space.u32(address + VALUE_OFFSET));
    }
    if (isPosted || threads.proxies.size >= Math.min(config.maximum_proxies, MAX_PROXIES)) {
      threads.leaveWait(proxy);
      throw internalError(isPosted ? InternalError.BAD_PACKET : InternalError.OUT_OF_PROXIES);
    }
    threads.proxies.set(proxy.id, proxy);
  }

  private reply(proxy: Thread, status: number, value: number): void {
    const { id, waitValue: sequence, waitOptions: packetClass } = proxy;
    const fits = HEADER_BYTES + (this.message?.length ?? 0) <= this.maxPacketBytes;
    const result = fits ? { returnCode: status, data: this.message } : { returnCode: Status.INVALID_SIZE };
    this.message = undefined;
    const packet = { purpose: 'reply', id, sequence, value, ...result } as const;
    this.send(nodeOf(id), encode(packet, Math.min(packetClass, PacketClass.SIGNAL)));
  }

  private accept({ id, sequence, returnCode, value, data }: Packet): void {
    const { threads, space } = this.kernel;
    const thread = threads.get(id);
    const waits = thread && thread.states & State.waiting && thread.waitKind === 'reply';
    if (!waits || thread.waitValue !== sequence) return;
    const answer = returnCode === Status.SUCCESSFUL ? thread.waitOptions : Answer.none;
    if (answer === Answer.u32) space.setU32(thread.waitOut, value);
    if (answer === Answer.word) space.setWord(thread.waitOut, value);
    if (answer === Answer.message) {
      space.writeBytes(thread.waitBuffer, data);
      space.setWord(thread.waitOut, data.length);
    }
    threads.wake(thread, returnCode);
  }
}
