/** The plug-in interface. What is added here lasts for this file. */
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { loadPlugins } from '../../src/lab/plugins.js';
import { Board } from '../../src/sim/board.js';
import { addPlugin } from '../../src/sim/extensions/plugins.js';
import { example } from '../support/api.js';
import { assemble, exit } from '../support/assemble.js';
import { Bench } from './bench.js';
import { pseudo } from './guests.js';

const BASE = 0x8000_0a00;

/** After a delay, it stores the number of its transfers at the address that was written to it. */
const courier = {
  options: v.strictObject({ delay: v.optional(v.number(), 10) }),
  size: () => 4,
  state: () => v.strictObject({ address: v.number(), transfers: v.number() }),
  create: (host, { delay }) => ({
    state: { address: 0, transfers: 0 },
    write(_offset, _size, value) {
      if (value === 0) throw new Error('address 0');
      this.state.address = value;
      host.schedule(0, host.now() + delay);
    },
    onEvent() {
      host.dma.write(this.state.address, Uint8Array.of(++this.state.transfers));
      host.emit('done', { transfers: this.state.transfers });
      host.raise();
    },
  }),
};

const forgetful = { size: () => 4, create: () => ({ state: { seen: new Map() } }) };
addPlugin({ apiVersion: 1, name: 'lab', devices: { courier, forgetful } });
await loadPlugins(['examples/crc-plugin.mjs']);

const devices = { dma: { kind: 'courier', base: BASE, irq: 5, delay: 100 } };

describe("a plug-in's device", () => {
  it('has options, time, memory, events and a line, across a checkpoint', () => {
    const bench = Bench.busy({ devices });
    bench.bus.write(BASE, 4, 0x4010_0000);
    bench.restore().board.run({ instructions: 200 });
    expect([bench.board.readMemory(0x4010_0000, 1)[0], bench.takeLines()]).toEqual([1, [5]]);
    expect(bench.notices).toMatchObject([
      { source: 'dma', type: 'done', cycle: 100, data: { transfers: 1 } },
    ]);
    expect(bench.bus.read(BASE, 4)).toBe(-1);
  });

  it('halts the board with a record when it throws', () => {
    const bench = new Bench(assemble(`set ${BASE}, %g1; st %g0, [%g1]; ${exit(0)}`), { devices });
    expect(bench.finish().report.message).toMatch(/dma failed: address 0/);
  });

  it('has its options and its saved state checked', () => {
    expect(() => Bench.busy({ devices: { dma: { ...devices.dma, delay: 'x' } } })).toThrow(
      /At devices\.dma\.delay/,
    );
    expect(() => Bench.busy({ devices: { it: { kind: 'forgetful', base: BASE } } })).toThrow(
      /must be JSON data/,
    );
    const bench = Bench.busy({ devices });
    const { state, page } = bench.board.snapshot();
    state.extensions.parts.dma.fields.transfers = null;
    expect(() => Board.restore(bench.image, state, page)).toThrow(/damaged at parts\.dma\.transfers/);
    state.extensions.parts.dma.version = 2;
    expect(() => Board.restore(bench.image, state, page)).toThrow(/version 2 of parts\.dma/);
  });
});

describe("a plug-in's instructions", () => {
  it("give CRC-16/CCITT-FALSE's check value, wherever a checkpoint falls", () => {
    for (let instructions = 0; instructions < 2000; instructions += 250) {
      const bench = new Bench(example('crc'), { cpus: 1 });
      bench.board.run({ instructions });
      bench.restore().finish();
      expect(bench.console).toBe('The header is in.\nCRC-16 of 123456789: 29b1\n');
    }
  });

  it('can be left out, and a checkpoint keeps that choice and names what it needs', () => {
    const bench = new Bench(assemble(`${pseudo(0x181)}; ${exit(0)}`), { plugins: [] });
    expect(bench.restore().finish().reason).toBe('crash');
    const { state, page } = bench.board.snapshot();
    state.config.plugins = ['gone'];
    expect(() => Board.restore(bench.image, state, page)).toThrow(/No plug-in "gone".*--plugin/);
  });

  it.each([0x21, 0x100, 0x180, 0x200])('cannot have the number %i', (number) => {
    const name = `taker${number}`;
    addPlugin({
      apiVersion: 1,
      name,
      instructionSet: { create: () => ({ state: 0, instructions: { [number]() {} } }) },
    });
    expect(() => Bench.busy({ m5: true, plugins: ['crc', name] })).toThrow(
      /cannot have the pseudo-instruction/,
    );
  });
});

it.each([
  [undefined, /default export/],
  [{ apiVersion: 2, name: 'a' }, /apiVersion is 2/],
  [{ apiVersion: 1 }, /needs a name/],
  [{ apiVersion: 1, name: 'lab' }, /Another plug-in is named lab/],
  [{ apiVersion: 1, name: 'a', instructions: {} }, /"instructions" is unknown/],
  [{ apiVersion: 1, name: 'a', devices: { pulse: courier } }, /"pulse" already/],
  [{ apiVersion: 1, name: 'a', devices: { b: { create() {} } } }, /devices\.b needs a function "size"/],
])('a wrong plug-in is refused (%#)', (plugin, cause) => {
  expect(() => addPlugin(plugin)).toThrow(cause);
});
