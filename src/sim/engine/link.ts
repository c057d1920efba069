/**
 * What a board sees of its cluster. The link holds whatever is under way, and saves it.
 *
 * A listener is called between two instructions, at the simulated time of the arrival. It may do whatever a device's
 * event may: write memory, raise an interrupt, send. Nobody changes bytes after sending them or being given them.
 */
import type { Device } from './device.js';
import type { AddressRange } from './layout.js';

export interface EthernetPort {
  /** The address that the board is delivered with. A driver may use any other. */
  readonly mac: Uint8Array;
  /** Whether there is a carrier. */
  readonly up: boolean;
  /** Sends an Ethernet II frame without its FCS. The port pads a short one, and drops what it has no room for. */
  send(frame: Uint8Array): void;
  /** Every listener gets every frame that the switch sends to this port, and filters by address itself. */
  listen(listener: (frame: Uint8Array) => void): void;
}

export const MAX_PACKET_BYTES = 64 * 1024;

/** Carries packets between nodes without loss, and in the order in which each node sent them. */
export interface MpciPort {
  /** Node 0 stands for all the others. Returns false, having sent nothing, for no such node or a full link. */
  send(node: number, packet: Uint8Array): boolean;
  listen(listener: (packet: Uint8Array, fromNode: number) => void): void;
}

/** Memory that all boards of a cluster have at one address. It starts as zeros, and cannot hold code. */
export interface SharedMemory extends AddressRange, Device {
  readBytes(offset: number, length: number): Uint8Array;
  writeBytes(offset: number, bytes: Uint8Array): void;
}

/** What a link needs from its board. */
export interface LinkHost {
  readonly clockHz: number;
  /** The current cycle, also in the middle of a run. */
  now(): number;
  /** Whether any CPU is executing, if only an idle loop. */
  isAwake(): boolean;
  /** Has the board call the link's `onEvent` at this cycle. */
  schedule(cycle: number): void;
}

/** The owner of the link's event in a board's queue. No device can have this name. */
export const LINK_OWNER = '(link)';

export interface Link {
  /** From 1, in the order of the cluster's boards. */
  readonly node: number;
  readonly nodes: number;
  readonly ethernet: EthernetPort;
  readonly mpci: MpciPort;
  readonly sharedMemory: SharedMemory | undefined;
  connect(host: LinkHost): void;
  onEvent(): void;
}

/** A locally administered address that ends in the node's number. */
export function macOf(node: number): Uint8Array {
  return Uint8Array.of(0x02, 0x46, 0x53, 0, 0, node);
}

/** A board by itself is node 1 of 1, with no cable in its Ethernet port. */
export const NO_LINK: Link = {
  node: 1,
  nodes: 1,
  ethernet: { mac: macOf(1), up: false, send() {}, listen() {} },
  mpci: { send: (node) => node === 0, listen() {} },
  sharedMemory: undefined,
  connect() {},
  onEvent() {},
};
