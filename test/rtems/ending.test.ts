/** Each way of ending, on guests in assembly. The numbers and layouts are those of RTEMS's headers. */
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hex } from '../../src/sim/hex.js';
import { assemble, assembleRaw, enableUart, exit, fatal, print } from '../support/assemble.js';
import { strip } from '../support/cross-compile.js';
import { functionsOf, reportOf, runToEnd } from '../support/endings.js';

const SUPERVISOR = 0xfc0;
const TRAPS_ON = 0x20;
/** Traps off, and window 0 as the oldest. */
const start = `_start: wr %g0, ${SUPERVISOR}, %psr; wr %g0, 2, %wim; nop; nop; nop; clr %fp; ${enableUart}`;
const guest = (source: string) => assemble(`${start}\n${source}`);
const addressOf = (source: string, label: string) =>
  hex(assembleRaw(`${start}\n${source}`).labels.get(label)!);
const fatalAt = (source: number, label: string) => `set ${label}, %l0; ${fatal(source, '%l0')}`;

function text(value: string) {
  const bytes = Buffer.concat([Buffer.from(value), Buffer.alloc(4 - (Buffer.byteLength(value) % 4))]);
  return `.word ${Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32BE(4 * index))}`;
}

/** Turns traps on, with code for one trap type in a table of its own. */
const withHandler = (type: number, body: string, handler: string) => `
  set .table, %g1; wr %g1, %tbr; wr %g0, ${SUPERVISOR | TRAPS_ON}, %psr; nop; nop; nop
  ${body}
  .align 4096
  .table: .skip ${16 * type}
  handler: ${handler}`;

describe('the exit call', () => {
  it.each([0, 3, -1])('gives exit(%i) that status', (exitCode) => {
    expect(runToEnd(guest(exit(exitCode >>> 0))).ending).toEqual({ reason: 'exit', exitCode });
  });

  it('counts when a trap handler makes it', () => {
    expect(runToEnd(guest(withHandler(2, 'unimp 0', exit(7)))).ending).toEqual({
      reason: 'exit',
      exitCode: 7,
    });
  });

  it.each([
    [0, 5, 'INTERNAL_ERROR_CORE', 'INTERNAL_ERROR_THREAD_EXITTED'],
    [0, 18, 'INTERNAL_ERROR_CORE', 'INTERNAL_ERROR_MUTEX_OBTAIN_FROM_BAD_STATE'],
    [0, 47, 'INTERNAL_ERROR_CORE', 'INTERNAL_ERROR_LIBIO_STDIN_FD_OPEN_FAILED'],
    [0, 999, 'INTERNAL_ERROR_CORE', null],
    [1, 26, 'INTERNAL_ERROR_RTEMS_API', 'RTEMS_NO_MEMORY'],
    [3, 2, 'RTEMS_FATAL_SOURCE_BDBUF', null],
    [4, 0xdeadbeef, 'RTEMS_FATAL_SOURCE_APPLICATION', null],
    [6, 9, 'RTEMS_FATAL_SOURCE_BSP', 'BSP_FATAL_CONSOLE_NO_DEV'],
    [6, 512, 'RTEMS_FATAL_SOURCE_BSP', 'LEON3_FATAL_NO_IRQMP_CONTROLLER'],
    [10, 1, 'RTEMS_FATAL_SOURCE_SMP', 'SMP_FATAL_MANDATORY_PROCESSOR_NOT_PRESENT'],
    [12, 1, 'RTEMS_FATAL_SOURCE_INVALID_HEAP_FREE', null],
    [14, 3, 'RTEMS_FATAL_SOURCE_SPURIOUS_INTERRUPT', null],
    [77, 1, null, null],
  ])('names source %i and code %i', (source, code, sourceName, codeName) => {
    const report = reportOf('fatal', guest(fatal(source, code)));
    expect(report).toMatchObject({ source, sourceName, code: hex(code), codeName, trap: null });
    expect(report.message).toContain(codeName ?? '');
  });

  it.each([
    ['4.11.3', 'RTEMS_BDBUF_FATAL_CACHE_WAIT_2'],
    ['6.2.0', 'RTEMS_BDBUF_FATAL_CACHE_WAKE'],
  ])('names a code that moved by the version that a stripped %s prints', (version, codeName) => {
    const image = strip(guest(`${print(`RTEMS version: ${version}\n`)}; ${fatal(3, 0x5_0002)}`));
    expect(reportOf('fatal', image).codeName).toBe(codeName);
  });
});

