/** The packets that nodes exchange. Each starts as RTEMS's do, with a `rtems_packet_prefix`, and is big-endian. */
import { PacketClass } from '../abi/constants.js';
import type { Operation } from '../core/remote.js';

/** Besides the requests: the reply to any of them, and the process packets, which have none. */
export type Purpose = Operation | 'reply' | 'verify' | 'announceCreate' | 'announceDelete' | 'extractProxy';

const FIELDS = [
  // The prefix.
  ...([
    'packetClass',
    'id',
    'sourceTid',
    'sourcePriority',
    'returnCode',
    'length',
    'toConvert',
    'timeout',
  ] as const),
  'purpose',
  /** Tells a task's requests apart, so that a late reply is not taken for the next one's. */
  'sequence',
  'value',
  /** 1 if the sender does not wait for a reply. */
  'isPosted',
] as const;

const FIELD_BYTES = 4;
export const HEADER_BYTES = FIELDS.length * FIELD_BYTES;
export const LENGTH_OFFSET = FIELDS.indexOf('length') * FIELD_BYTES;
/** Where a manager may store the value of a reply. */
export const VALUE_OFFSET = FIELDS.indexOf('value') * FIELD_BYTES;

/** A purpose's number is its place here. */
const CLASSES: Record<Purpose, number> = {
  reply: PacketClass.MPCI_INTERNAL,
  verify: PacketClass.MPCI_INTERNAL,
  announceCreate: PacketClass.MPCI_INTERNAL,
  announceDelete: PacketClass.MPCI_INTERNAL,
  extractProxy: PacketClass.MPCI_INTERNAL,
  taskSuspend: PacketClass.TASKS,
  taskResume: PacketClass.TASKS,
  taskSetPriority: PacketClass.TASKS,
  eventSend: PacketClass.EVENT,
  signalSend: PacketClass.SIGNAL,
  semaphoreObtain: PacketClass.SEMAPHORE,
  semaphoreRelease: PacketClass.SEMAPHORE,
  messageSend: PacketClass.MESSAGE_QUEUE,
  messageUrgent: PacketClass.MESSAGE_QUEUE,
  messageBroadcast: PacketClass.MESSAGE_QUEUE,
  messageReceive: PacketClass.MESSAGE_QUEUE,
  messagePending: PacketClass.MESSAGE_QUEUE,
  messageFlush: PacketClass.MESSAGE_QUEUE,
  partitionGet: PacketClass.PARTITION,
  partitionReturn: PacketClass.PARTITION,
};
const PURPOSES = Object.keys(CLASSES) as Purpose[];

type Field = Exclude<(typeof FIELDS)[number], 'packetClass' | 'length' | 'toConvert' | 'purpose'>;

export type Packet = Record<Field, number> & { purpose: Purpose; data: Uint8Array };

/** A reply or a process packet may give the class of what it is about. */
export function encode(packet: Partial<Packet> & Pick<Packet, 'purpose'>, packetClass?: number): Uint8Array {
  const { purpose, data = new Uint8Array(), ...numbers } = packet;
  const bytes = Buffer.alloc(HEADER_BYTES + data.length);
  const values: Partial<Record<string, number>> = {
    ...numbers,
    packetClass: packetClass ?? CLASSES[purpose],
    length: bytes.length,
    toConvert: HEADER_BYTES,
    purpose: PURPOSES.indexOf(purpose),
  };
  FIELDS.forEach((name, index) => bytes.writeUInt32BE((values[name] ?? 0) >>> 0, index * FIELD_BYTES));
  bytes.set(data, HEADER_BYTES);
  return bytes;
}

/** Undefined if it is no packet. */
export function decode(bytes: Uint8Array): Packet | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const view = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const entries = FIELDS.map((name, index) => [name, view.readUInt32BE(index * FIELD_BYTES)]);
  const fields = Object.fromEntries(entries) as Record<(typeof FIELDS)[number], number>;
  const purpose = PURPOSES[fields.purpose];
  if (!purpose || fields.packetClass > PacketClass.SIGNAL) return undefined;
  const { id, sourceTid, sourcePriority, returnCode, timeout, sequence, value, isPosted } = fields;
  const data = bytes.subarray(HEADER_BYTES);
  return { purpose, id, sourceTid, sourcePriority, returnCode, timeout, sequence, value, isPosted, data };
}

export function classOf(purpose: Purpose): number {
  return CLASSES[purpose];
}
