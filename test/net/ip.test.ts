import { describe, expect, it } from 'vitest';
import { interfaceAddress, setAddress } from '../../src/sim/net/stack/interfaces.js';
import { addPiece } from '../../src/sim/net/stack/pieces.js';
import { addRoute, deleteRoute, findPath } from '../../src/sim/net/stack/routes.js';
import { bind, connect } from '../../src/sim/net/stack/sockets.js';
import { receive, send } from '../../src/sim/net/stack/transfer.js';
import { checksum } from '../../src/sim/net/wire/bytes.js';
import { encodeIcmp } from '../../src/sim/net/wire/icmp.js';
import { Random } from '../support/random.js';
import { at, ip, MS, randomBytes, SECOND, Wire } from './wire.js';

const text = (string) => Buffer.from(string);
const BIG = { sendBuffer: 70_000, receiveBuffer: 70_000 };

function twoHosts(wire = new Wire()) {
  const hosts = { wire, a: wire.host('10.0.0.11'), b: wire.host('10.0.0.12') };
  wire.run();
  wire.captured.length = 0;
  return hosts;
}

it("computes RFC 1071's example", () => {
  expect(checksum(Uint8Array.of(0x00, 0x01, 0xf2, 0x03, 0xf4, 0xf5, 0xf6, 0xf7))).toBe(~0xddf2 & 0xffff);
});

it('keeps the first copy of each byte of overlapping pieces', () => {
  for (let seed = 1; seed <= 200; seed++) {
    const random = new Random(seed);
    const [pieces, model] = [[], []];
    for (let count = 0; count < 12; count++) {
      const piece = { start: random.below(100), data: randomBytes(random, random.below(30)) };
      const before = Object.keys(model).length;
      piece.data.forEach((byte, index) => (model[piece.start + index] ??= byte));
      expect(addPiece(pieces, piece)).toBe(Object.keys(model).length - before);
    }
    const kept = pieces.flatMap(({ start, data }) =>
      [...data].map((byte, index) => [`${start + index}`, byte]),
    );
    expect(kept).toEqual(Object.entries(model));
  }
});

describe('ARP', () => {
  it('asks five times, a second apart, and then drops what waited', () => {
    const { wire, a } = twoHosts();
    send(a, a.open('udp'), text('x'), at('10.0.0.99', 7));
    wire.run(60 * SECOND);
    expect(wire.captured.map(({ atNs }) => Math.floor(atNs / SECOND))).toEqual([0, 1, 2, 3, 4]);
    expect([a.state.counters.arp.packetsDropped, a.state.neighbours]).toEqual([1, []]);
  });

  it('follows an address that moves to another interface, and counts a claim to its own', () => {
    const { wire, a, b } = twoHosts();
    const socket = a.open('udp');
    send(a, socket, text('x'), at('10.0.0.12', 7));
    wire.run();
    const successor = wire.host('10.0.0.12');
    const server = successor.open('udp', 7);
    wire.run();
    send(a, socket, text('y'), at('10.0.0.12', 7));
    wire.run();
    expect([successor.read(server), b.state.counters.arp.conflicts]).toEqual([text('y'), 1]);
  });
});

describe('fragments', () => {
  it('are put together in any order, with repeats', () => {
    for (let seed = 1; seed <= 20; seed++) {
      const random = new Random(seed);
      const { wire, a, b } = twoHosts(new Wire(seed, { jitterNs: MS, duplication: 0.1 }));
      const server = b.open('udp', 7, BIG);
      const data = randomBytes(random, random.pick([1472, 1473, 65_507, random.below(65_507)]));
      a.state.ethernet.mtu = random.pick([576, 1500]);
      expect(send(a, a.open('udp', 0, BIG), data, at('10.0.0.12', 7))).toBe(data.length);
      wire.run(SECOND);
      expect(b.read(server).equals(data)).toBe(true);
    }
  });

  it('are given up after 30 seconds, with an ICMP error (RFC 1122, section 3.3.2)', () => {
    const { wire, a, b } = twoHosts();
    const raw = a.open('icmp');
    wire.drop = (frame) => frame.length > 100 && frame.length < 1514;
    send(a, a.open('udp'), new Uint8Array(2000), at('10.0.0.12', 7));
    wire.run(31 * SECOND);
    expect([b.state.reassemblies, b.state.counters.ip.fragmentsTimedOut]).toEqual([[], 1]);
    expect([...a.read(raw).subarray(20, 22)]).toEqual([11, 1]);
  });
});

