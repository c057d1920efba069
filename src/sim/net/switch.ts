/**
 * A learning Ethernet switch with its cables. A frame leaves its sender when the sender's cable is free, is switched at
 * that time, and arrives after its own length on the wire and the latency.
 */
import * as v from 'valibot';
import { count, fields, flag, integer, list, loadState, saveState, u32 } from '../engine/saved-state.js';
import type { SavedState, StateFormat } from '../engine/saved-state.js';
import { NS_PER_SECOND } from '../units.js';
import { type Parcel, type ParcelReader, type ParcelWriter, type SavedParcel } from './transit.js';
import { savedParcels, Transit } from './transit.js';

const ADDRESS_BYTES = 6;
const HEADER_BYTES = 14;
const MIN_FRAME_BYTES = 60;
/** With room for a VLAN tag. */
const MAX_FRAME_BYTES = 1518;
/** The preamble, the FCS and the gap between frames. */
const OVERHEAD_BYTES = 24;
const MAX_ADDRESSES = 1024;
const SENDING = { parcels: 512, bytes: Infinity };
const ARRIVING = { parcels: 1024, bytes: Infinity };
/** A frame that is picked for reordering is late by up to its latency and this many full frames. */
const REORDER_FRAMES = 4;
const GOLDEN_RATIO = 0x9e37_79b9;

export const MAX_LATENCY_NS = 3600 * NS_PER_SECOND;

/** A frame between two ports gets the worse of their two values of each. */
export interface LinkSettings {
  up: boolean;
  latencyNs: number;
  loss: number;
  reorder: number;
}

export interface LinkCounters {
  sent: number;
  received: number;
  /** On their way to this port, by chance. */
  lost: number;
  /** For a cut cable, a full queue or an impossible length. */
  dropped: number;
}

interface PortState {
  link: LinkSettings;
  counters: LinkCounters;
  /** When its cable is free for the next frame. */
  freeNs: number;
  random: number;
}

interface SwitchState {
  ports: (PortState & { sending: SavedParcel[]; arriving: SavedParcel[] })[];
  addresses: [address: number, port: number][];
}

export interface Port extends PortState {
  readonly sending: Transit;
  readonly arriving: Transit;
}

function formatFor(ports: number): StateFormat<SwitchState> {
  const probability = v.pipe(v.number(), v.minValue(0), v.maxValue(1));
  const frameSize = integer(MIN_FRAME_BYTES, MAX_FRAME_BYTES);
  const port = fields({
    link: fields({
      up: flag,
      latencyNs: integer(0, MAX_LATENCY_NS),
      loss: probability,
      reorder: probability,
    }),
    counters: fields({ sent: count, received: count, lost: count, dropped: count }),
    freeNs: count,
    random: u32,
    sending: savedParcels(ports, frameSize, SENDING),
    arriving: savedParcels(ports, frameSize, ARRIVING),
  });
  const address = v.strictTuple([count, integer(0, ports - 1)]);
  return {
    version: 1,
    fields: fields({
      ports: list(port, ports),
      addresses: list<[number, number]>(address, 0, MAX_ADDRESSES),
    }),
  };
}

