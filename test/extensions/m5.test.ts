/** The m5 operations, held to gem5's meanings. An instruction takes a cycle, and a cycle 20 ns. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { assemble, assembleV9, RAM_BASE, V9_BASE } from '../support/assemble.js';
import { compile } from '../support/cross-compile.js';
import { has } from '../support/needs.js';
import { Bench, BUSY } from './bench.js';
import { M5, pseudo, text } from './guests.js';

const EXIT = pseudo(M5.exit, 0);
const MiB = 1 << 20;
const typesOf = (bench) => bench.notices.map(({ type }) => type);

function artifactsOf({ board }) {
  const files = board.extensions.files.takeChanges().map(({ name, size, pieces }) => {
    const bytes = Buffer.alloc(size);
    for (const piece of pieces) bytes.set(piece.bytes, piece.start);
    return [name, bytes.toString('latin1')];
  });
  return Object.fromEntries(files);
}

describe.each([
  ['V8', assemble, RAM_BASE + MiB, 32],
  ['V9', assembleV9, V9_BASE + MiB, 64],
])('on %s', (_version, build, BUFFER, bits) => {
  const guest = (source: string, options = {}) => new Bench(build(source), { m5: true, ...options });
  const finished = (source: string, options = {}) => {
    const bench = guest(source, options);
    bench.finish();
    return bench;
  };

  it('exit ends with 0 after its delay, even while the CPU loops with interrupts off', () => {
    const bench = guest(`${pseudo(M5.exit, 20_000_000)}; ba .; nop`);
    expect(bench.finish()).toEqual({ reason: 'exit', exitCode: 0 });
    expect(bench.board.moment.cycle).toBe(3 + 1_000_000);
  });

  it('fail gives its code, and the earliest ending wins', () => {
    const endings = [pseudo(M5.fail, 9000, 1), pseudo(M5.fail, 4000, -7), pseudo(M5.exit, 8000)];
    expect(guest(`${endings.join(';')}; ${BUSY}`).finish()).toEqual({ reason: 'exit', exitCode: -7 });
  });

  it('panic is a fatal error', () => {
    expect(guest(pseudo(M5.panic)).finish()).toMatchObject({
      reason: 'fatal',
      report: { codeName: 'M5_PANIC' },
    });
  });

  it.each([0x10, 0x20, 0x55, 0x59, 0xff])('the unassigned number %i traps', (number) => {
    const name = bits === 64 ? 'illegal_instruction' : 'cp_disabled';
    expect(guest(pseudo(number)).finish()).toMatchObject({ reason: 'crash', report: { trap: { name } } });
  });

  it("sum adds six registers, in the delay slot of retl as gem5's stubs have it", () => {
    const load = pseudo(M5.sum, 1, 20, 300, 4000, 50_000, 0xffff_ffff).replace(/\.word.*/, '');
    const bench = finished(`${load} call stub; nop; mov %o0, %l0; ${EXIT}; stub: retl; ${pseudo(M5.sum)}`);
    expect(bench.register('l0')).toBe(BigInt.asUintN(bits, 54_321n + 0xffff_ffffn));
  });

  it('quiesce sleeps without instructions, and rpns and quiesce_time tell how long', () => {
    const bench = finished(`
      ${pseudo(M5.quiesceCycle, 250_000_000)}; ${pseudo(M5.rpns)}; mov %o0, %l0; mov %o1, %l1
      ${pseudo(M5.quiesceNs, 1010)}; ${pseudo(M5.quiesceTime)}; mov %o0, %l2
      ${pseudo(M5.quiesceNs, 0)}; ${pseudo(M5.quiesceTime)}; mov %o0, %l3; ${EXIT}`);
    const upper = bits === 32 ? bench.register('l1') << 32n : 0n;
    expect(upper | bench.register('l0')).toBe((3n + 250_000_000n + 1n) * 20n);
    expect([bench.register('l2'), bench.register('l3')]).toEqual([1020n, 0n]);
    expect(bench.board.moment.instructions).toBeLessThan(30);
  });

  it('quiesce with interrupts off and no time is a halt', () => {
    const mask = bits === 32 ? 'wr %g0, 0xfa0, %psr' : 'wrpr %g0, 15, %pil';
    expect(guest(`${mask}; ${pseudo(M5.quiesce)}; ${EXIT}`).finish().reason).toBe('halt');
  });

  it('init_param gives the configured value, and knows the keys of a distributed run', () => {
    const key = Buffer.from('dist-size\0\0\0');
    const [low, middle, high] = [0, 4, 8].map((at) => key.readUInt32LE(at));
    const distSize =
      bits === 32
        ? pseudo(M5.initParam, low, middle, high, 0)
        : `set ${middle}, %l5; sllx %l5, 32, %l5; set ${low}, %l6; or %l5, %l6, %l5; ${pseudo(M5.initParam, '%l5', high)}`;
    const source = `${pseudo(M5.initParam, 0, 0)}; mov %o0, %l0; ${distSize}; mov %o0, %l1`;
    const bench = guest(`${source}; ${pseudo(M5.initParam, 0x78, 0)}`, { initParam: '0x1122334455667788' });
    expect(bench.finish().report.message).toContain('init_param has no key "x"');
    expect(bench.register('l0')).toBe(BigInt.asUintN(bits, 0x1122334455667788n));
    expect(bench.register('l1')).toBe(1n);
  });

  it('statistics count from the last reset, at once or with a delay and a period', () => {
    const bench = guest(`
      ${pseudo(M5.resetStats, 0, 0)}; nop; ${pseudo(M5.dumpStats, 0, 0)}; ${pseudo(M5.dumpResetStats, 0, 0)}
      ${pseudo(M5.dumpResetStats, 200, 2000)}; ${BUSY}`);
    bench.board.run({ instructions: 240 });
    expect(bench.notices.map(({ type, cycle, data }) => [type, cycle, data.instructions])).toEqual([
      ['resetStats', 5, undefined],
      ['dumpStats', 11, 6],
      ['dumpResetStats', 16, 11],
      ['dumpResetStats', 31, 15],
      ['dumpResetStats', 131, 100],
      ['dumpResetStats', 231, 100],
    ]);
  });

  it('a work item is measured from its own beginning, across a checkpoint', () => {
    const marks = [pseudo(M5.workBegin, 1, 9), pseudo(M5.workBegin, 2, 9), pseudo(M5.workEnd, 1, 9)];
    const bench = guest(`${marks.join(';')}; ${pseudo(M5.workEnd, 3, 9)}; ${EXIT}`);
    bench.board.run({ instructions: 12 });
    bench.restore().finish();
    expect(bench.notices.slice(2).map(({ data }) => data)).toEqual([
      { workId: '0x1', threadId: '0x9', instructions: 10, cycles: 10, simulatedNs: 200 },
      { workId: '0x3', threadId: '0x9' },
    ]);
  });

  it('checkpoint and debug_break ask whoever runs the board', () => {
    const bench = guest(`${pseudo(M5.debugBreak)}; ${pseudo(M5.checkpoint, 100, 1000)}; ${BUSY}`);
    bench.board.run({ instructions: 100 });
    expect(bench.requests).toEqual([
      ['pause', 1],
      ['checkpoint', 11],
      ['checkpoint', 61],
    ]);
  });

  it('the operations with no counterpart are events', () => {
    const names = ['arm', 'loadSymbol', 'switchCpu', 'distToggleSync', 'workload'];
    const calls = names.map((name) => pseudo(M5[name])).join(';');
    const bench = finished(
      `${calls}; ${pseudo(M5.addSymbol, 0x1234, 'name')}; ${EXIT}; ${text('name', 'jit')}`,
    );
    expect(typesOf(bench)).toEqual([...names, 'addSymbol']);
    expect(bench.notices.at(-1).data).toEqual({ address: '0x00001234', name: 'jit' });
  });

  it('read_file gives the part that exists, of the latest file', () => {
    const read = (offset, to) => `${pseudo(M5.readFile, BUFFER, 6, offset)}; mov %o0, ${to}`;
    const source = `${read(99_999, '%l0')}; ${read(16_380, '%l1')}; ${read(16_388, '%l2')}; ${EXIT}`;
    const bench = guest(source);
    bench.board.apply({ kind: 'readfile', bytes: Buffer.alloc(200_000, 'old') });
    bench.board.apply({ kind: 'readfile', bytes: Buffer.from('0123456789'.padStart(16_390)) });
    bench.restore().finish();
    expect(['l0', 'l1', 'l2'].map((name) => bench.register(name))).toEqual([0n, 6n, 2n]);
    expect(Buffer.from(bench.board.readMemory(BUFFER, 7)).toString()).toBe('892345\0');
    expect(finished(source).register('l1')).toBe(0n);
  });

  it('write_file empties at offset 0 and seeks otherwise, and a checkpoint keeps the files', () => {
    const write = (length, offset, name) => pseudo(M5.writeFile, 'data', length, offset, name);
    const writes = [
      write(6, 0, 'a'),
      write(3, 0, 'a'),
      write(2, 5, 'a'),
      write(4, 16_382, 'b'),
      write(0, 0, 'c'),
    ];
    const names = ['a', 'b', 'c'].map((name) => text(name, name)).join(';');
    const bench = finished(`${writes.join(';')}; ${EXIT}; ${names}; ${text('data', 'abcdef')}`);
    const expected = { a: 'abc\0\0ab', b: 'abcd'.padStart(16_386, '\0'), c: '' };
    expect(artifactsOf(bench)).toEqual(expected);
    expect(artifactsOf(bench.restore())).toEqual(expected);
  });

  it.each([
    ['../up', 0],
    ['/absolute', 0],
    ['back\\slash', 0],
    ['.hidden', 0],
    ['', 0],
    ['x'.repeat(101), 0],
    ['far', 64 * MiB],
  ])('write_file refuses %j at %i with a warning', (name, offset) => {
    const write = pseudo(M5.writeFile, 'name', 1, offset, 'name');
    const bench = finished(`${write}; mov %o0, %l0; ${EXIT}; ${text('name', name)}`);
    expect([bench.register('l0'), typesOf(bench), artifactsOf(bench)]).toEqual([0n, ['warning'], {}]);
  });

  it.each([
    [M5.readFile, [0xb000_0000, 4, 0], /read_file .*0xb0000000/],
    [M5.writeFile, [0xb000_0000, 4, 0, 'name'], /write_file .*0xb0000000/],
    [M5.writeFile, ['name', 4, 0, 0xb000_0000], /write_file .*name at 0xb0000000/],
  ])('a wild pointer halts the board with its cause (%#)', (number, args, cause) => {
    const bench = guest(`${pseudo(number, ...args)}; ${EXIT}; ${text('name', 'a')}`);
    bench.board.apply({ kind: 'readfile', bytes: Buffer.from('data') });
    expect(bench.finish()).toMatchObject({
      reason: 'halt',
      report: { message: expect.stringMatching(cause) },
    });
  });
});

