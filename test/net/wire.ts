/** Stacks on one simulated segment that loses, repeats and reorders frames. */
import { Gateway } from '../../src/sim/net/gateway/gateway.js';
import { interfaceAddress, newInterface, setAddress } from '../../src/sim/net/stack/interfaces.js';
import { load, save } from '../../src/sim/net/stack/saved-fields.js';
import { openSocket, socketById } from '../../src/sim/net/stack/socket-table.js';
import { accept, bind, connect, listen, setOptions } from '../../src/sim/net/stack/sockets.js';
import { newStackState, receiveFrame, receiveLooped, runTimers } from '../../src/sim/net/stack/stack.js';
import { stackState } from '../../src/sim/net/stack/state.js';
import { receive } from '../../src/sim/net/stack/transfer.js';
import { parseAddress } from '../../src/sim/net/wire/address.js';
import { decodeFrame, EtherType } from '../../src/sim/net/wire/ethernet.js';
import { decodePacket, Protocol } from '../../src/sim/net/wire/ip.js';
import { decodeSegment } from '../../src/sim/net/wire/tcp.js';
import { Random } from '../support/random.js';

export const MS = 1e6;
export const SECOND = 1e9;
const FORMAT = { version: 1, fields: stackState };

export const ip = (text) => parseAddress(text)!;
export const at = (text, port) => ({ address: ip(text), port });
const throughJson = (value) => JSON.parse(JSON.stringify(value));

export function randomBytes(random: Random, length: number) {
  return Uint8Array.from({ length }, () => random.word());
}

export class Host {
  state;

  constructor(
    readonly wire: Wire,
    readonly index: number,
    address?: string,
    settings = {},
  ) {
    this.state = newStackState(settings);
    this.state.ethernet = { ...newInterface('eth0', 0x0200_0000_0001 + index, 1500), up: true };
    if (address) setAddress(this, this.state.ethernet, interfaceAddress(ip(address), ip('255.255.255.0')));
  }

  nowNs() {
    return this.wire.nowNs;
  }

  transmit(frame) {
    this.wire.send(this, frame);
  }

  wake() {}

  get deadlineNs() {
    return this.state.looped.length > 0 ? this.wire.nowNs : (this.state.deadlineNs ?? Infinity);
  }

  advance() {
    while (receiveLooped(this));
    runTimers(this);
  }

  receive(frame) {
    receiveFrame(this, frame);
  }

  restore() {
    this.state = load('stack', FORMAT, throughJson(save(FORMAT, this.state)));
  }

  socket(id) {
    return socketById(this.state, id)!;
  }

  open(protocol, port = 0, options = {}) {
    const socket = openSocket(this.state, protocol);
    if (typeof socket === 'string') throw new Error(socket);
    setOptions(this, socket, options);
    const error = port && bind(this, socket, { address: 0, port });
    if (error) throw new Error(error);
    return socket;
  }

  listen(port, options = {}, backlog = 5) {
    const socket = this.open('tcp', port, options);
    listen(this, socket, backlog);
    return socket;
  }

  /** The bytes, or the error's name. */
  read(socket, maxBytes = 1 << 20) {
    const received = receive(this, socket, maxBytes);
    return typeof received === 'string' ? received : Buffer.from(received.data);
  }
}

export class GatewayStation {
  gateway: Gateway;
  readonly syslog = [];
  readonly events = [];
  private readonly outputs;

  constructor(
    readonly wire: Wire,
    readonly config,
  ) {
    this.outputs = {
      transmit: (frame) => wire.send(this, frame),
      syslog: (entry) => this.syslog.push(entry),
      forward: (event) => this.events.push(event),
    };
    this.gateway = new Gateway(config, this.outputs);
  }

  get deadlineNs() {
    return this.gateway.deadlineNs;
  }

  advance() {
    this.gateway.advance(this.wire.nowNs);
  }

  receive(frame, from) {
    this.gateway.receive(frame, from.index, this.wire.nowNs);
  }

