/** The devices that users define, and the stimuli. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { assemble, assembleV9, exit, RAM_BASE } from '../support/assemble.js';
import { Bench, BUSY } from './bench.js';
import { M5, pseudo } from './guests.js';

const BASE = 0x8000_0a00;
const BUS_ERROR = -1;
const withDevice = (spec, options = {}) =>
  Bench.busy({ devices: { it: { base: BASE, ...spec } }, ...options });

describe('a fake device', () => {
  const values = {
    retData8: 0x11,
    retData16: 0x2122,
    retData32: 0x41424344,
    retData64: '0x8182838485868788',
  };

  it('is eight bytes of ones that ignore writes', () => {
    const { bus, notices } = withDevice({ kind: 'fake', base: 0xb000_0000 });
    expect(bus.write(0xb000_0000, 4, 0)).toBe(true);
    const reads = [
      [0, 1],
      [2, 2],
      [4, 4],
      [8, 4],
    ].map(([offset, size]) => bus.read(0xb000_0000 + offset, size));
    expect([reads, notices]).toEqual([[0xff, 0xffff, 0xffff_ffff, BUS_ERROR], []]);
  });

  it.each([
    [undefined, [0x11n, 0x2221n, 0x44434241n, 0x88878685n, 0x84838281n]],
    ['big', [0x11n, 0x2122n, 0x41424344n, 0x81828384n, 0x85868788n]],
  ])('answers by width and not by offset, in the byte order %s', (byteOrder, expected) => {
    const loads = 'ldub [%g1 + 3], %l0; lduh [%g1 + 6], %l1; ld [%g1 + 4], %l3; ldd [%g1], %l4';
    const devices = { it: { kind: 'fake', base: BASE, byteOrder, ...values } };
    const bench = new Bench(assemble(`set ${BASE}, %g1; ${loads}; ${pseudo(M5.exit, 0)}`), {
      devices,
      m5: true,
    });
    bench.finish();
    expect(['l0', 'l1', 'l3', 'l4', 'l5'].map((name) => bench.register(name))).toEqual(expected);
  });

  it('with updateData keeps a write for its width alone, also above 4 GiB on a V9', () => {
    const devices = {
      it: { kind: 'fake', base: '0x9800000000', updateData: true, warnAccess: 'io', ...values },
    };
    const accesses = 'mov -2, %l0; stx %l0, [%g1]; ldx [%g1], %l1; ldub [%g1], %l2';
    const bench = new Bench(
      assembleV9(`mov 0x98, %g1; sllx %g1, 32, %g1; ${accesses}; ${pseudo(M5.exit, 0)}`),
      { devices },
    );
    bench.board.run({ instructions: 4 });
    bench.restore().finish();
    expect([bench.register('l1'), bench.register('l2')]).toEqual([0xffff_ffff_ffff_fffen, 0x11n]);
    expect(bench.notices.map(({ type, data }) => [type, data])).toEqual([
      ['write', { offset: '0x0', size: 8, value: '0xfffffffffffffffe', label: 'io' }],
      ['read', { offset: '0x0', size: 8, value: '0xfffffffffffffffe', label: 'io' }],
      ['read', { offset: '0x0', size: 1, value: '0x11', label: 'io' }],
    ]);
  });

  it.each(['ld [%g1], %l0', 'std %l0, [%g1]'])('with retBadAddr traps %s, and logs it', (access) => {
    const devices = { it: { kind: 'fake', base: BASE, retBadAddr: true, warnAccess: true } };
    const bench = new Bench(assemble(`set ${BASE}, %g1; ${access}; ${exit(0)}`), { devices });
    expect(bench.finish().report.trap).toMatchObject({
      name: 'data_access_exception',
      address: '0x80000a00',
    });
    expect(bench.notices).toMatchObject([{ source: 'it', data: { busError: true } }]);
  });
});

describe('a register block', () => {
  const registers = {
    mixed: { offset: 0, reset: 0xa5a5_a5a5, readOnly: 0xff00_0000, writeOneToClear: 0x0000_00ff },
    enable: { offset: 4 },
    status: { offset: 12, writeOneToClear: true, interrupt: 0x3, enabledBy: 'enable' },
  };
  const block = () => withDevice({ kind: 'registers', irq: 20, registers });
  const set = (bench, values) => bench.board.apply({ kind: 'device', device: 'it', values });

  it('keeps read-only bits, clears others with ones, and stores the rest', () => {
    const { bus, notices } = block();
    bus.write(BASE, 4, 0x1234_560f);
    expect(bus.read(BASE, 4)).toBe(0xa534_56a0);
    bus.write(BASE + 1, 1, 0xff);
    bus.write(BASE + 8, 4, 1);
    expect([bus.read(BASE, 2), bus.read(BASE + 3, 1), bus.read(BASE + 8, 4)]).toEqual([0xa5ff, 0xa0, 0]);
    expect(notices.map(({ data }) => data)).toEqual([
      { register: 'mixed', offset: '0x0', size: 4, value: '0x1234560f', result: '0xa53456a0' },
      { register: 'mixed', offset: '0x1', size: 1, value: '0xff', result: '0xa5ff56a0' },
      { register: null, offset: '0x8', size: 4, value: '0x00000001' },
    ]);
  });

  it('raises its line when a request appears, is enabled, or outlasts an acknowledgement', () => {
    const bench = block();
    const steps = [
      [() => set(bench, { status: '0x7' }), []],
      [() => bench.bus.write(BASE + 4, 4, 0xff), [20]],
      [() => bench.restore().bus.write(BASE, 4, 0), []],
      [() => bench.bus.write(BASE + 12, 4, 0x1), [20]],
      [() => bench.bus.write(BASE + 12, 4, 0x2), []],
      [() => set(bench, { status: '0x1' }), [20]],
      [() => set(bench, { status: '0x1' }), []],
    ];
    for (const [act, lines] of steps) {
      act();
      expect(bench.takeLines(), String(act)).toEqual(lines);
    }
  });

  it('is set whole or not at all from outside, read-only bits included', () => {
    const bench = block();
    expect(() => set(bench, { mixed: '0x0', statsu: '0x0' })).toThrow(/"statsu".*mixed, enable, status/);
    expect(() => set(bench, { mixed: '0x0', status: '0x100000000' })).toThrow(/32 bits/);
    expect(bench.device('it').mixed).toBe('0xa5a5a5a5');
    set(bench, { mixed: '0x1' });
    expect([bench.bus.read(BASE, 4), bench.notices]).toEqual([1, []]);
  });
});

describe('a pulse source', () => {
  const SLEEP = `wr %g0, 0xa0, %psr; nop; nop; nop; ${pseudo(M5.quiesce)}`;
  function edges(spec, untilNs, clockHz = 1e9) {
    const devices = { pps: { kind: 'pulse', irq: 5, events: true, ...spec } };
    const bench = new Bench(assemble(SLEEP), { devices, clockHz, m5: true });
    bench.board.run({ simulatedNs: untilNs / 2 });
    bench.restore().board.run({ simulatedNs: untilNs });
    return bench.notices.map(({ simulatedNs }) => simulatedNs);
  }

  it('pulses each second, or by its period and phase, and does not drift on any clock', () => {
    expect(edges({}, 3.5e9)).toEqual([1e9, 2e9, 3e9]);
    expect(edges({ periodNs: 1e6, phaseNs: 250_000 }, 3e6)).toEqual([250_000, 1_250_000, 2_250_000]);
    expect(edges({ periodNs: 10_001 }, 10_001_000, 1e6).at(-1)).toBe(10_001_000);
  });

  it("has SplitMix64's outputs as its jitter", () => {
    // The generator's published first outputs for the seed 1234567.
    const outputs = [6457827717110365317n, 3203168211198807973n, 9817491932198370423n];
    const expected = outputs.map((output, index) => (index + 1) * 1e9 + Number(output % 1001n) - 500);
    expect(edges({ jitterNs: 500, seed: 1234567 }, 3.5e9)).toEqual(expected);
  });

  it('latches the count and time for the guest, and tells of an edge that it missed', () => {
    const devices = { pps: { kind: 'pulse', base: BASE, irq: 5, periodNs: 3e9 } };
    const bench = new Bench(assemble(SLEEP), { devices, m5: true });
    const words = () => [0, 4, 8, 12, 16, 20].map((offset) => bench.bus.read(BASE + offset, 4));
    bench.board.run({ simulatedNs: 7e9 });
    expect([words(), bench.takeLines()]).toEqual([[2, 3, 1, 6e9 - 2 ** 32, 0, 300e6], [5]]);
    bench.bus.write(BASE + 4, 4, 3);
    bench.board.run({ simulatedNs: 9e9 });
    expect(words().slice(0, 2)).toEqual([3, 1]);
  });

  it('lets simulated time end', () => {
    const devices = { pps: { kind: 'pulse', irq: 5, periodNs: 2 ** 52 } };
    const board = Board.boot(assemble(SLEEP), { devices, m5: true });
    expect(board.run({ simulatedNs: 1e18 })).toBe('stopped');
  });
});

describe('a stimulus', () => {
  it('raises a line now, or at its time although the board is restored meanwhile', () => {
    const bench = Bench.busy({});
    bench.board.apply({ kind: 'interrupt', line: 7, atNs: 1990 });
    bench.board.apply({ kind: 'interrupt', line: 31, atNs: 1000 });
    bench.board.apply({ kind: 'interrupt', line: 2 });
    const linesAt = (instructions) => (bench.restore().board.run({ instructions }), bench.takeLines());
    expect([0, 49, 50, 99, 100].map(linesAt)).toEqual([[2], [], [31], [], [7]]);
  });

  it('wakes a V9 through SOFTINT', () => {
    const bench = new Bench(assembleV9(`wrpr %g0, 0, %pil; wrpr %g0, 6, %pstate; ${pseudo(M5.quiesce)}`));
    bench.board.apply({ kind: 'interrupt', line: 9, atNs: 1e9 });
    expect(bench.finish().report.trap.name).toBe('interrupt_level_9');
    expect(bench.board.simulatedNs / 1e9).toBeCloseTo(1, 5);
  });

  it('flips a bit of a big-endian value, a register or a device', () => {
    const bench = withDevice({ kind: 'registers', registers: { data: { offset: 0 } } });
    const address = '0x40100000';
    for (const target of [
      { address, size: 4, bit: 9 },
      { address, bit: 7 },
      { register: 'l3', bit: 31 },
    ]) {
      bench.board.apply({ kind: 'flip', ...target });
    }
    for (const bit of [4, 5, 4]) bench.board.apply({ kind: 'flip', device: 'it', register: 'data', bit });
    expect([...bench.board.readMemory(Number(address), 4)]).toEqual([0x80, 0, 2, 0]);
    expect([bench.register('l3'), bench.device('it').data]).toEqual([0x8000_0000n, '0x00000020']);
  });

  it.each(['interpret', 'eager'])('changes code that is running (%s)', (engine) => {
    const image = assemble('again: add %l0, 1, %l0; ba again; nop');
    const board = Board.boot(image, { cpus: 1 }, engine);
    board.apply({ kind: 'flip', address: `0x${RAM_BASE.toString(16)}`, size: 4, bit: 1, atNs: 20 * 30_000 });
    board.run({ instructions: 60_000 });
    expect(Number(board.registers(0).l0)).toBe(10_000 + 3 * 10_000);
  });

  it('that would leave an impossible state is left out with a warning', () => {
    const bench = Bench.busy({});
    bench.board.apply({ kind: 'flip', register: 'pc', bit: 0, atNs: 100 });
    bench.board.run({ instructions: 10 });
    expect(bench.notices).toMatchObject([
      { source: 'board', data: { message: expect.stringMatching(/multiple of 4/) } },
    ]);
  });

  it.each([
    [{ kind: 'interrupt', line: 0 }, /1 to 31/],
    [{ kind: 'interrupt', line: 32 }, /1 to 31/],
    [{ kind: 'interrupt', line: 1, atNs: 20 }, /past atNs, at 200/],
    [{ kind: 'interrupt', line: 1, bit: 1 }, /At bit: There is no such field/],
    [{ kind: 'flip', bit: 0 }, /one target/],
    [{ kind: 'flip', bit: 0, address: '0x40000000', register: 'g1' }, /one target/],
    [{ kind: 'flip', bit: 8, address: '0x40000000' }, /no bit 8/],
    [{ kind: 'flip', bit: 0, address: '0x80000100' }, /not in RAM or ROM/],
    [{ kind: 'flip', bit: 0, register: 'constructor' }, /no register/],
    [{ kind: 'flip', bit: 0, register: 'g1', cpu: 1 }, /no CPU 1/],
    [{ kind: 'device', device: 'uart', values: {} }, /no user-defined device "uart"/],
  ])('%j is refused', (stimulus, cause) => {
    const { board } = Bench.busy({});
    board.run({ instructions: 10 });
    expect(() => board.apply({ atNs: 1e6, ...stimulus })).toThrow(cause);
    expect(board.extensions.stimuli.waiting).toEqual([]);
  });
});

describe('a wrong device', () => {
  const fake = { kind: 'fake', base: BASE };
  const block = (data) => ({ kind: 'registers', base: BASE, registers: { first: { offset: 0 }, data } });

  it.each([
    [{ ...fake, base: 0x43ff_fffc }, /it\.base: 0x43fffffc to 0x44000003 overlaps ram/],
    [{ ...fake, base: 0x100 }, /it\.base: .* overlaps rom/],
    [{ ...fake, base: 0x8000_00fc }, /it\.base: .* overlaps uart, at 0x80000100 to 0x800001ff/],
    [{ ...fake, base: 0x800f_f000 }, /it\.base: .* overlaps apb/],
    [{ ...fake, base: 0xb000_0004 }, /it\.base: .* overlaps other/],
    [{ ...fake, base: BASE + 2 }, /it\.base: Give a multiple of 4/],
    [{ ...fake, base: '0x100000000' }, /it\.base: .*32 bits/],
    [{ ...fake, base: 0xffff_fffc }, /it\.base: .*end of the address space/],
    [{ kind: 'fake' }, /it\.base: This field is missing/],
    [{ ...fake, irq: 32 }, /it\.irq: leon3 has the interrupt lines 1 to 31/],
    [{ ...fake, irq: 3 }, /it\.irq: Line 3 belongs to uart.*sharedIrq/],
    [{ ...fake, retdata8: 1 }, /it\.retdata8: There is no such field. Use only: kind, base, .*retData8/],
    [{ ...fake, retData8: 256 }, /it\.retData8: .*8 bits/],
    [{ ...fake, kind: 'uart' }, /it\.kind: There is no kind "uart". Choose one of fake, registers, pulse/],
    [block({ ofset: 4 }), /data\.ofset: There is no such field/],
    [block({ offset: 0 }), /data\.offset: first is there already/],
    [block({ offset: 4, readOnly: 3, writeOneToClear: 6 }), /data\.writeOneToClear: The bits 0x2/],
    [block({ offset: 4, interrupt: 1 }), /data\.interrupt: The device has no line/],
    [{ ...block({ offset: 4, interrupt: 1, enabledBy: 'x' }), irq: 5 }, /data\.enabledBy: .*no register "x"/],
    [{ ...block({ offset: 4 }), size: 4 }, /data\.offset: This is past/],
    [{ ...block(), registers: { constructor: { offset: 0 } } }, /registers: "constructor" cannot be a name/],
    [
      { kind: 'pulse', irq: 5, periodNs: 20_000, jitterNs: 10_000 },
      /it\.jitterNs: Edges could change places/,
    ],
  ])('is refused with its place and cause (%#)', (spec, refusal) => {
    const devices = { other: { kind: 'fake', base: 0xb000_0000 }, it: spec };
    expect(() => Bench.busy({ devices })).toThrow(refusal);
  });

  it("is held to its machine's lines and names", () => {
    const pulse = (irq) => ({ kind: 'pulse', irq, sharedIrq: true });
    expect(() => Bench.busy({ machine: 'leon2', devices: { it: pulse(16) } })).toThrow(/1 to 15/);
    expect(() => Bench.busy({ devices: { uart: pulse(3) } })).toThrow(/devices\.uart: This name is taken/);
    expect(Bench.busy({ devices: { it: pulse(3) } }).device('it').count).toBe('0x00000000');
  });

  it('is refused as bad input whatever a field holds', () => {
    const good = [fake, block({ offset: 4 }), { kind: 'pulse', irq: 5 }];
    const keys = [
      'kind',
      'base',
      'size',
      'irq',
      'sharedIrq',
      'registers',
      'retData64',
      'periodNs',
      'warnAccess',
    ];
    const property = fc.property(
      fc.constantFrom(...good),
      fc.constantFrom(...keys),
      fc.jsonValue(),
      (spec, key, value) => {
        try {
          Bench.busy({ devices: { it: { ...spec, [key]: value } }, ramBytes: 1 << 20 }).board.dispose();
        } catch (error) {
          expect([error.name, error.message]).toEqual([
            'BadInput',
            expect.stringMatching(/^At devices\.it\./),
          ]);
        }
      },
    );
    fc.assert(property, { seed: 4, numRuns: 300 });
  });
});

it('devices, sleeps and stimuli give the same run on both engines, wherever it is cut', () => {
  const image = assemble(`
    set ${BASE}, %g1; mov 200, %l0; ${pseudo(M5.dumpStats, 700, 90_000)}
    again: ld [%g1 + 0x8c], %l1; add %l2, %l1, %l2; ld [%g1], %l1; xor %l2, %l1, %l2; st %l2, [%g1 + 4]
    and %l2, 63, %l3; ${pseudo(M5.quiesceCycle, '%l3')}; subcc %l0, 1, %l0; bne again; nop
    ${pseudo(M5.fail, 500, '%l2')}; ${BUSY}`);
  const devices = {
    block: { kind: 'registers', base: BASE, registers: { in: { offset: 0 }, out: { offset: 4 } } },
    pps: {
      kind: 'pulse',
      base: BASE + 0x80,
      irq: 5,
      periodNs: 11_000,
      jitterNs: 4000,
      seed: 3,
      events: true,
    },
  };
  function history(engine, cuts) {
    const options = { devices, m5: true, cpus: 1, ramBytes: 1 << 20 };
    const bench = new Bench(image, options, Board.boot(image, options, engine));
    for (let step = 1; step < 20; step++) {
      bench.board.apply({ kind: 'device', device: 'block', values: { in: `0x${step}` }, atNs: step * 7001 });
      bench.board.apply({ kind: 'flip', register: 'l2', bit: step, atNs: step * 5003 });
    }
    for (const simulatedNs of cuts.toSorted((a, b) => a - b)) {
      bench.board.run({ simulatedNs });
      bench.restore(engine);
    }
    return [bench.finish(), bench.notices, bench.board.snapshot().state];
  }
  const expected = history('interpret', []);
  expect(expected[1].length).toBeGreaterThan(210);
  const cuts = fc.array(fc.nat(180_000), { maxLength: 4 });
  const property = fc.property(fc.constantFrom('interpret', 'eager'), cuts, (engine, at) => {
    expect(history(engine, at)).toEqual(expected);
  });
  fc.assert(property, { seed: 4, numRuns: 10 });
});