describe('what a fatal code points at', () => {
  it('an assertion', () => {
    const image = guest(`${fatalAt(7, '.context')}
      .context: .word .file, 42, .function, .expression
      .file: ${text('init.c')}; .function: ${text('Init')}; .expression: ${text('sc == 0')}`);
    expect(reportOf('fatal', strip(image))).toMatchObject({
      assertion: { file: 'init.c', line: 42, function: 'Init', expression: 'sc == 0' },
      message: 'Assertion "sc == 0" failed at init.c:42 in Init.',
    });
  });

  it('an assertion without a function', () => {
    const image = guest(
      `${fatalAt(7, '.context')}; .context: .word .file, 1, 0, .file; .file: ${text('a.c')}`,
    );
    expect(reportOf('fatal', image).assertion?.function).toBeNull();
  });

  it('a heap error', () => {
    const report = reportOf('fatal', guest(`${fatalAt(13, '.context')}; .context: .word 0x100, 0x200, 2`));
    expect(report.codeName).toBe('HEAP_ERROR_DOUBLE_FREE');
    expect(report.message).toContain('block 0x00000200');
  });

  it('a panic text, which cannot drive a terminal', () => {
    const report = reportOf(
      'fatal',
      guest(`${fatalAt(11, '.text')}; .text: ${text('no \x1b[2Jfuel\nleft\n')}`),
    );
    expect(report.message).toBe('Panic: no \\x1b[2Jfuel left');
  });

  it('a panic format whose arguments are gone, by what was printed', () => {
    const image = guest(
      `${print('valve 7 stuck\n')}; ${fatalAt(11, '.text')}; .text: ${text('valve %d stuck\n')}`,
    );
    expect(reportOf('fatal', image).message).toBe('Panic: valve 7 stuck');
  });

  it('nothing: a wild code or a wild stack still gives a report', () => {
    const pointer = fc.oneof(
      fc.nat(0xffff_ffff),
      fc.nat(0x200),
      fc.nat(60).map((word) => 0x4000_0000 + 4 * word),
    );
    const cases = fc.tuple(
      fc.constantFrom(7, 8, 9, 11, 13),
      pointer,
      pointer,
      fc.array(pointer, { minLength: 40, size: 'small' }),
    );
    const property = fc.property(cases, ([source, code, frame, words]) => {
      const image = guest(`set ${frame}, %fp; set ${frame}, %i7; ${fatal(source, code)}; .word ${words}`);
      expect(reportOf('fatal', image)).toMatchObject({ source, code: hex(code) });
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe('the task, from the console', () => {
  it.each([
    ['6', '0x0a010001'],
    ['5', '0x08a010001'],
  ])('as RTEMS %s prints it', (_, id) => {
    const image = guest(
      `${print(`executing thread ID: ${id}\r\nexecuting thread name: UI1 \r\n`)}; ${fatal(4, 1)}`,
    );
    expect(reportOf('fatal', image).task).toEqual({ id: '0x0a010001', name: 'UI1 ' });
  });

  it('is the one that the stack checker blames, not the one that runs', () => {
    const printed =
      'task ID: 0x0a010002\ntask name: 0x54413120\ntask name string: TA1 \n' +
      'executing thread ID: 0x09010001\nexecuting thread name: IDLE\n';
    const report = reportOf('fatal', guest(`${print(printed)}; ${fatal(8, 0x5441_3120)}`));
    expect(report.task).toEqual({ id: '0x0a010002', name: 'TA1 ' });
    expect(report.message).toContain('task TA1 overflowed');
  });

  it('or from a pointer to it, when the stack checker is quiet', () => {
    const image = guest(
      `set .thread, %i0; ${fatal(8, 0x5441_3120)}; .thread: .word 0, 0, 0x0a010002, 0x54413120`,
    );
    expect(reportOf('fatal', image).task).toEqual({ id: '0x0a010002', name: 'TA1 ' });
  });
});

describe("4.11's panic, which exits with errno", () => {
  const panics = `${print('out of fuel\nfatal error, exiting\n')}; ${exit(0)}`;

  it('is a fatal error, stripped or not', () => {
    const image = guest(`${panics}; rtems_panic_in_progress: .word 1`);
    for (const bytes of [image, strip(image)]) {
      expect(reportOf('fatal', bytes)).toMatchObject({ source: 5, message: 'Panic: out of fuel' });
    }
  });

  it('is not seen in RTEMS 6, whose rtems_error() ends so and is called an exit', () => {
    const image = guest(`${panics}; rtems_panic_in_progress: .word 1; _Terminate: nop`);
    expect(runToEnd(image).ending).toEqual({ reason: 'exit', exitCode: 0 });
  });

  it('is not seen in a program that only prints the same words', () => {
    expect(runToEnd(guest(panics)).ending).toEqual({ reason: 'exit', exitCode: 0 });
  });
});

describe('an exception frame', () => {
  const body = `
    call outer; nop
    outer: save %sp, -96, %sp; mov 0x11, %l1; mov 0x33, %g3; call leaf; mov 0x55, %o0; ret; restore
    leaf: set 0xa0000000, %o1; retl
    .fault: ld [%o1], %o0`;
  const store = (base: string, offset: number, registers: string) =>
    registers
      .split(' ')
      .map((name, index) => `st %${name}, [${base} + ${offset + 4 * index}]`)
      .join(';');
  const [INS, LOCALS] = ['i0 i1 i2 i3 i4 i5 i6 i7', 'l0 l1 l2 l3 l4 l5 l6 l7'];

  const rtems6 = `
    rd %psr, %l0; mov 9, %l3; rd %wim, %l4; set 0x40100000, %g4
    ${store('%g4', 0, 'l0 l1 l2 l3 l4 g0 g0 g1 g2 g3')}; ${store('%g4', 56, INS)}
    wr %g0, %wim; nop; nop; nop
    ${[0, 1, 2, 3, 4, 5, 6].map((index) => `restore; ${store('%g4', 88 + 64 * index, `${LOCALS} ${INS}`)}`).join(';')}
    restore; clr %fp; ${fatal(9, '%g4')}`;
  // The interrupt frame goes onto the trapped code's stack, and the two-word exception frame below it.
  const rtems5 = `
    rd %psr, %l0; sub %fp, 0xb0, %sp; add %l2, 4, %l3
    ${store('%sp', 0x60, 'l0 l2 l3 g1 g2 g3')}; ${store('%sp', 0x88, `${INS} g0 l1`)}
    mov %sp, %fp; sub %sp, 96, %sp; wr %l0, ${TRAPS_ON}, %psr; nop; nop; nop; call spurious; mov %fp, %o1
    spurious: save %sp, -104, %sp; mov 0x109, %i0; ${store('%fp', -8, 'i0 i1')}; sub %fp, 8, %l0; ${fatal(9, '%l0')}`;

  it.each([
    ['6', rtems6],
    ['4.11 and 5', rtems5],
  ])('of RTEMS %s gives the trapped code, not the handler', (_, handler) => {
    const source = withHandler(9, body, handler);
    const pc = addressOf(source, '.fault');
    const report = reportOf('fatal', guest(source));
    expect(report.trap).toEqual({ type: '0x09', name: 'data_access_exception', pc, address: '0xa0000000' });
    expect(report.exceptionFrame).toMatchObject({ pc, o0: hex(0x55), g3: hex(0x33), l1: hex(0x11) });
    expect(functionsOf(report)).toEqual(['leaf', 'outer', '_start']);

    const stripped = reportOf('fatal', strip(guest(source)));
    expect(stripped.exceptionFrame).toEqual(report.exceptionFrame);
    expect(stripped.backtrace.map((frame) => frame.pc)).toEqual(report.backtrace.map((frame) => frame.pc));
  });
});

describe('a crash', () => {
  it('names the trap that came with traps off', () => {
    const source = 'nop; bad: ld [%sp + 1], %l0';
    const report = reportOf('crash', guest(source));
    expect(report).toMatchObject({ source: null, code: null });
    expect(report.trap).toMatchObject({ type: '0x07', pc: addressOf(source, 'bad') });
    expect(report.message).toMatch(/mem_address_not_aligned.* in bad/);
  });

  it('names the first trap and starts there, when the handler traps too', () => {
    const source = withHandler(2, 'call bad; nop; bad: unimp 0', 'ld [%g0 + 1], %l0');
    const report = reportOf('crash', guest(source));
    expect(report.trap).toMatchObject({ name: 'illegal_instruction', pc: addressOf(source, 'bad') });
    expect(report.finalTrap).toMatchObject({ type: '0x07', pc: addressOf(source, 'handler') });
    expect(functionsOf(report)).toEqual(['bad', '_start']);
  });

  it('sees a leaf behind a system call that returns, without symbols', () => {
    const image = guest('call jumps; nop; leaf: ta 9; retl; nop; jumps: ba leaf; nop');
    expect(reportOf('crash', strip(image)).backtrace).toHaveLength(2);
  });

  it('is no exit just because %g1 was 1', () => {
    const image = guest(withHandler(2, 'mov 1, %g1; mov 5, %g2; clr %g3; unimp 0', 'ta 0'));
    expect(reportOf('crash', image).trap?.type).toBe('0x02');
  });

  it('explains the exit call to a program that ends with a bare ta 0', () => {
    expect(reportOf('crash', guest('clr %g1; ta 0')).message).toMatch(/set %g1 to 1, %g2 to 5/);
  });

  it('keeps the error that RTEMS was handling', () => {
    const image = guest('clr %o0; call _Terminate; mov 5, %o1; _Terminate: save %sp, -96, %sp; unimp 0');
    expect(reportOf('crash', image).message).toMatch(/illegal_instruction.*already ending.*THREAD_EXITTED/);
  });
});

describe('a halt loop', () => {
  const spin = '.spin: ba .spin; nop';
  const terminate = (...values: number[]) =>
    `${values.map((value, index) => `mov ${value}, %o${index}`).join(';')}; call _Terminate; nop`;

  it('with no more to it is a halt', () => {
    const report = reportOf('halt', guest(`call stuck; nop; stuck: ${spin}`));
    expect(report).toMatchObject({ source: null, message: expect.stringContaining('in stuck') });
    expect(functionsOf(report)).toEqual(['stuck', '_start']);
  });

  it.each([
    [
      'a leaf that was called through a pointer',
      'set idle, %g1; jmpl %g1, %o7; nop; ret; restore; idle: nop',
      3,
    ],
    ['a function that has called through a pointer', 'set back, %g1; jmpl %g1, %o7; nop', 2],
  ])('is placed in %s, without symbols', (_, body, frames) => {
    const image = guest(`call outer; nop; outer: save %sp, -96, %sp; ${body}; ${spin}; back: retl; nop`);
    expect(reportOf('halt', strip(image)).backtrace).toHaveLength(frames);
  });

  it('in a trap handler names the trap, and goes on to the trapped code', () => {
    const report = reportOf('halt', guest(withHandler(2, 'call bad; nop; bad: unimp 0', spin)));
    expect(report.trap?.name).toBe('illegal_instruction');
    expect(functionsOf(report)).toEqual(['handler', 'bad', '_start']);
  });

  it.each([
    ['6', terminate(4, 77, 1), ''],
    ['5', terminate(4, 77, 1), '_Internal_errors_What_happened: .word 0, 0'],
    ['4.11', terminate(4, 1, 77), '_Internal_errors_What_happened: .word 0, 0, 0'],
  ])('takes the arguments of _Terminate in RTEMS %s', (_, call, data) => {
    const image = guest(`${call}; _Terminate: clr %o0; clr %o1; clr %o2; ${spin}; ${data}`);
    expect(reportOf('fatal', image)).toMatchObject({ source: 4, code: hex(77) });
  });

  it('after an exit is that exit', () => {
    const image = guest(`${terminate(5, 2)}; _Terminate: wr %g0, %asr19; ba _Terminate; nop`);
    expect(runToEnd(image).ending).toEqual({ reason: 'exit', exitCode: 2 });
  });

  it('takes the argument of _Internal_error, into which _Terminate was inlined', () => {
    const image = guest(`call _Internal_error; mov 2, %o0; _Internal_error: nop; ${spin}; _Terminate: nop`);
    expect(reportOf('fatal', image).codeName).toBe('INTERNAL_ERROR_TOO_LITTLE_WORKSPACE');
  });

  it.each([
    ['5', '4, 77'],
    ['4.11', '4, 0, 77'],
  ])('falls back on the record that RTEMS %s keeps', (_, words) => {
    const image = guest(`${spin}; _Internal_errors_What_happened: .word ${words}`);
    expect(reportOf('fatal', image)).toMatchObject({ source: 4, code: hex(77) });
  });

  it('in a stripped image falls back on what was printed', () => {
    const after = (printed: string) => strip(guest(`${print(printed)}; ${spin}`));
    const printed = 'fatal source: 0 (INTERNAL_ERROR_CORE)\nfatal code: 5 (INTERNAL_ERROR_THREAD_EXITTED)\n';
    expect(reportOf('fatal', after(printed)).codeName).toBe('INTERNAL_ERROR_THREAD_EXITTED');
    expect(runToEnd(after('[ RTEMS shutdown ]\n')).ending).toEqual({ reason: 'exit', exitCode: 0 });
    const failed = 'exit source: 5 (RTEMS_FATAL_SOURCE_EXIT)\nexit code: 4294967295 (0xffffffff)\n';
    expect(runToEnd(after(failed)).ending).toEqual({ reason: 'exit', exitCode: -1 });
  });
});
