import { describe, expect, it } from 'vitest';
import { Switch } from '../../src/sim/net/switch.js';

const BROADCAST = 0xff;
const link = (more = {}) => ({ up: true, latencyNs: 100_000, loss: 0, reorder: 0, ...more });
const switchOf = (links, seed = 0) => new Switch(links, 100e6, seed);

function frame(to: number, from: number, length = 60, serial = 0) {
  const bytes = Buffer.alloc(length).fill(to, 0, 6).fill(from, 6, 12);
  bytes.writeUInt16BE(serial, 12);
  return bytes;
}

function arrivals(network: Switch, port: number) {
  network.advance(Infinity);
  const all = [];
  for (let parcel; (parcel = network.receive(port, Number.MAX_VALUE));) all.push(parcel);
  return all;
}

/** The serial numbers of 10,000 frames from port 0, as port 1 gets them. */
function serials(network: Switch) {
  return Array.from({ length: 20 }).flatMap((_, burst) => {
    for (let i = 0; i < 500; i++) network.send(0, frame(4, 2, 1514, 500 * burst + i), 0);
    return arrivals(network, 1).map(({ bytes }) => bytes.readUInt16BE(12));
  });
}

describe('the switch', () => {
  it('spaces frames out by their length on the wire, and adds the worse latency', () => {
    const network = switchOf([link(), link({ latencyNs: 250_000 })]);
    network.send(0, frame(4, 2, 1514), 1000);
    network.send(0, frame(4, 2, 20), 1000);
    // IEEE 802.3 at 100 Mbit/s: 1,538 and 84 byte times of 80 ns.
    expect(arrivals(network, 1).map(({ ns, bytes }) => [ns, bytes.length])).toEqual([
      [1000 + 123_040 + 250_000, 1514],
      [1000 + 123_040 + 6720 + 250_000, 60],
    ]);
  });

  it('floods until it has learnt an address, and never sends a frame back', () => {
    const network = switchOf([link(), link(), link()]);
    const counts = (from, bytes) => {
      network.send(from, bytes, 0);
      return [0, 1, 2].map((port) => arrivals(network, port).length);
    };
    expect(counts(0, frame(4, 2))).toEqual([0, 1, 1]);
    expect(counts(1, frame(2, 4))).toEqual([1, 0, 0]);
    expect(counts(0, frame(4, 2))).toEqual([0, 1, 0]);
    expect(counts(0, frame(2, 2))).toEqual([0, 0, 0]);
    expect(counts(1, frame(BROADCAST, 4))).toEqual([1, 0, 1]);
  });

  it('loses the stated share, and the same frames for the same seed', () => {
    const lossy = (seed) => serials(switchOf([link({ loss: 0.05 }), link({ loss: 0.05 })], seed));
    // Four standard deviations of the binomial distribution.
    expect(Math.abs(lossy(1).length - 9500)).toBeLessThan(88);
    expect(lossy(1)).toEqual(lossy(1));
    expect(lossy(2)).not.toEqual(lossy(1));
  });

  it('reorders without losing', () => {
    const got = serials(switchOf([link(), link({ reorder: 0.1 })]));
    expect(got.filter((serial, index) => serial < got[index - 1]).length).toBeGreaterThan(500);
    expect(got.toSorted((a, b) => a - b)).toEqual([...Array(10_000).keys()]);
  });

  it('counts and drops what is cut off, misshapen or too much', () => {
    const network = switchOf([link(), link({ up: false })]);
    network.send(1, frame(2, 4), 0);
    for (const length of [13, 1519]) network.send(0, Buffer.alloc(length), 0);
    for (let i = 0; i < 600; i++) network.send(0, frame(4, 2), 0);
    expect([...arrivals(network, 0), ...arrivals(network, 1)]).toEqual([]);
    expect(network.ports.map(({ counters }) => counters)).toEqual([
      { sent: 512, received: 0, lost: 0, dropped: 90 },
      { sent: 0, received: 0, lost: 0, dropped: 513 },
    ]);
  });
});
