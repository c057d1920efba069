/** GRLIB's GRETH, the 10/100 Ethernet MAC, with the multicast filter and without the debug link. */
import type { DeviceHost } from '../engine/device.js';
import { fields, list, type StateFormat, u32 } from '../engine/saved-state.js';
import { APB_SLOT_BYTES, DEVICE_ID, type AmbaModel } from './amba.js';
import { phyState, type PhyState, readPhy, resetPhy, writePhy } from './ethernet-phy.js';
import { RegisterDevice } from './register-device.js';

const CONTROL_RESET = 1 << 6;
const CONTROL_PROMISCUOUS = 1 << 5;
const CONTROL_SPEED = 1 << 7;
const CONTROL_MULTICAST = 1 << 11;
const CONTROL_HAS_MULTICAST = 1 << 25;
/** The duplex and speed bits are kept, and do nothing. */
const CONTROL_BITS = 0x8bf;

const STATUS_INVALID_ADDRESS = 1 << 7;

const MDIO_WRITE = 1 << 0;
const MDIO_READ = 1 << 1;
const MDIO_REGISTER_SHIFT = 6;
const MDIO_REGISTER_MASK = 0x1f;
const MDIO_ADDRESS_BITS = 0xffc0;
const MDIO_DATA_SHIFT = 16;
/** PHY address 1. The PHY answers at every address, so drivers that are set up for a real board find it. */
const MDIO_AT_RESET = 1 << 11;

const DESCRIPTOR_LENGTH = 0x7ff;
const DESCRIPTOR_ENABLE = 1 << 11;
const DESCRIPTOR_WRAP = 1 << 12;
const DESCRIPTOR_INTERRUPT = 1 << 13;
const DESCRIPTOR_MULTICAST = 1 << 26;
const DESCRIPTOR_BYTES = 8;
/** A pointer is a table's base above these bits, and a place in its 128 descriptors within them. */
const POINTER_INDEX = 0x3f8;

const CONTROL = 0x00;
const STATUS = 0x04;
const MAC_HIGH = 0x08;
const MAC_LOW = 0x0c;
const MDIO = 0x10;
const TRANSMIT_POINTER = 0x14;
const RECEIVE_POINTER = 0x18;
const HASH_HIGH = 0x20;
const HASH_LOW = 0x24;

/** Each DMA channel's bits in the control and status registers. */
const TRANSMITTER = { pointer: 'transmitPointer', enable: 1, interrupt: 4, done: 8, busError: 0x20 } as const;
const RECEIVER = { pointer: 'receivePointer', enable: 2, interrupt: 8, done: 4, busError: 0x10 } as const;
type Channel = typeof TRANSMITTER | typeof RECEIVER;

const TRANSMIT = 0;
const ADDRESS_BYTES = 6;
const BROADCAST = 2 ** 48 - 1;
const CRC_POLYNOMIAL = 0x04c1_1db7;

interface State {
  control: number;
  status: number;
  macHigh: number;
  macLow: number;
  mdio: number;
  transmitPointer: number;
  receivePointer: number;
  /** The low word first. */
  hash: number[];
  phy: PhyState;
}

const format: StateFormat<State> = {
  version: 1,
  fields: fields({
    control: u32,
    status: u32,
    macHigh: u32,
    macLow: u32,
    mdio: u32,
    transmitPointer: u32,
    receivePointer: u32,
    hash: list(u32, 2),
    phy: phyState,
  }),
};

interface Descriptor {
  flags: number;
  buffer: number;
}

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** The low six bits of the address's CRC choose a bit of the multicast filter. */
function hashOf(address: Uint8Array): number {
  let crc = ~0;
  for (const byte of address) {
    for (let bit = 0; bit < 8; bit++)
      crc = (crc << 1) ^ (((crc >>> 31) ^ (byte >> bit)) & 1 ? CRC_POLYNOMIAL : 0);
  }
  return crc & 0x3f;
}

class Greth extends RegisterDevice<State> {
  constructor(
    host: DeviceHost,
    private readonly irq: number,
  ) {
    const mac = bufferOf(host.ethernet.mac);
    super(host, {
      control: CONTROL_SPEED,
      status: 0,
      macHigh: mac.readUInt16BE(0),
      macLow: mac.readUInt32BE(2),
      mdio: MDIO_AT_RESET,
      transmitPointer: 0,
      receivePointer: 0,
      hash: [0, 0],
      phy: resetPhy(),
    });
    host.ethernet.listen((frame) => this.receive(frame));
  }

  protected readRegister(offset: number): number {
    const { state } = this;
    switch (offset) {
      case CONTROL:
        return state.control | CONTROL_HAS_MULTICAST;
      case STATUS:
        return state.status;
      case MAC_HIGH:
        return state.macHigh;
      case MAC_LOW:
        return state.macLow;
      case MDIO:
        return state.mdio;
      case TRANSMIT_POINTER:
        return state.transmitPointer;
      case RECEIVE_POINTER:
        return state.receivePointer;
      case HASH_HIGH:
        return state.hash[1]!;
      case HASH_LOW:
        return state.hash[0]!;
      default:
        return 0;
    }
  }

