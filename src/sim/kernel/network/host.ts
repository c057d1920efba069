/**
 * A running network: the stack on the board's clock and link, and the tasks that wait for it. As in RTEMS, frames and
 * timers are dealt with by the network task alone, so they wait while a task of higher priority runs.
 */
import { socketById } from '../../net/stack/socket-table.js';
import { isConnecting } from '../../net/stack/sockets.js';
import { receiveFrame, receiveLooped, runTimers } from '../../net/stack/stack.js';
import type { Socket, Stack, StackState } from '../../net/stack/state.js';
import { isDrained, isReadable, isWritable } from '../../net/stack/transfer.js';
import { BROADCAST_MAC } from '../../net/wire/address.js';
import { get48 } from '../../net/wire/bytes.js';
import { ETHERNET_HEADER_BYTES, MAX_FRAME_BYTES } from '../../net/wire/ethernet.js';
import { Status } from '../abi/constants.js';
import { NetworkJob, SocketCondition } from '../abi/network.js';
import { normalized } from '../core/address-space.js';
import type { Kernel } from '../core/kernel.js';
import { QueueKey } from '../core/thread-queues.js';
import type { Descriptor, NetworkState } from './state.js';

/** What each packet takes that is sent or received, beyond copying it. This is part of the timing model. */
export const PACKET_CYCLES = 500;
const BYTES_PER_CYCLE = 4;

const NETWORK_TASK_QUEUE = QueueKey.firstOfNetwork;
const SELECT_QUEUE = NETWORK_TASK_QUEUE + 1;
const queueOf = (descriptor: number): number => SELECT_QUEUE + 1 + descriptor;

export interface OpenSocket {
  readonly number: number;
  readonly descriptor: Descriptor;
  readonly socket: Socket;
}

export class NetworkHost implements Stack {
  readonly state: StackState;

  constructor(
    readonly kernel: Kernel,
    readonly own: NetworkState,
  ) {
    this.state = own.stack;
  }

  nowNs(): number {
    return this.kernel.time.nanoseconds(this.kernel.now());
  }

  transmit(frame: Uint8Array): void {
    this.chargePacket(frame);
    this.kernel.host.link.ethernet.send(frame);
  }

  wake(socket: Socket, direction: 'read' | 'write'): void {
    const { queues, threads } = this.kernel;
    const { descriptors, wakeups } = this.own;
    const number = descriptors.findIndex((descriptor) => descriptor?.socket === socket.id);
    const descriptor = descriptors[number];
    if (!descriptor) return;
    for (const thread of [...(queues.get(queueOf(number))?.waiters ?? [])]) {
      if (this.meets(socket, thread.waitOptions, thread.waitValue)) threads.wake(thread, Status.SUCCESSFUL);
    }
    const isRead = direction === 'read';
    if (!(isRead ? isReadable : isWritable)(this.state, socket)) return;
    this.wakeSelectors(descriptor);
    const job = isRead ? NetworkJob.RECEIVE_WAKEUP : NetworkJob.SEND_WAKEUP;
    const isWanted = isRead ? descriptor.wantsReceiveWakeup : descriptor.wantsSendWakeup;
    if (isWanted && !wakeups.some((other) => other.descriptor === number && other.job === job)) {
      wakeups.push({ descriptor: number, job });
    }
  }

  find(number: number): OpenSocket | undefined {
    const descriptor = this.own.descriptors[number];
    const socket = descriptor && socketById(this.state, descriptor.socket);
    return descriptor && socket ? { number, descriptor, socket } : undefined;
  }

  /** Frees the descriptor, and tells those who wait for it. */
  release({ number, descriptor }: OpenSocket): void {
    const { own } = this;
    own.descriptors[number] = null;
    own.wakeups = own.wakeups.filter((wakeup) => wakeup.descriptor !== number);
    this.kernel.queues.close(queueOf(number), Status.OBJECT_WAS_DELETED);
    this.wakeSelectors(descriptor);
  }

  /** Makes the executing task wait until the socket meets the condition, unless it does. */
  waitFor({ number, socket }: OpenSocket, condition: number, wanted: number, ticks: number): void {
    if (this.meets(socket, condition, wanted)) return;
    Object.assign(this.kernel.threads.executing, { waitOptions: condition, waitValue: wanted });
    this.block(queueOf(number), ticks);
  }