describe('on a LEON3', () => {
  it('the operations trap unless they are turned on', () => {
    expect(new Bench(assemble(EXIT)).finish()).toMatchObject({ report: { trap: { name: 'cp_disabled' } } });
  });

  it('wake_cpu starts and wakes another CPU, which cancels its timer', () => {
    const bench = new Bench(
      assemble(`
        rd %asr17, %l0; srl %l0, 28, %l0; tst %l0; bne second; nop
        ${pseudo(M5.wakeCpu, 7)}; ${pseudo(M5.wakeCpu, 1)}; ${pseudo(M5.quiesceCycle, 1000)}
        ${pseudo(M5.wakeCpu, 1)}; ${pseudo(M5.quiesceCycle, 100_000)}; ${EXIT}
        second: ${pseudo(M5.quiesceCycle, 5000)}; ${pseudo(M5.quiesceTime)}; mov %o0, %l1
        ${pseudo(M5.quiesce)}; ${pseudo(M5.panic)}`),
      { m5: true, cpus: 2 },
    );
    expect(bench.finish()).toEqual({ reason: 'exit', exitCode: 0 });
    expect(Number(bench.register('l1', 1)) / 20).toBeCloseTo(1000, -2);
    expect(typesOf(bench)).toEqual(['warning']);
  });

  it('a guest that copies megabytes in a loop still lets its run yield', () => {
    const loop = `again: ${pseudo(M5.writeFile, RAM_BASE, 8 * MiB, 0, 'name')}; ba again; nop; ${text('name', 'a')}`;
    const board = Board.boot(assemble(loop), { m5: true });
    expect(board.run({}, () => false)).toBe('yielded');
    expect(board.moment.instructions).toBeLessThan(20);
  });
});

describe.runIf(has('sparc64-linux-gnu-gcc'))('the C header', () => {
  it.each([
    [['-m32', '-mcpu=leon3', '-O0', '-Wl,-Ttext-segment=0x40000000']],
    [['-m64', '-O2', '-Wl,-Ttext-segment=0x100000']],
  ])('serves a program built with %j', (flags) => {
    const strict = ['-Wall', '-Wextra', '-Werror', '-Isdk/include/flatsat'];
    const image = compile(...flags, ...strict, 'test/extensions/header.c');
    const bench = new Bench(image, { m5: true, initParam: 6e9 });
    bench.board.apply({ kind: 'readfile', bytes: Buffer.from('script') });
    expect(bench.finish()).toEqual({ reason: 'exit', exitCode: -3 });
    expect(artifactsOf(bench)).toEqual({ tail: 'ript' });
    expect(typesOf(bench)).toEqual(['resetStats', 'workBegin', 'workEnd', 'dumpStats']);
  });
});