  protected writeRegister(offset: number, value: number): void {
    const { state } = this;
    switch (offset) {
      case CONTROL:
        return this.setControl(value);
      case STATUS:
        state.status = (state.status & ~value) >>> 0;
        return;
      case MAC_HIGH:
        state.macHigh = value & 0xffff;
        return;
      case MAC_LOW:
        state.macLow = value;
        return;
      case MDIO:
        return this.accessPhy(value);
      case TRANSMIT_POINTER:
        state.transmitPointer = value - (value % DESCRIPTOR_BYTES);
        return;
      case RECEIVE_POINTER:
        state.receivePointer = value - (value % DESCRIPTOR_BYTES);
        return;
      case HASH_HIGH:
        state.hash[1] = value;
        return;
      case HASH_LOW:
        state.hash[0] = value;
    }
  }

  /** Hands over all that is ready; the switch spaces the frames out. Each one disables its descriptor. */
  onEvent(): void {
    for (let descriptor; (descriptor = this.fetch(TRANSMITTER));) {
      const length = descriptor.flags & DESCRIPTOR_LENGTH;
      const frame = this.host.dma.read(descriptor.buffer, length);
      if (length > 0 && !frame) return this.fail(TRANSMITTER);
      if (length > 0) this.host.ethernet.send(frame!);
      this.complete(TRANSMITTER, descriptor, length);
    }
  }

  private setControl(value: number): void {
    this.state.control = value & CONTROL_RESET ? CONTROL_SPEED : value & CONTROL_BITS;
    if (this.has(TRANSMITTER.enable)) this.host.schedule(TRANSMIT, this.host.now() + 1);
  }

  private accessPhy(command: number): void {
    const { state } = this;
    const register = (command >>> MDIO_REGISTER_SHIFT) & MDIO_REGISTER_MASK;
    let data = command >>> MDIO_DATA_SHIFT;
    if (command & MDIO_WRITE) state.phy = writePhy(state.phy, register, data);
    else if (command & MDIO_READ) data = readPhy(state.phy, register, this.host.ethernet.up);
    state.mdio = ((data << MDIO_DATA_SHIFT) | (command & MDIO_ADDRESS_BITS)) >>> 0;
  }

  private receive(frame: Uint8Array): void {
    if (!this.has(RECEIVER.enable)) return;
    const destination = bufferOf(frame).readUIntBE(0, ADDRESS_BYTES);
    const isMulticast = (frame[0]! & 1) === 1 && destination !== BROADCAST;
    if (!this.accepts(destination) && !(isMulticast && this.hasJoined(frame))) {
      this.state.status = (this.state.status | STATUS_INVALID_ADDRESS) >>> 0;
      return;
    }
    const descriptor = this.fetch(RECEIVER);
    if (!descriptor) return;
    if (!this.host.dma.write(descriptor.buffer, frame)) return this.fail(RECEIVER);
    this.complete(RECEIVER, descriptor, frame.length | (isMulticast ? DESCRIPTOR_MULTICAST : 0));
  }

  private accepts(destination: number): boolean {
    const own = this.state.macHigh * 2 ** 32 + this.state.macLow;
    return destination === own || destination === BROADCAST || this.has(CONTROL_PROMISCUOUS);
  }

  private hasJoined(frame: Uint8Array): boolean {
    const hash = hashOf(frame.subarray(0, ADDRESS_BYTES));
    return this.has(CONTROL_MULTICAST) && ((this.state.hash[hash >>> 5]! >>> (hash % 32)) & 1) === 1;
  }

  /** The channel's next descriptor. A channel that finds it disabled turns itself off. */
  private fetch(channel: Channel): Descriptor | undefined {
    if (!this.has(channel.enable)) return undefined;
    const bytes = this.host.dma.read(this.state[channel.pointer], DESCRIPTOR_BYTES);
    if (!bytes) return void this.fail(channel);
    const words = bufferOf(bytes);
    const flags = words.readUInt32BE(0);
    if (flags & DESCRIPTOR_ENABLE) return { flags, buffer: words.readUInt32BE(4) };
    this.turnOff(channel);
    return undefined;
  }

  private complete(channel: Channel, { flags }: Descriptor, result: number): void {
    const pointer = this.state[channel.pointer];
    const word = Buffer.alloc(4);
    word.writeUInt32BE(result);
    if (!this.host.dma.write(pointer, word)) return this.fail(channel);
    const index = flags & DESCRIPTOR_WRAP ? 0 : (pointer + DESCRIPTOR_BYTES) & POINTER_INDEX;
    this.state[channel.pointer] = ((pointer & ~POINTER_INDEX) | index) >>> 0;
    this.report(channel, channel.done, (flags & DESCRIPTOR_INTERRUPT) !== 0);
  }

  private fail(channel: Channel): void {
    this.turnOff(channel);
    this.report(channel, channel.busError, true);
  }

  private report(channel: Channel, status: number, interrupts: boolean): void {
    this.state.status = (this.state.status | status) >>> 0;
    if (interrupts && this.has(channel.interrupt)) this.host.raise(this.irq);
  }

  private turnOff(channel: Channel): void {
    this.state.control &= CONTROL_BITS & ~channel.enable;
  }

  private has(controlBit: number): boolean {
    return (this.state.control & controlBit) !== 0;
  }
}

export function greth({ base, irq }: { readonly base: number; readonly irq: number }): AmbaModel<State> {
  return {
    kind: 'greth',
    identity: { device: DEVICE_ID.greth, master: true },
    base,
    size: APB_SLOT_BYTES,
    irqs: [irq],
    format,
    create: (host) => new Greth(host, irq),
  };
}
