/** The 64-bit machines' firmware, through small guests. The client interface is that of IEEE 1275, chapter 6. */
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { assembleV9 } from '../support/assemble.js';
import { functionsOf, reportOf, runToEnd } from '../support/endings.js';

const M5_EXIT = 'clr %o0; .word 0x81b81080';
const [CELLS, TEXTS, BUFFER] = [0x20_0000, 0x20_1000, 0x20_2000];
const TEXT_BYTES = 0x100;
const FAILED = -1;
const MiB = 2 ** 20;

/** A guest that calls the client interface each time round, with the cells that the test has written. */
function client(options = {}) {
  const image = assembleV9(`mov %o4, %l0; again: set ${CELLS}, %o0; jmpl %l0, %o7; nop; back: ba,a again`);
  const board = Board.boot(image, options);
  const output: number[] = [];
  board.onConsole = (byte) => output.push(byte) < 0;
  const write = (address: number, bytes: Uint8Array) => board.apply({ kind: 'memory', address, bytes });
  const read = (address: number, length: number) => Buffer.from(board.readMemory(address, length));

  /** Returns the first result, or 'refused' if the call could not be made. */
  function call(service: string, ...args: (number | bigint | string)[]) {
    const cells = Buffer.alloc(8 * (args.length + 4));
    [service, args.length, 1, ...args].forEach((value, n) => {
      const place = TEXTS + n * TEXT_BYTES;
      if (typeof value === 'string') write(place, Buffer.from(`${value}\0`, 'latin1'));
      cells.writeBigInt64BE(BigInt(typeof value === 'string' ? place : value), 8 * n);
    });
    write(CELLS, cells);
    board.run({ address: board.symbolAddress('back') });
    if (BigInt(board.registers(0).o0) !== 0n) return 'refused';
    return Number(read(CELLS + cells.length - 8, 8).readBigInt64BE());
  }

  const property = (path: string, name: string) =>
    read(BUFFER, call('getprop', call('finddevice', path), name, BUFFER, 64));
  const handle = (name: string) => property('/chosen', name).readUInt32BE();
  return { board, call, read, write, property, handle, output };
}