/** MurmurHash3's finalizer. */
function mix(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x85eb_ca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2_ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

/** From 0 up to 1. Each port has its own sequence, so traffic elsewhere does not change what it loses. */
function draw(port: PortState): number {
  port.random = (port.random + GOLDEN_RATIO) >>> 0;
  return mix(port.random) / 2 ** 32;
}

function addressAt(frame: Uint8Array, offset: number): number {
  let address = 0;
  for (let i = 0; i < ADDRESS_BYTES; i++) address = address * 256 + frame[offset + i]!;
  return address;
}

const isGroupAt = (frame: Uint8Array, offset: number): boolean => (frame[offset]! & 1) === 1;

export class Switch {
  readonly ports: readonly Port[];
  /** Sees each frame once, in the order of time, whether or not it then arrives. */
  onFrame: (simulatedNs: number, frame: Uint8Array) => void = () => {};
  private addresses = new Map<number, number>();

  constructor(
    links: readonly LinkSettings[],
    private readonly bitsPerSecond: number,
    seed: number,
  ) {
    this.ports = links.map((link, index) => ({
      link: { ...link },
      counters: { sent: 0, received: 0, lost: 0, dropped: 0 },
      freeNs: 0,
      random: mix(mix(seed) + index + 1),
      sending: new Transit(SENDING),
      arriving: new Transit(ARRIVING),
    }));
  }

  /** When the next frame is to be switched. */
  get nextNs(): number {
    return this.ports.reduce((first, port) => Math.min(first, port.sending.nextNs), Infinity);
  }

  send(from: number, frame: Uint8Array, nowNs: number): void {
    const port = this.ports[from]!;
    if (frame.length < HEADER_BYTES || frame.length > MAX_FRAME_BYTES || !port.sending.hasRoom(0)) {
      port.counters.dropped++;
      return;
    }
    const bytes = frame.length < MIN_FRAME_BYTES ? Buffer.concat([frame], MIN_FRAME_BYTES) : frame;
    const ns = Math.max(nowNs, port.freeNs);
    port.freeNs = ns + this.wireNs(bytes.length);
    port.sending.add({ ns, from, bytes });
  }

  /** Switches the frames that leave before `endNs`. Every port must have sent all that it will until then. */
  advance(endNs: number): void {
    for (let ns = this.nextNs; ns < endNs; ns = this.nextNs) {
      const port = this.ports.find(({ sending }) => sending.nextNs === ns)!;
      this.forward(port, port.sending.take(ns)!);
    }
  }

  /** The next frame that has reached a port by `ns`. */
  receive(index: number, ns: number): Parcel | undefined {
    const port = this.ports[index]!;
    const parcel = port.arriving.take(ns);
    if (parcel) port.counters.received++;
    return parcel;
  }

  save(writer: ParcelWriter): SavedState {
    const ports = this.ports.map((port) => ({
      ...port,
      sending: port.sending.save(writer),
      arriving: port.arriving.save(writer),
    }));
    return saveState(formatFor(ports.length), { ports, addresses: [...this.addresses] });
  }

  load(saved: unknown, reader: ParcelReader): void {
    const { ports, addresses } = loadState('switch', formatFor(this.ports.length), saved);
    ports.forEach(({ sending, arriving, ...state }, index) => {
      const port = Object.assign(this.ports[index]!, state);
      port.sending.load(sending, reader);
      port.arriving.load(arriving, reader);
    });
    this.addresses = new Map(addresses);
  }

  private forward(source: Port, parcel: Parcel): void {
    const { ns, from, bytes } = parcel;
    if (!source.link.up) return void source.counters.dropped++;
    source.counters.sent++;
    this.onFrame(ns, bytes);
    if (!isGroupAt(bytes, ADDRESS_BYTES)) this.learn(addressAt(bytes, ADDRESS_BYTES), from);
    const known = isGroupAt(bytes, 0) ? undefined : this.addresses.get(addressAt(bytes, 0));
    for (const target of known === undefined ? this.ports : [this.ports[known]!]) {
      if (target !== source) this.carry(source.link, target, parcel);
    }
  }

  private carry(source: LinkSettings, target: Port, { ns, from, bytes }: Parcel): void {
    const { link, counters } = target;
    const happens = (probability: number): boolean => probability > 0 && draw(target) < probability;
    if (!link.up) return void counters.dropped++;
    if (happens(Math.max(source.loss, link.loss))) return void counters.lost++;
    const latencyNs = Math.max(source.latencyNs, link.latencyNs);
    let delayNs = this.wireNs(bytes.length) + latencyNs;
    if (happens(Math.max(source.reorder, link.reorder))) {
      delayNs += Math.ceil(draw(target) * (latencyNs + REORDER_FRAMES * this.wireNs(MAX_FRAME_BYTES)));
    }
    if (!target.arriving.add({ ns: ns + delayNs, from, bytes })) counters.dropped++;
  }

  /** A full table forgets the address that it learnt first. */
  private learn(address: number, port: number): void {
    this.addresses.set(address, port);
    if (this.addresses.size > MAX_ADDRESSES) this.addresses.delete(this.addresses.keys().next().value!);
  }

  private wireNs(frameBytes: number): number {
    return Math.ceil(((frameBytes + OVERHEAD_BYTES) * 8 * NS_PER_SECOND) / this.bitsPerSecond);
  }
}
