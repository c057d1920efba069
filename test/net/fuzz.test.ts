import { expect, it } from 'vitest';
import { BadInput } from '../../src/sim/errors.js';
import { Gateway } from '../../src/sim/net/gateway/gateway.js';
import { accept } from '../../src/sim/net/stack/sockets.js';
import { send } from '../../src/sim/net/stack/transfer.js';
import { checksum, get16, get32, put16 } from '../../src/sim/net/wire/bytes.js';
import { transportChecksum } from '../../src/sim/net/wire/ip.js';
import { Random } from '../support/random.js';
import { ask, dnsQuery } from './requests.js';
import { converse } from './traffic.js';
import { at, MS, randomBytes, SECOND, Wire } from './wire.js';

const ROUNDS = Number(process.env.RANDOM_ROUNDS ?? 3);
const FIRST_SEED = Number(process.env.RANDOM_SEED ?? 1);
const CHECKSUM_OFFSETS = { 1: 2, 6: 16, 17: 6 };

/** So that the damage gets past the checksums. */
function repair(frame) {
  const packet = frame.subarray(14, 14 + get16(frame, 16));
  const [header, payload] = [packet.subarray(0, (packet[0] & 15) * 4), packet.subarray((packet[0] & 15) * 4)];
  put16(header, 10, 0);
  put16(header, 10, checksum(header));
  const protocol = packet[9];
  if (!(protocol in CHECKSUM_OFFSETS)) return;
  const addresses = { source: get32(packet, 12), destination: get32(packet, 16) };
  put16(payload, CHECKSUM_OFFSETS[protocol], 0);
  put16(
    payload,
    CHECKSUM_OFFSETS[protocol],
    protocol === 1 ? checksum(payload) : transportChecksum(addresses, protocol, payload),
  );
}

function damage(random: Random, original) {
  const frame = new Uint8Array(
    random.chance(0.1) ? original.subarray(0, random.below(original.length)) : original,
  );
  for (let count = random.between(1, 3); count > 0; count--) {
    const index = random.between(random.pick([0, 14, 34, 34]), random.pick([60, 60, 320]));
    frame[index] = random.pick([0, 1, 255, random.word(), frame[index] ^ (1 << random.below(8))]);
  }
  if (random.chance(0.9) && get16(frame, 12) === 0x0800) repair(frame);
  return random.chance(0.01) ? randomBytes(random, random.below(1600)) : frame;
}

/** Keeps forwarded connections busy in both directions. */
function stir(random: Random, { gateway, host }, listener) {
  const id = random.below(4);
  const data = Buffer.alloc(random.below(4000)).toString('base64');
  gateway.apply(
    random.weighted(
      [1, () => ({ kind: 'connect', id, board: 0, port: 7 })],
      [8, () => ({ kind: 'data', id, data })],
      [1, () => ({ kind: 'end', id })],
    ),
  );
  accept(host, host.socket(listener));
  const socket = random.pick(host.state.sockets.filter(({ orphaned }) => !orphaned).slice(-4));
  host.read(socket);
  send(host, socket, new Uint8Array(random.below(3000)));
}

it('survives damaged frames with a state that is still valid, and still serves', () => {
  for (let seed = FIRST_SEED; seed < FIRST_SEED + ROUNDS; seed++) {
    const random = new Random(seed);
    const scene = converse(new Wire(seed, { jitterNs: 1 }));
    const { wire, gateway, host } = scene;
    const corpus = [...wire.captured];
    const listener = host.listen(7).id;
    wire.loss = 0.1;
    for (let count = 0; count < 3000; count++) {
      if (random.chance(0.1)) stir(random, scene, listener);
      const frame = damage(random, random.pick(random.chance(0.5) ? corpus : wire.captured.slice(-8)).frame);
      host.receive(frame);
      gateway.receive(frame, { index: random.below(2) });
      // A quarrel between the two ends of a damaged connection must not be endless.
      const limitNs = wire.nowNs + random.pick([0, 0, MS, 100 * MS]);
      for (let steps = 0; wire.step(limitNs);)
        if (++steps > 5000) throw new Error(`Seed ${seed} makes a storm.`);
      if (count % 250 === 0) [host, gateway].forEach((station) => station.restore());
    }
    wire.loss = 0;
    wire.run(1800 * SECOND);
    [host, gateway].forEach((station) => station.restore());
    expect([...ask(host, 53, dnsQuery('gateway')).subarray(-4)]).toEqual([10, 0, 0, 1]);
    expect(gateway.gateway.statistics().malformedRequests).toBeGreaterThan(0);
  }
}, 0);

it.each([
  ['ethernet', 'malformed', (frame) => frame.subarray(0, 13)],
  ['ip', 'tooShort', (frame) => frame.subarray(0, 30)],
  ['ip', 'badVersion', (frame) => frame.with(14, 0x65)],
  ['ip', 'badHeaderLength', (frame) => frame.with(14, 0x44)],
  ['ip', 'badChecksum', (frame) => frame.with(22, 1)],
  ['ip', 'truncated', (frame) => frame.subarray(0, -1)],
  ['udp', 'badLength', (frame) => frame.with(38, 1)],
  ['udp', 'badChecksum', (frame) => frame.with(50, 1)],
])('counts a frame as %s.%s and drops it', (group, name, spoil) => {
  const wire = new Wire();
  const [a, b] = [wire.host('10.0.0.11'), wire.host('10.0.0.12')];
  const server = b.open('udp', 7);
  send(a, a.open('udp'), new Uint8Array(100), at('10.0.0.12', 7));
  wire.run();
  b.receive(spoil(wire.captured.find(({ frame }) => frame.length > 100).frame));
  expect([b.state.counters[group][name], server.datagrams.length]).toEqual([1, 1]);
});

it('refuses a damaged checkpoint, or runs on from it', () => {
  const random = new Random(FIRST_SEED);
  const scene = converse();
  const { wire, gateway, host } = scene;
  const listener = host.listen(7).id;
  wire.loss = 0.2;
  for (let count = 0; count < 100; count++) {
    stir(random, scene, listener);
    wire.run(MS);
  }
  const leaves = (object) =>
    Object.entries(object).flatMap(([key, value]) => {
      if (key === 'counters') return [];
      return value && typeof value === 'object' ? leaves(value) : [[object, key]];
    });
  let refused = 0;
  for (let round = 0; round < 50 * ROUNDS; round++) {
    const saved = gateway.gateway.save();
    const [object, key] = random.pick(leaves(saved));
    object[key] = random.pick([
      null,
      0,
      1,
      -1,
      2 ** 32 - 1,
      2 ** 53 - 1,
      '',
      'tcp',
      'closing',
      true,
      !object[key],
    ]);
    let restored;
    try {
      restored = new Gateway(gateway.config, { transmit() {}, syslog() {}, forward() {} }, saved);
    } catch (error) {
      expect(error).toBeInstanceOf(BadInput);
      refused++;
      continue;
    }
    for (const { frame } of wire.captured.slice(-20)) restored.receive(frame, 0, wire.nowNs);
    for (let steps = 0; restored.deadlineNs < wire.nowNs + 1000 * SECOND; steps++) {
      if (steps > 5000) throw new Error(`A damaged ${key} makes it spin.`);
      restored.advance(restored.deadlineNs);
    }
  }
  expect(refused).toBeGreaterThan(0);
}, 0);