describe('the client interface', () => {
  it.each([
    ['niagara', 'sun4v'],
    ['usiii', 'sun4u'],
  ])('describes %s with its options', (machine, compatible) => {
    const { property } = client({ machine, ramBytes: 8 * MiB, clockHz: 200_000_000 });
    expect(property('/', 'compatible').toString()).toBe(`${compatible}\0`);
    expect(property('/', 'clock-frequency').readUInt32BE()).toBe(200_000_000);
    expect(property('/', '#size-cells').readUInt32BE()).toBe(2);
    const memory = property('/memory@0,0', 'reg');
    expect([memory.readBigUInt64BE(0), memory.readBigUInt64BE(8)]).toEqual([0n, BigInt(8 * MiB - 0x10000)]);
  });

  it('lets a client walk every node and property', () => {
    const { call, read } = client();
    const text = (length: number) => read(BUFFER, length).toString('latin1').split('\0')[0];
    const root = call('peer', 0);
    expect(root).toBe(call('finddevice', '/'));
    expect([call('parent', root), call('peer', root)]).toEqual([0, 0]);

    const tree = {};
    for (let node = call('child', root); node !== 0; node = call('peer', node)) {
      const path = text(call('package-to-path', node, BUFFER, 64));
      expect([call('finddevice', path), call('parent', node), call('child', node)]).toEqual([node, root, 0]);
      const names = (tree[path] = []);
      while (call('nextprop', node, names.at(-1) ?? 0, BUFFER) === 1) names.push(text(32));
      for (const name of names) expect(call('getproplen', node, name)).toBeGreaterThan(0);
      expect(call('nextprop', node, 'absent', BUFFER)).toBe(FAILED);
    }
    expect(tree['/chosen']).toEqual(expect.arrayContaining(['stdin', 'stdout', 'mmu', 'memory']));
    expect(tree['/memory']).toEqual(expect.arrayContaining(['name', 'reg', 'available']));
  });

  it('copies as much of a property as fits, and gives its whole length', () => {
    const { call, read, write } = client();
    write(BUFFER, Buffer.from('......'));
    expect(call('getprop', call('finddevice', '/'), 'compatible', BUFFER, 3)).toBe(6);
    expect(read(BUFFER, 6).toString()).toBe('sun...');
  });

  it('takes a handle whose upper half is not clean', () => {
    const { call } = client();
    const root = BigInt(call('finddevice', '/'));
    for (const upper of [1n, -1n, 0x7654_3210n]) {
      expect(call('getproplen', (upper << 32n) | root, 'compatible')).toBe(6);
      expect(call('child', (upper << 32n) | root)).toBe(call('child', root));
    }
  });

  it('says what is missing', () => {
    const { call } = client();
    expect([call('finddevice', '/pci'), call('open', '/pci')]).toEqual([FAILED, 0]);
    expect(call('getprop', call('finddevice', '/'), 'absent', BUFFER, 8)).toBe(FAILED);
    expect([call('test', 'write'), call('test', 'interpret')]).toEqual([0, FAILED]);
    expect([call('interpret', 'words'), call('constructor'), call('getprop', 1)]).toEqual(
      Array(3).fill('refused'),
    );
  });

  it('writes and reads every byte value, and prints nothing of its own', () => {
    const { board, call, read, write, handle, output } = client();
    const bytes = Buffer.from([...Array(256).keys()]);
    write(BUFFER + 64, bytes);
    expect(call('write', handle('stdout'), BUFFER + 64, 256)).toBe(256);
    expect(Buffer.from(output)).toEqual(bytes);

    const stdin = handle('stdin');
    expect(call('read', stdin, BUFFER, 10)).toBe(0);
    board.apply({ kind: 'console', bytes });
    expect([call('read', stdin, BUFFER, 200), call('read', stdin, BUFFER + 200, 200)]).toEqual([200, 56]);
    expect(read(BUFFER, 256)).toEqual(bytes);
  });

  it('refuses a pointer outside memory, and loses no input', () => {
    const { board, call, handle, output } = client();
    board.apply({ kind: 'console', bytes: Buffer.from('x') });
    for (const address of [64 * MiB, -8, 2n ** 63n - 1n]) {
      expect(call('write', handle('stdout'), address, 4)).toBe('refused');
      expect(call('read', handle('stdin'), address, 1)).toBe('refused');
      expect(call('finddevice', address)).toBe('refused');
    }
    expect(call('write', handle('stdout'), BUFFER, -1)).toBe(0);
    expect([output, board.pendingInput]).toEqual([[], 1]);
  });

  it('counts simulated milliseconds, and exits', () => {
    const { board, call } = client();
    call('milliseconds');
    board.run({ simulatedNs: 3_500_000 });
    board.run({ address: board.symbolAddress('back') });
    expect(call('milliseconds')).toBe(3);
    call('exit');
    expect(board.ending).toEqual({ reason: 'exit', exitCode: 0 });
  });
});

