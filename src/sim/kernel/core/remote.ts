/** What the managers need of multiprocessing. */
import { Status } from '../abi/constants.js';
import type { KernelObject } from './objects.js';
import type { Thread } from './thread.js';

export type Operation =
  | 'taskSuspend'
  | 'taskResume'
  | 'taskSetPriority'
  | 'eventSend'
  | 'signalSend'
  | 'semaphoreObtain'
  | 'semaphoreRelease'
  | 'messageSend'
  | 'messageUrgent'
  | 'messageBroadcast'
  | 'messageReceive'
  | 'messagePending'
  | 'messageFlush'
  | 'partitionGet'
  | 'partitionReturn';

export interface Request {
  readonly value?: number;
  /** For a request that may wait. */
  readonly timeout?: number;
  /** The bytes to send, or where to put those that come back. */
  readonly buffer?: number;
  readonly size?: number;
  /** Where to put the value that comes back. */
  readonly out?: number;
}

export interface Remote {
  /** Packets wait to be sent. */
  readonly hasPackets: boolean;
  /** Whether another object can be global. */
  readonly hasRoom: boolean;
  /** Whether the id is that of a global object on another node. */
  knows(id: number): boolean;
  /** The id of a global object of this kind on another node, or 0. `node` may be 0 for any. */
  find(kind: number, name: number, node: number): number;
  opened(object: KernelObject): void;
  closed(object: KernelObject): void;
  /** Has the object's node carry out a directive, while the executing thread waits. */
  request(operation: Operation, id: number, request: Request): Status;
  /** The thread no longer waits for its reply. */
  cancel(thread: Thread): void;
  /** Keeps a message for the reply of a proxy. */
  deliver(message: Uint8Array): void;
  /** The proxy has been woken, and has its result. */
  releaseProxy(proxy: Thread): void;
}

export const SINGLE_NODE: Remote = {
  hasPackets: false,
  hasRoom: true,
  knows: () => false,
  find: () => 0,
  opened() {},
  closed() {},
  request: () => Status.INVALID_ID,
  cancel() {},
  deliver() {},
  releaseProxy() {},
};