describe('UDP', () => {
  it('keeps the bounds of datagrams, and cuts one that is too long for the reader', () => {
    const { wire, a, b } = twoHosts();
    const [client, server] = [a.open('udp', 1000), b.open('udp', 7)];
    for (const message of ['first', '', 'third']) send(a, client, text(message), at('10.0.0.12', 7));
    wire.run();
    expect(receive(b, server, 2)).toEqual({
      data: Uint8Array.from(text('fi')),
      from: at('10.0.0.11', 1000),
      truncated: true,
    });
    expect([b.read(server), b.read(server), b.read(server)]).toEqual([
      text(''),
      text('third'),
      'EWOULDBLOCK',
    ]);
  });

  it('tells a connected socket of a closed port', () => {
    const { wire, a } = twoHosts();
    const client = a.open('udp');
    connect(a, client, at('10.0.0.12', 7));
    send(a, client, text('x'));
    wire.run();
    expect([a.read(client), a.read(client)]).toEqual(['ECONNREFUSED', 'EWOULDBLOCK']);
  });

  it('broadcasts only with leave, to every listener and to its own host, and draws no ICMP error', () => {
    const { wire, a, b } = twoHosts();
    const listeners = [a, b, b].map((host) => [host, host.open('udp', 7, { reusePort: true })]);
    const silent = wire.host('10.0.0.13');
    expect(send(a, a.open('udp'), text('x'), at('10.0.0.255', 7))).toBe('EACCES');
    send(a, a.open('udp', 0, { broadcast: true }), text('all'), at('10.0.0.255', 7));
    wire.run();
    expect(listeners.map(([host, socket]) => host.read(socket))).toEqual(Array(3).fill(text('all')));
    expect(silent.state.counters).toMatchObject({
      udp: { noPortBroadcast: 1 },
      icmp: { unreachablesSent: 0 },
    });
  });

  it.each([{ poolDatagrams: 3 }, { poolBytes: 350 }])('drops what a pool of %j cannot take', (pool) => {
    const { wire, a, b } = twoHosts();
    const servers = [b.open('udp', 7), b.open('udp', 8)];
    Object.assign(b.state.settings, pool);
    for (const port of [7, 8, 7, 8, 7]) send(a, a.open('udp'), new Uint8Array(100), at('10.0.0.12', port));
    wire.run();
    expect([...servers.map(({ datagrams }) => datagrams.length), b.state.counters.pool.drops]).toEqual([
      2, 1, 2,
    ]);
  });

  it('counts what a full socket cannot take', () => {
    const { wire, a, b } = twoHosts();
    const [client, server] = [a.open('udp'), b.open('udp', 7)];
    for (let count = 0; count < 50; count++) send(a, client, new Uint8Array(1024), at('10.0.0.12', 7));
    wire.run();
    expect([server.datagrams.length, b.state.counters.udp.socketFull]).toEqual([40, 10]);
  });
});

describe('addresses and routes', () => {
  it('answers a ping of an alias from that alias', () => {
    const { wire, a, b } = twoHosts();
    setAddress(b, b.state.ethernet, interfaceAddress(ip('10.0.0.40'), ip('255.255.255.255')));
    const raw = a.open('icmp');
    send(a, raw, encodeIcmp({ type: 8, code: 0, rest: 0x1234_0001, data: text('ping') }), at('10.0.0.40', 0));
    wire.run();
    const { data, from } = receive(a, raw, 100);
    expect([from.address, data[20], Buffer.from(data.subarray(24)).toString('hex')]).toEqual([
      ip('10.0.0.40'),
      0,
      '1234000170696e67',
    ]);
  });

  it('binds only to its own addresses, and to each once', () => {
    const { a } = twoHosts();
    const results = ['10.0.0.12', '10.0.0.11', '127.0.0.1', '10.0.0.11', '0.0.0.0'].map((address) =>
      bind(a, a.open('udp'), at(address, 7)),
    );
    expect(results).toEqual(['EADDRNOTAVAIL', undefined, undefined, 'EADDRINUSE', 'EADDRINUSE']);
  });

  it('takes the longest route that fits', () => {
    const { state } = twoHosts().a;
    const add = (destination, mask, gateway) =>
      addRoute(state, { destination: ip(destination), mask: ip(mask), gateway: ip(gateway), direct: false });
    const nextHop = (address) => findPath(state, ip(address)).nextHop;
    expect(findPath(state, ip('192.0.2.1'))).toBe('EHOSTUNREACH');
    add('0.0.0.0', '0.0.0.0', '10.0.0.1');
    add('192.0.2.0', '255.255.255.0', '10.0.0.2');
    expect([add('192.0.2.9', '255.255.255.0', '10.0.0.3'), add('1.0.0.0', '255.0.0.0', '192.0.2.1')]).toEqual(
      ['EEXIST', 'ENETUNREACH'],
    );
    expect(['192.0.2.1', '192.0.3.1', '10.0.0.7'].map(nextHop)).toEqual(
      ['10.0.0.2', '10.0.0.1', '10.0.0.7'].map(ip),
    );
    deleteRoute(state, ip('192.0.2.0'), ip('255.255.255.0'));
    expect(nextHop('192.0.2.1')).toBe(ip('10.0.0.1'));
  });
});