  apply(input) {
    this.gateway.apply(input, this.wire.nowNs);
  }

  restore() {
    this.gateway = new Gateway(this.config, this.outputs, throughJson(this.gateway.save()));
  }
}

export class Wire {
  nowNs = 0;
  latencyNs = MS / 10;
  jitterNs = 0;
  loss = 0;
  duplication = 0;
  /** True loses the frame. */
  drop = (_frame: Uint8Array) => false;
  readonly captured: { atNs: number; frame: Uint8Array }[] = [];
  readonly stations = [];
  private readonly random: Random;
  private readonly underWay = [];

  constructor(seed = 1, conditions = {}) {
    this.random = new Random(seed);
    Object.assign(this, conditions);
  }

  host(address?: string, settings = {}) {
    const host = new Host(
      this,
      this.stations.filter((station) => station instanceof Host).length,
      address,
      settings,
    );
    this.stations.push(host);
    return host;
  }

  gateway(config) {
    const station = new GatewayStation(this, config);
    this.stations.push(station);
    return station;
  }

  send(from, frame) {
    this.captured.push({ atNs: this.nowNs, frame });
    if (this.drop(frame) || this.random.chance(this.loss)) return;
    for (let copies = this.random.chance(this.duplication) ? 2 : 1; copies > 0; copies--) {
      const atNs = this.nowNs + this.latencyNs + this.random.below(this.jitterNs);
      this.underWay.splice(this.underWay.findLastIndex((other) => other.atNs <= atNs) + 1, 0, {
        atNs,
        from,
        frame,
      });
    }
  }

  /** Does the next thing, or goes to `limitNs` and returns false. */
  step(limitNs: number) {
    const frameNs = this.underWay[0]?.atNs ?? Infinity;
    const nextNs = Math.min(frameNs, ...this.stations.map((station) => station.deadlineNs));
    this.nowNs = Math.max(this.nowNs, Math.min(nextNs, limitNs));
    if (nextNs > limitNs) return false;
    if (nextNs === frameNs) {
      const { from, frame } = this.underWay.shift();
      for (const station of this.stations) if (station !== from) station.receive(frame, from);
    } else {
      for (const station of this.stations) if (station.deadlineNs <= this.nowNs) station.advance();
    }
    return true;
  }

  run(durationNs = 10 * MS) {
    const limitNs = this.nowNs + durationNs;
    while (this.step(limitNs));
  }

  runUntil(isDone: () => unknown, durationNs = 3600 * SECOND) {
    const limitNs = this.nowNs + durationNs;
    while (!isDone()) if (!this.step(limitNs)) throw new Error('The time ran out.');
  }

  /** The TCP segments sent so far, with their times and senders. */
  segments(from?: string) {
    const all = this.captured.flatMap(({ atNs, frame }) => {
      const segment = segmentIn(frame);
      return segment ? [{ ...segment, atNs }] : [];
    });
    return from ? all.filter(({ source }) => source === ip(from)) : all;
  }
}

export function segmentIn(bytes: Uint8Array) {
  const frame = decodeFrame(bytes);
  const packet = frame?.type === EtherType.ip && decodePacket(frame.payload);
  if (typeof packet !== 'object' || packet.protocol !== Protocol.tcp) return undefined;
  const segment = decodeSegment(packet, packet.payload);
  return typeof segment === 'object' ? { ...segment, source: packet.source } : undefined;
}

/** Host `a` at 10.0.0.11, whose `client` is connected to the `server` of host `b` at 10.0.0.12. */
export function connectedPair(clientOptions = {}, serverOptions = {}, wire = new Wire()) {
  const [a, b] = [wire.host('10.0.0.11'), wire.host('10.0.0.12')];
  const listener = b.listen(80, serverOptions);
  const client = a.open('tcp', 0, clientOptions);
  connect(a, client, at('10.0.0.12', 80));
  let server;
  wire.runUntil(() => typeof (server = accept(b, listener)) === 'object');
  wire.captured.length = 0;
  return { wire, a, b, client, server, listener };
}