  waitForAny(descriptors: Descriptor[], ticks: number): void {
    for (const descriptor of descriptors) descriptor.isSelected = true;
    this.block(SELECT_QUEUE, ticks);
  }

  /** The link's listener. It runs outside any call. */
  arrive(frame: Uint8Array): void {
    const { own } = this;
    const { ethernet, counters } = this.state;
    if (!ethernet?.up) return;
    const destination = get48(frame, 0);
    if (frame.length < ETHERNET_HEADER_BYTES || frame.length > MAX_FRAME_BYTES) {
      counters.ethernet.malformed++;
    } else if (destination !== ethernet.mac && (destination !== BROADCAST_MAC || own.ignoresBroadcasts)) {
      counters.ethernet.notForUs++;
    } else if (own.arrived.length >= own.maxArrived) {
      ethernet.counters.dropped++;
    } else {
      own.arrived.push(frame);
      this.signalNetworkTask();
    }
  }

  signalNetworkTask(): void {
    this.kernel.signal(NETWORK_TASK_QUEUE);
  }

  /** One step of the network task. A job for the guest is stored at `job`, and a frame for the tap at `buffer`. */
  work(job: number, buffer: number): void {
    const { own, state, kernel } = this;
    const wakeup = own.wakeups.shift();
    if (wakeup) return void kernel.space.writer(job).u32(wakeup.job, wakeup.descriptor);
    if (this.isTimerDue) return runTimers(this);
    const frame = own.arrived.shift();
    const packet = frame ?? state.looped[0];
    if (!packet) return this.block(NETWORK_TASK_QUEUE, 0, 'other');
    if (frame && own.isTapped) {
      kernel.space.writeBytes(buffer, frame);
      return void kernel.space.writer(job).u32(NetworkJob.TAP, frame.length);
    }
    this.chargePacket(packet);
    if (frame) receiveFrame(this, frame);
    else receiveLooped(this);
  }

  /** For a frame that the tap has let pass. */
  deliver(frame: Uint8Array): void {
    this.chargePacket(frame);
    receiveFrame(this, frame);
  }

  /** Ends every call: gives the network task the work that the call has made, now or at its time. */
  settle(): void {
    const { kernel, own, state } = this;
    kernel.charge(state.sockets.length);
    if (own.wakeups.length > 0 || state.looped.length > 0) this.flush(NETWORK_TASK_QUEUE, Status.SUCCESSFUL);
    if (state.deadlineNs === own.scheduledNs) return;
    own.scheduledNs = state.deadlineNs;
    if (state.deadlineNs === null) return kernel.host.cancel('network');
    kernel.host.schedule(
      'network',
      Math.max(kernel.now(), kernel.time.cycles(normalized(0, state.deadlineNs))),
    );
  }

  chargeCopy(bytes: number): void {
    this.kernel.charge(Math.floor(bytes / BYTES_PER_CYCLE));
  }

  private get isTimerDue(): boolean {
    return this.state.deadlineNs !== null && this.state.deadlineNs <= this.nowNs();
  }

  private meets(socket: Socket, condition: number, wanted: number): boolean {
    if (condition === SocketCondition.WRITABLE) return isWritable(this.state, socket);
    if (condition === SocketCondition.SETTLED) return !isConnecting(socket);
    if (condition === SocketCondition.DRAINED) return isDrained(socket);
    return isReadable(this.state, socket, Math.min(wanted, socket.options.receiveLowWater));
  }

  private block(key: number, ticks: number, kind: 'socket' | 'other' = 'socket'): void {
    const { queues, threads } = this.kernel;
    queues.wait(queues.open(key, { byPriority: true }), threads.executing, kind, 0, ticks);
  }

  private flush(key: number, status: Status): void {
    const queue = this.kernel.queues.get(key);
    if (queue) this.kernel.queues.flush(queue, status);
  }

  private wakeSelectors(descriptor: Descriptor): void {
    if (descriptor.isSelected) this.flush(SELECT_QUEUE, Status.INTERRUPTED);
    descriptor.isSelected = false;
  }

  private chargePacket({ length }: Uint8Array): void {
    this.kernel.charge(PACKET_CYCLES);
    this.chargeCopy(length);
  }
}
