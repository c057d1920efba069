/** The hardware under the SDK's default MPCI driver: the board's link to its cluster. */
import { MAX_PACKET_BYTES } from '../../engine/link.js';
import { bytesAsText, list, loadState, saveState, type SavedState } from '../../engine/saved-state.js';
import { InternalError } from '../abi/constants.js';
import { internalError } from '../core/fatal.js';
import type { Kernel } from '../core/kernel.js';
import type { Calls, Manager } from '../manager.js';

/** More than these wait only on a node whose receive server does not run. It then stops for want of packets. */
const MAX_ARRIVED_PACKETS = 16_384;
const MAX_ARRIVED_BYTES = 4 * 1024 * 1024;
const FORMAT = { version: 1, fields: list(bytesAsText(MAX_PACKET_BYTES), 0, MAX_ARRIVED_PACKETS + 1) };
/** Stands in the queue for the packets that found no room. */
const OVERFLOW = new Uint8Array();

export class LinkDriver implements Manager<'link'> {
  private arrived: Uint8Array[] = [];
  private arrivedBytes = 0;

  readonly calls: Calls<'link'> = {
    _Link_Get_node: () => this.kernel.host.link.node,
    _Link_Get_nodes: () => this.kernel.host.link.nodes,
    _Link_Send: (a) => this.send(a.u32(0), a.word(1), a.u32(2)),
    _Link_Receive: (a) => this.receive(a.word(0), a.u32(1)),
    _Link_Get_shared_memory: (a) => this.getSharedMemory(a.word(0)),
  };

  constructor(
    private readonly kernel: Kernel,
    announce: () => void,
  ) {
    kernel.host.link.mpci.listen((packet) => {
      if (this.arrived.at(-1)?.length === 0) return;
      const fits =
        this.arrived.length < MAX_ARRIVED_PACKETS && this.arrivedBytes + packet.length <= MAX_ARRIVED_BYTES;
      this.arrived.push(fits ? packet : OVERFLOW);
      this.arrivedBytes += fits ? packet.length : 0;
      announce();
    });
  }

  save(): SavedState {
    return saveState(
      FORMAT,
      this.arrived.map((packet) => Buffer.from(packet).toString('base64')),
    );
  }

  load(part: string, saved: unknown): void {
    this.arrived = loadState(part, FORMAT, saved).map((text) => Buffer.from(text, 'base64'));
    this.arrivedBytes = this.arrived.reduce((sum, { length }) => sum + length, 0);
  }

  /** Returns 0 for no such node, or a full link. */
  private send(node: number, address: number, length: number): number {
    const { host, space } = this.kernel;
    const isPacket = length > 0 && length <= MAX_PACKET_BYTES;
    return Number(isPacket && host.link.mpci.send(node, space.readBytes(address, length)));
  }

  /** Returns the packet's length, or 0 if none has arrived. */
  private receive(address: number, size: number): number {
    const packet = this.arrived.shift();
    if (!packet) return 0;
    this.arrivedBytes -= packet.length;
    if (packet.length === 0) throw internalError(InternalError.OUT_OF_PACKETS);
    if (packet.length > size) throw internalError(InternalError.BAD_PACKET);
    this.kernel.space.writeBytes(address, packet);
    return packet.length;
  }

  /** Returns its address, and stores its size. Both are 0 outside a cluster. */
  private getSharedMemory(out: number): number {
    const { host, space } = this.kernel;
    if (out !== 0) space.setWord(out, host.link.sharedMemory?.size ?? 0);
    return host.link.sharedMemory?.base ?? 0;
  }
}
