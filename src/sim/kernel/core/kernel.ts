/** The core of the executive: what every manager works with. */
import * as v from 'valibot';
import type { KernelObserver } from '../../debug/kernel-view.js';
import type { Link } from '../../engine/link.js';
import type { Memory } from '../../engine/memory.js';
import { fields, list, nullable, u32, type StateFormat } from '../../engine/saved-state.js';
import { CONFIGURATION_FIELDS, type Configuration } from '../abi/constants.js';
import type { Port } from '../port.js';
import { AddressSpace } from './address-space.js';
import { Dispatcher, dispatcherField } from './dispatcher.js';
import { emptyHeap, Heap, heapState } from './heap.js';
import type { BlockSource } from './objects.js';
import { SINGLE_NODE, type Remote } from './remote.js';
import { queuesField, ThreadQueues } from './thread-queues.js';
import { Threads, threadsField } from './threads.js';
import { Time, timeField } from './time.js';
import { Watchdogs, watchdogsField } from './watchdogs.js';

const MAX_SIGNALLED = 2 ** 16;

export interface PulseSource {
  readonly irq: number | undefined;
  readonly state: { readonly count: number; readonly captureCycle: number };
}

/** What the executive sees of its board. */
export interface KernelHost {
  readonly port: Port;
  readonly memory: Memory;
  readonly link: Link;
  readonly clockHz: number;
  /** Where RAM ends, or the firmware begins. */
  readonly workAreaEnd: number;
  readonly pulseSources: readonly PulseSource[];
  now(): number;
  /** A call or a trap ends, and has taken this many cycles. It may have unmasked an interrupt. */
  finishCall(cycles: number): void;
  /** Calls the `onEvent` of the manager with this name, in place of any earlier event of its. */
  schedule(manager: string, cycle: number): void;
  cancel(manager: string): void;
  raise(line: number): void;
  halt(): void;
}

const kernelField = fields({
  config: fields(Object.fromEntries(CONFIGURATION_FIELDS.map((name) => [name, u32]))),
  time: timeField,
  workspace: heapState,
  /** Null if the workspace serves as the heap too. */
  heap: nullable(heapState),
  threads: threadsField,
  queues: queuesField,
  watchdogs: watchdogsField,
  dispatcher: dispatcherField,
  signalled: list(u32, 0, MAX_SIGNALLED),
});

type SavedKernel = v.InferOutput<typeof kernelField>;

export const KERNEL_FORMAT: StateFormat<SavedKernel> = { version: 1, fields: kernelField };

export class Kernel {
  /** All zeros until the guest has given its own. */
  readonly config = Object.fromEntries(CONFIGURATION_FIELDS.map((name) => [name, 0])) as Configuration;
  readonly port: Port;
  readonly space: AddressSpace;
  readonly time: Time;
  readonly watchdogs: Watchdogs;
  readonly blocks: BlockSource;
  readonly threads: Threads;
  readonly queues: ThreadQueues;
  readonly dispatcher: Dispatcher;
  workspace: Heap;
  heap: Heap;
  remote: Remote = SINGLE_NODE;
  observer: KernelObserver | undefined = undefined;
  /** What the call under way has cost so far. The board is told when it ends. */
  private cycles = 0;
  private signalled = new Set<number>();

  constructor(readonly host: KernelHost) {
    const charge = (cycles: number): void => this.charge(cycles);
    this.port = host.port;
    this.space = new AddressSpace(host.memory, host.link.sharedMemory, host.port.wordBytes, charge);
    this.time = new Time(host.clockHz);
    this.watchdogs = new Watchdogs(charge);
    this.workspace = this.heap = this.heapOn(emptyHeap(host.port.stackAlignment));
    this.blocks = {
      allocate: (bytes) => this.workspace.allocate(bytes),
      free: (address) => this.workspace.free(address),
      charge,
    };
    this.threads = new Threads(this);
    this.queues = new ThreadQueues(this.threads);
    this.dispatcher = new Dispatcher(this);
  }

  /** The current cycle. */
  now(): number {
    return this.host.now() + this.cycles;
  }

  /** Work that grows with what the guest asks for must cost it time, or it could keep the host busy for free. */
  charge(cycles: number): void {
    this.cycles += cycles;
  }

  /** Returns the cycles that have been charged, and starts again. */
  takeCharge(): number {
    const { cycles } = this;
    this.cycles = 0;
    return cycles;
  }

  heapOn(state: Heap['state']): Heap {
    return new Heap(this.space, state, (cycles) => this.charge(cycles));
  }

  /**
   * Wakes all that wait in the queue with this key, with the result 0, at the next moment at which the guest takes an
   * interrupt. It is the only way to wake a thread from outside a call.
   */
  signal(key: number): void {
    if (this.signalled.has(key) || !this.queues.get(key)?.waiters.length) return;
    this.signalled.add(key);
    this.host.raise(this.config.service_line);
  }

  /** The handler of the interrupt that `signal` raises. */
  service(): void {
    for (const key of this.signalled) {
      const queue = this.queues.get(key);
      if (queue) this.queues.flush(queue, 0);
    }
    this.signalled.clear();
  }

  save(): SavedKernel {
    return {
      config: this.config,
      time: this.time.save(),
      workspace: this.workspace.state,
      heap: this.heap === this.workspace ? null : this.heap.state,
      threads: this.threads.save(),
      queues: this.queues.save(),
      watchdogs: this.watchdogs.save(),
      dispatcher: this.dispatcher.save(),
      signalled: [...this.signalled],
    };
  }

  load(saved: SavedKernel): void {
    Object.assign(this.config, saved.config);
    this.time.load(saved.time);
    this.workspace = this.heapOn(saved.workspace);
    this.heap = saved.heap ? this.heapOn(saved.heap) : this.workspace;
    this.threads.load(saved.threads);
    this.queues.load(saved.queues);
    this.watchdogs.load(saved.watchdogs);
    this.dispatcher.load(saved.dispatcher);
    this.signalled = new Set(saved.signalled);
  }
}
