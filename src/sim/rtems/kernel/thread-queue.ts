/** A `Thread_queue_Queue`: what it belongs to, and the order of its waiters. */
import type { GuestValue } from '../../debug/guest-value.js';
import type { WaitKind, WaitView } from '../../debug/kernel-view.js';
import { printable } from '../../debug/printable.js';
import { hex } from '../../hex.js';
import type { RtemsKernel } from './kernel.js';
import { classicNameText } from './names.js';
import type { Thread } from './thread.js';

/** A queue with this very string as its name is part of an object that has an id. */
const OBJECT_NAME = '_Thread_queue_Object_name';
const FIFO_OPERATIONS = '_Thread_queue_Operations_FIFO';
/** Bits 24 to 26 of an id are its API. A POSIX object's name is a string. */
const API_SHIFT = 24;
const API_MASK = 7;
const POSIX_API = 3;
const MAX_SCHEDULERS = 32;

export function describeQueue(
  kernel: RtemsKernel,
  queue: GuestValue,
  kind: WaitKind,
): Pick<WaitView, 'object' | 'name' | 'owner'> {
  const owner = ownerOf(kernel, queue);
  // Each object has its queue where a thread has the one for joining it.
  const holder = kernel.threadAt(queue.address - (kernel.threadType.member('Join_queue.Queue')?.offset ?? 0));
  if (holder && kind === 'join') return { object: hex(holder.id), name: holder.name, owner: hex(holder.id) };
  if (!holder || queue.number('name') !== kernel.layout.address(OBJECT_NAME)) {
    const name = queue.member('name')?.string();
    return { object: null, name: name ? printable(name) : null, owner };
  }
  return { object: hex(holder.id), name: objectName(holder.control), owner };
}

/** The name in a structure that starts with an `Objects_Control`. */
export function objectName(control: GuestValue): string | null {
  const api = ((control.number('Object.id') ?? 0) >>> API_SHIFT) & API_MASK;
  if (api !== POSIX_API) return classicNameText(control.number('Object.name.name_u32') ?? 0);
  const name = control.member('Object.name.name_p')?.string();
  return name ? printable(name) : null;
}

export function ownerOf(kernel: RtemsKernel, queue: GuestValue | undefined): string | null {
  const owner = kernel.threadAt(queue?.number('owner'))?.id;
  return owner ? hex(owner) : null;
}

/** Sorts the threads that wait in a queue. One that is not yet, or no longer, linked into it comes last. */
export function inServiceOrder(kernel: RtemsKernel, queue: GuestValue, waiters: Thread[]): Thread[] {
  const heads = queue.member('heads')?.pointee();
  const [first] = waiters;
  if (!heads || !first) return waiters;
  const isFifo = first.control.number('Wait.operations') === kernel.layout.address(FIFO_OPERATIONS);
  const links = isFifo
    ? chainNodes(heads.member('Heads.Fifo'), waiters.length)
    : priorityTrees(kernel, heads).flatMap((root) => treeNodes(root, waiters.length));
  const places = new Map(links.map((link, index) => [link, index]));
  const placeOf = (thread: Thread): number =>
    places.get(thread.homeNode?.member('Wait.Priority.Node')?.address ?? 0) ?? links.length;
  return waiters
    .map((thread) => ({ thread, place: placeOf(thread) }))
    .sort((a, b) => a.place - b.place)
    .map(({ thread }) => thread);
}

/** With SMP there is a tree for each scheduler, and the schedulers take turns. */
function priorityTrees(kernel: RtemsKernel, heads: GuestValue): (GuestValue | undefined)[] {
  const ROOT = 'Queue.Contributors.rbh_root';
  const perScheduler = heads.member('Priority');
  if (!perScheduler) return [heads.member(`Heads.Priority.${ROOT}`)?.pointee()];
  const size = perScheduler.type.target?.size ?? kernel.memory.wordBytes;
  return chainNodes(heads.member('Heads.Fifo'), MAX_SCHEDULERS).map((link) =>
    perScheduler
      .element(Math.floor((link - perScheduler.address) / size))
      ?.member(ROOT)
      ?.pointee(),
  );
}

function chainNodes(chain: GuestValue | undefined, limit: number): number[] {
  const nodes: number[] = [];
  let node = chain?.member('Head.Node.next')?.pointee();
  // Only the tail has no successor.
  for (let next; nodes.length < limit && (next = node?.member('next')?.pointee()); node = next) {
    nodes.push(node!.address);
  }
  return nodes;
}

function treeNodes(root: GuestValue | undefined, limit: number): number[] {
  const nodes: number[] = [];
  const ancestors: GuestValue[] = [];
  let node = root;
  while (nodes.length + ancestors.length <= limit) {
    if (node) {
      ancestors.push(node);
      node = node.member('Node.rbe_left')?.pointee();
      continue;
    }
    const parent = ancestors.pop();
    if (!parent) break;
    nodes.push(parent.address);
    node = parent.member('Node.rbe_right')?.pointee();
  }
  return nodes;
}