describe.each([
  { machine: 'niagara', maxTrapLevel: 6 },
  { machine: 'usiii', maxTrapLevel: 5 },
])('on $machine', ({ machine, maxTrapLevel }) => {
  const registersAtEnd = (source: string) => {
    const { board, ending } = runToEnd(assembleV9(`${source}; ${M5_EXIT}`), { machine });
    expect(ending).toEqual({ reason: 'exit', exitCode: 0 });
    return Object.fromEntries(
      Object.entries(board.registers(0)).map(([name, value]) => [name, Number(value)]),
    );
  };

  it('an image starts privileged, with the FPU on and all windows free and clean', () => {
    const windows = { cansave: 6, canrestore: 0, otherwin: 0, cleanwin: 7, wstate: 0 };
    expect(registersAtEnd('nop')).toMatchObject({ pstate: 0x14, fprs: 4, tl: 0, softint: 0, ...windows });
  });

  it.each([0, 1])('the firmware spills and fills for calls of any depth at trap level %i', (tl) => {
    const source = `
      wrpr ${tl}, %tl; mov 100, %o0; call sum; nop; mov %o0, %g1; ba,a end
      sum: save %sp, -192, %sp; sllx %i0, 40, %l5; brz %i0, .leaf; sub %i0, 1, %o0; call sum; nop; add %o0, %l5, %i0
      .leaf: return %i7 + 8; nop
      end:`;
    expect(registersAtEnd(source).g1).toBe(5050 * 2 ** 40);
  });

  it('the firmware clears the locals and outs of a window that is not clean', () => {
    const source = 'save; mov 1, %l0; mov 1, %l7; mov 1, %o5; restore; wrpr 0, %cleanwin; save';
    expect(registersAtEnd(source)).toMatchObject({ l0: 0, l7: 0, o5: 0, cleanwin: 1 });
  });

  it('"ta 3" stores every window in its frame, and changes no register', () => {
    const source = `
      mov 11, %l0; save %sp, -192, %sp; mov 22, %l0; mov 33, %o0; cmp %g0, 0; ta 3
      ldx [%fp + 2047], %g1; ldx [%sp + 2047], %g2`;
    expect(registersAtEnd(`${source}; mov %o0, %g3`)).toMatchObject({
      g1: 11,
      g2: 22,
      g3: 33,
      l0: 22,
      ccr: 0x44,
      tl: 0,
    });
  });

  it.each(['wrpr 4, %pstate', 'wr 0, %fprs'])(
    'the firmware enables the FPU at its first use after "%s"',
    (off) => {
      const source = `mov 5, %g1; stx %g1, [%sp + 2047]; ${off}; ldd [%sp + 2047], %f8; std %f8, [%sp + 2055]; ldx [%sp + 2055], %g3`;
      expect(registersAtEnd(source)).toMatchObject({ g1: 5, g3: 5, pstate: 0x14, fprs: 5 });
    },
  );

  const CALLS =
    '_start: call outer; nop; nop; outer: save %sp, -192, %sp; call inner; nop; nop; inner: save %sp, -192, %sp';

  it('a trap that the image does not handle is a crash, whose record starts at the trap', () => {
    const report = reportOf('crash', assembleV9(`${CALLS}; ldx [%g0 + 3], %g1; nop`), { machine });
    expect(report.trap).toMatchObject({ name: 'mem_address_not_aligned', address: '0x0000000000000003' });
    expect(functionsOf(report).slice(0, 3)).toEqual(['inner', 'outer', '_start']);
  });

  it('handlers that trap up to the highest level are a crash, whose record names the first trap', () => {
    const source = `table: .skip ${0x8000}
      ${CALLS}; set table, %g1; wrpr %g1, %tba; udivx %g1, 0, %g1; nop`;
    const report = reportOf('crash', assembleV9(source), { machine });
    expect(report).toMatchObject({
      trap: { name: 'division_by_zero' },
      finalTrap: { name: 'illegal_instruction' },
    });
    expect(Number(report.registers.tl)).toBe(maxTrapLevel);
    expect(functionsOf(report).slice(0, 3)).toEqual(['inner', 'outer', '_start']);
  });

  it.each([
    ['a software trap', 'ta 3', 'trap_instruction'],
    ['an interrupt', 'wr 2, %set_softint; wrpr 0x16, %pstate; nop', 'interrupt_level_1'],
    ['a fill', 'restore', 'fill_0_normal'],
  ])('%s at the highest level is a crash', (_, code, name) => {
    const report = reportOf('crash', assembleV9(`wrpr ${maxTrapLevel}, %tl; ${code}`), { machine });
    expect(report.trap).toMatchObject({ name });
  });

  it('a stack outside memory is a crash that names the spill and the access that failed', () => {
    const source = 'set 0xa0000001, %sp; again: save %sp, -192, %sp; ba,a again';
    const report = reportOf('crash', assembleV9(source), { machine });
    expect(report).toMatchObject({
      trap: { name: 'spill_0_normal' },
      finalTrap: { name: 'data_access_error' },
    });
  });

  it('a jump outside memory is a crash', () => {
    const report = reportOf('crash', assembleV9('mov -4, %g1; jmp %g1; nop'), { machine });
    expect(report.trap).toMatchObject({ name: 'instruction_access_exception', pc: '0xfffffffffffffffc' });
    expect(report.backtrace[0].pc).toBe('0xfffffffffffffffc');
  });

  it('the record has every digit of a wild pointer', () => {
    const report = reportOf('crash', assembleV9('ldx [%g0 - 24], %g1'), { machine });
    expect(report.trap).toMatchObject({ name: 'data_access_error', address: '0xffffffffffffffe8' });
  });
});
