/** Endings on described boards: a 64-bit one, and one with several CPUs. */
import { describe, expect, it } from 'vitest';
import type { CpuView, GuestView } from '../../src/sim/debug/guest-view.js';
import { readImage } from '../../src/sim/image/image.js';
import { explainHalt } from '../../src/sim/rtems/ending.js';
import { assemble, RAM_BASE } from '../support/assemble.js';

const V9_BIAS = 2047;
const image = readImage(
  assemble(`
    _start: call outer; nop
    outer: save %sp, -192, %sp; call rtems_panic; nop
    rtems_panic: save %sp, -192, %sp; call _Terminate; nop
    _Terminate: save %sp, -192, %sp; ba .; nop`),
);
const at = (name: string, instruction = 0) => image.symbols.byName(name)!.address + 4 * instruction;
const eight = (...values: number[]) => Array.from({ length: 8 }, (_, index) => BigInt(values[index] ?? 0));

function stoppedCpu(source: number, code: number, ins = eight()): CpuView {
  const pc = at('_Terminate', 1);
  return {
    registers: { pc: BigInt(pc) },
    context: { pc, outs: eight(), windows: [{ locals: eight(), ins }] },
    lastWatch: { address: at('_Terminate'), outs: eight(source, code) },
  };
}

function board(wordBytes: 4 | 8, cpus: CpuView[]) {
  const ram = Buffer.alloc(0x2000);
  ram.set(image.segments[0].bytes);
  const view: GuestView = {
    wordBytes,
    stackBias: wordBytes === 8 ? V9_BIAS : 0,
    cpus,
    consoleTail: new Uint8Array(),
    trapName: String,
    read(address, length) {
      const offset = address - RAM_BASE;
      return offset >= 0 && offset + length <= ram.length ? ram.subarray(offset, offset + length) : undefined;
    },
  };
  return { ram, view };
}

describe('a 64-bit guest', () => {
  it('has its biased stack walked and its panic formatted', () => {
    const [format, panicFrame, outerFrame, startFrame] = [0x800, 0x1000, 0x1100, 0x1200];
    const pointer = (frame: number) => RAM_BASE + frame - V9_BIAS;
    const terminate = eight(0, 0, 0, 0, 0, 0, pointer(panicFrame), at('rtems_panic', 1));
    const { ram, view } = board(8, [stoppedCpu(11, RAM_BASE + format, terminate)]);
    const store = (offset: number, words: bigint[]) =>
      words.forEach((word, index) => ram.writeBigUInt64BE(word, offset + 8 * index));

    // In the V9 ABI a frame holds 8 locals, 8 ins, and then its callee's arguments.
    const values = [RAM_BASE + format, 2 ** 40, 7, 0, 0, 0];
    ram.write('%lx and %d\n', format);
    store(panicFrame + 64, eight(...values, pointer(outerFrame), at('outer', 1)));
    store(outerFrame + 64, eight(0, 0, 0, 0, 0, 0, pointer(startFrame), at('_start')));
    store(outerFrame + 128, eight(...values));

    expect(explainHalt(view, { kind: 'device', cpu: 0, cause: 'm5_exit' }, image)).toMatchObject({
      report: {
        code: '0x0000000040000800',
        message: 'Panic: 10000000000 and 7',
        backtrace: ['_Terminate', 'rtems_panic', 'outer', '_start'].map((name) => ({ function: name })),
      },
    });
  });
});

describe('several CPUs', () => {
  it('blame the one that began the shutdown, not the last to follow it', () => {
    const { view } = board(4, [stoppedCpu(10, 5), stoppedCpu(0, 28), stoppedCpu(10, 5)]);
    expect(explainHalt(view, { kind: 'haltLoop', cpu: 2 }, image)).toMatchObject({
      report: { cpu: 1, codeName: 'INTERNAL_ERROR_THREAD_QUEUE_DEADLOCK' },
    });
  });
});
