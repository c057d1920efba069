/** The expected values are those of the GRLIB manual, as RTEMS's two drivers use them. */
import { describe, expect, it } from 'vitest';
import { greth } from '../../src/sim/devices/greth.js';

const [CONTROL, STATUS, MAC_HIGH, MAC_LOW, MDIO, TRANSMIT, RECEIVE] = [0, 4, 8, 12, 16, 20, 24];
const [HASH_HIGH, HASH_LOW] = [32, 36];
const [ENABLE, WRAP, INTERRUPT] = [0x800, 0x1000, 0x2000];
const TABLE = 0x400;
const OWN = '024653000007';

function rig() {
  const memory = Buffer.alloc(0x4000);
  const fits = (address, length) => address + length <= memory.length;
  const seen = { sent: [], interrupts: 0, due: false };
  const ethernet = {
    mac: Buffer.from(OWN, 'hex'),
    up: true,
    send: (frame) => seen.sent.push(frame.toString()),
    listen: (listener) => (ethernet.deliver = listener),
  };
  const device = greth({ base: 0, irq: 6 }).create({
    ethernet,
    dma: {
      read: (at, length) => (fits(at, length) ? Buffer.from(memory.subarray(at, at + length)) : undefined),
      write: (at, bytes) => fits(at, bytes.length) && (memory.set(bytes, at), true),
    },
    now: () => 0,
    schedule: () => (seen.due = true),
    raise: () => seen.interrupts++,
  });
  const write = (offset, value) => {
    seen.due = false;
    device.write(offset, 4, value);
    if (seen.due) device.onEvent(0);
  };
  return {
    memory,
    seen,
    ethernet,
    write,
    read: (offset) => device.read(offset, 4),
    describe(index, flags, buffer) {
      memory.writeUInt32BE(flags, TABLE + 8 * index);
      memory.writeUInt32BE(buffer, TABLE + 8 * index + 4);
    },
    flags: (index) => memory.readUInt32BE(TABLE + 8 * index),
    deliver: (to) => ethernet.deliver(Buffer.concat([Buffer.from(to, 'hex')], 60)),
  };
}

describe('GRETH', () => {
  it('sends each enabled descriptor, wraps, and stops at a disabled one', () => {
    const nic = rig();
    nic.memory.write('firstsecond', 0x1000);
    nic.describe(0, ENABLE | 5, 0x1000);
    nic.describe(1, ENABLE | WRAP | INTERRUPT | 6, 0x1005);
    nic.write(TRANSMIT, TABLE);
    nic.write(CONTROL, 0x5);
    expect(nic.seen).toMatchObject({ sent: ['first', 'second'], interrupts: 1 });
    expect([nic.flags(0), nic.flags(1), nic.read(TRANSMIT)]).toEqual([5, 6, TABLE]);
    expect([nic.read(CONTROL) & 0xff, nic.read(STATUS)]).toEqual([0x4, 0x8]);
    nic.write(STATUS, 0x8);
    expect(nic.read(STATUS)).toBe(0);
  });

  it('goes round after 128 descriptors by itself', () => {
    const nic = rig();
    for (let index = 0; index < 128; index++) nic.describe(index, ENABLE | 1, 0);
    nic.write(TRANSMIT, TABLE + 8);
    nic.write(CONTROL, 0x1);
    expect([nic.seen.sent.length, nic.read(TRANSMIT)]).toEqual([128, TABLE + 8]);
  });

  it('receives until it runs out of descriptors', () => {
    const nic = rig();
    expect([nic.read(MAC_HIGH), nic.read(MAC_LOW)]).toEqual([0x0246, 0x5300_0007]);
    nic.describe(0, ENABLE | INTERRUPT, 0x1000);
    nic.write(RECEIVE, TABLE);
    nic.write(CONTROL, 0xa);
    nic.deliver(OWN);
    expect([nic.flags(0), nic.read(STATUS), nic.seen.interrupts]).toEqual([60, 0x4, 1]);
    expect(nic.memory.toString('hex', 0x1000, 0x1006)).toBe(OWN);
    nic.deliver(OWN);
    expect([nic.read(CONTROL) & 0xff, nic.read(RECEIVE)]).toEqual([0x8, TABLE + 8]);
  });

  it.each([
    ['ffffffffffff', 0, 0, true],
    ['024653000008', 0, 0, false],
    ['024653000008', 0x20, 0, true],
    ['01005e000001', 0, 0xffff_ffff, false],
    ['01005e000001', 0x800, 0, false],
    ['01005e000001', 0x800, 0xffff_ffff, true],
  ])('filters %s with control %d and hash %d', (to, control, hash, taken) => {
    const nic = rig();
    nic.describe(0, ENABLE, 0x1000);
    nic.write(RECEIVE, TABLE);
    for (const register of [HASH_HIGH, HASH_LOW]) nic.write(register, hash);
    nic.write(CONTROL, 0x2 | control);
    nic.deliver(to);
    expect((nic.flags(0) & ENABLE) === 0).toBe(taken);
  });

  it('reports a buffer or a table outside memory as a bus error', () => {
    const nic = rig();
    nic.describe(0, ENABLE | 60, 0x8000_0000);
    nic.write(TRANSMIT, TABLE);
    nic.write(RECEIVE, 0xffff_fc00);
    nic.write(CONTROL, 0xf);
    nic.deliver(OWN);
    expect([nic.read(STATUS), nic.read(CONTROL) & 0xf, nic.seen.interrupts]).toEqual([0x30, 0xc, 2]);
  });

  it('has a PHY that shows the carrier and finishes a reset at once', () => {
    const nic = rig();
    const phy = (register) => (nic.write(MDIO, (register << 6) | 2), nic.read(MDIO) >>> 16);
    nic.write(MDIO, 0x8000_0001);
    expect([phy(0), phy(1) & 0x24, phy(2)]).toEqual([0x3100, 0x24, 0x0022]);
    nic.ethernet.up = false;
    expect(phy(1) & 0x4).toBe(0);
  });
});
