/** One board's place in a cluster: its end of the link, and its turns. */
import type { Board } from '../board.js';
import { type EthernetPort, type Link, type LinkHost, macOf, MAX_PACKET_BYTES } from '../engine/link.js';
import type { MpciPort, SharedMemory } from '../engine/link.js';
import type { Switch } from '../net/switch.js';
import { Transit } from '../net/transit.js';
import { toCycle, toNs } from '../timebase.js';
import type { Goal, Outcome } from '../types.js';
import { MiB, NS_PER_SECOND } from '../units.js';

/** What may be on its way to one node. */
export const MPCI_CAPACITY = { parcels: 4096, bytes: 4 * MiB };
const ALL_NODES = 0;

/** What the members have in common. */
export interface Backplane {
  /** The start of the present quantum. */
  readonly simulatedNs: number;
  readonly quantumNs: number;
  readonly switch: Switch;
  readonly sharedMemory: SharedMemory | undefined;
  readonly members: readonly Member[];
}

export class Member implements Link {
  board!: Board;
  readonly ethernet: EthernetPort & { up: boolean };
  readonly mpci: MpciPort;
  readonly packets = new Transit(MPCI_CAPACITY);
  /** The board's event queue holds the next arrival. */
  armed = false;
  private host!: LinkHost;
  private readonly frameListeners: Parameters<EthernetPort['listen']>[0][] = [];
  private readonly packetListeners: Parameters<MpciPort['listen']>[0][] = [];

  constructor(
    private readonly backplane: Backplane,
    readonly index: number,
  ) {
    this.ethernet = {
      mac: macOf(this.node),
      up: backplane.switch.ports[index]!.link.up,
      send: (frame) => backplane.switch.send(index, frame, this.nowNs),
      listen: (listener) => void this.frameListeners.push(listener),
    };
    this.mpci = {
      send: (node, packet) => this.sendPacket(node, packet),
      listen: (listener) => void this.packetListeners.push(listener),
    };
  }

  get node(): number {
    return this.index + 1;
  }

  get nodes(): number {
    return this.backplane.members.length;
  }

  get sharedMemory(): SharedMemory | undefined {
    return this.backplane.sharedMemory;
  }

  get ended(): boolean {
    return this.board.ending !== null;
  }

  /** Whether a CPU has work now. */
  get busy(): boolean {
    return !this.ended && this.board.nextEventNs === null;
  }

  connect(host: LinkHost): void {
    this.host = host;
  }

  /**
   * The board needs its turn in the quantum that holds this time. In earlier ones it would do nothing that another
   * board or the caller could see, so it may sit them out and pass over them later.
   */
  wakeNs(goal: Goal | undefined): number {
    if (this.ended) return Infinity;
    const eventNs = this.board.nextEventNs;
    if (eventNs === null) return 0;
    // What is due at a cycle happens at the end of the cycle before.
    const dueNs = Math.min(eventNs, goal ? this.goalNs(goal) : Infinity);
    return Math.min(dueNs - Math.ceil(NS_PER_SECOND / this.clockHz), this.armed ? Infinity : this.arrivalNs);
  }

  /** Runs to the end of the quantum. Returns undefined when it is there, and else why not. */
  takeTurn(goal: Goal | undefined, keepGoing: () => boolean): Outcome | undefined {
    const { simulatedNs, quantumNs } = this.backplane;
    const wantedNs = goal?.simulatedNs ?? Infinity;
    this.arm();
    const outcome = this.board.run(
      { ...goal, simulatedNs: Math.min(wantedNs, simulatedNs + quantumNs) },
      keepGoing,
    );
    const isOver = outcome === 'simulatedNs' && (wantedNs === Infinity || this.nowNs < wantedNs);
    return isOver ? undefined : outcome;
  }

  /** Passes over the quanta that it has sat out. */
  catchUp(simulatedNs: number, address: number | undefined): void {
    while (!this.ended && this.nowNs < simulatedNs) this.board.run({ simulatedNs, address });
  }

  onEvent(): void {
    const { nowNs, index, backplane } = this;
    this.armed = false;
    for (let frame; (frame = backplane.switch.receive(index, nowNs));) {
      for (const listener of this.frameListeners) listener(frame.bytes);
    }
    for (let packet; (packet = this.packets.take(nowNs));) {
      for (const listener of this.packetListeners) listener(packet.bytes, packet.from + 1);
    }
    this.arm();
  }

  /** Between two quanta. */
  settle(): void {
    const port = this.backplane.switch.ports[this.index]!;
    this.ethernet.up = port.link.up;
    if (!this.ended) return;
    port.arriving.clear();
    this.packets.clear();
  }

  private get clockHz(): number {
    return this.host.clockHz;
  }

  private get nowNs(): number {
    return toNs(this.host.now(), this.clockHz);
  }

  private get arrivalNs(): number {
    return Math.min(this.backplane.switch.ports[this.index]!.arriving.nextNs, this.packets.nextNs);
  }

  /** The earliest time at which a board with no work could reach its goal. A CPU in an idle loop still counts. */
  private goalNs({ simulatedNs = Infinity, moment, instructions, address }: Goal): number {
    let cycle = moment?.cycle ?? Infinity;
    if (this.host.isAwake()) {
      const now = this.board.moment;
      if (address !== undefined) return 0;
      if (instructions !== undefined) cycle = Math.min(cycle, now.cycle + instructions - now.instructions);
    }
    return Math.min(simulatedNs, cycle === Infinity ? cycle : toNs(cycle, this.clockHz));
  }

  /** Nothing arrives in the quantum in which it was sent, so all of this one's arrivals are known. */
  private arm(): void {
    const { simulatedNs, quantumNs } = this.backplane;
    const { arrivalNs, clockHz } = this;
    if (this.armed || arrivalNs >= simulatedNs + quantumNs) return;
    this.armed = true;
    // The same cycle whether or not the board has caught up with the quantum's start.
    this.host.schedule(Math.max(toCycle(arrivalNs, clockHz), toCycle(simulatedNs, clockHz) + 1));
  }

  private sendPacket(node: number, bytes: Uint8Array): boolean {
    const { members, quantumNs } = this.backplane;
    const targets = members.filter((member) => (node === ALL_NODES ? member !== this : member.node === node));
    if (bytes.length > MAX_PACKET_BYTES || (node !== ALL_NODES && targets.length === 0)) return false;
    if (!targets.every(({ packets }) => packets.hasRoom(bytes.length))) return false;
    const parcel = { ns: this.nowNs + quantumNs, from: this.index, bytes };
    for (const { packets } of targets) packets.add(parcel);
    return true;
  }
}
