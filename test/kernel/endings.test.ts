/** How a program on the executive ends, and the record that it leaves. */
import { describe, expect, test } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { BadInput } from '../../src/sim/errors.js';
import { strip } from '../support/cross-compile.js';
import { BUILD_TIMEOUT_MS, program, run, setVariable, WIDTHS } from '../support/executive.js';
import { has } from '../support/needs.js';

describe.runIf(has('sparc64-linux-gnu-gcc')).each(WIDTHS)(
  'endings, %s',
  { timeout: BUILD_TIMEOUT_MS },
  (width) => {
    async function end(ending: number) {
      const result = run(await program('endings', width), {}, (board) =>
        setVariable(board, 'ending', ending),
      );
      const report = result.ending && 'report' in result.ending ? result.ending.report : undefined;
      return { ...result, report, functions: report?.backtrace.map((frame) => frame.function) };
    }

    test('an exit runs the fatal extensions in order', async () => {
      const text = 'first RTEMS_FATAL_SOURCE_EXIT\nsecond\n';
      expect(await end(0)).toMatchObject({ ending: { reason: 'exit', exitCode: 3 }, text });
    });

    test.each([
      [1, 'RTEMS_FATAL_SOURCE_APPLICATION', /code 0x0+bad/, 'UI1 '],
      [2, 'INTERNAL_ERROR_RTEMS_API', /RTEMS_TIMEOUT/, 'UI1 '],
      [3, 'RTEMS_FATAL_SOURCE_PANIC', /^Panic: wheel 3 of four$/, 'UI1 '],
      [4, 'RTEMS_FATAL_SOURCE_ASSERT', /"ending == 0" failed at .*endings.c:\d+ in Init/, 'UI1 '],
      [6, 'INTERNAL_ERROR_CORE', /THREAD_EXITTED/, 'PLAN'],
      [7, 'RTEMS_FATAL_SOURCE_STACK_CHECKER', /task PLAN overflowed/, 'PLAN'],
      [9, 'RTEMS_FATAL_SOURCE_INVALID_HEAP_FREE', /not an allocated block/, 'UI1 '],
      [10, 'INTERNAL_ERROR_CORE', /BAD_THREAD_DISPATCH_DISABLE_LEVEL/, 'IDLE'],
      [11, 'INTERNAL_ERROR_CORE', /RESOURCE_IN_USE/, 'UI1 '],
      [13, 'RTEMS_FATAL_SOURCE_BSP', /0x0+7777/, 'UI1 '],
      [15, 'RTEMS_FATAL_SOURCE_HEAP', /HEAP_ERROR_BAD_FREE_BLOCK at block/, 'UI1 '],
      [16, 'RTEMS_FATAL_SOURCE_SPURIOUS_INTERRUPT', /Interrupt 5 arrived/, 'UI1 '],
    ])('ending %i is from %s', async (ending, sourceName, message, name) => {
      const { report, text, functions } = await end(ending);
      expect(report).toMatchObject({ sourceName, message: expect.stringMatching(message), task: { name } });
      expect(text).toContain(`first ${sourceName}\n`);
      expect(functions![0]).toBe('_Terminate');
    });

    test('a bad access names the instruction, the address and the callers', async () => {
      const { report, text, functions } = await end(5);
      expect(report!.trap!.address).toMatch(/^0x0*a0000000$/);
      expect(functions).toEqual(['read_sensor', 'Init', '_Thread_Handler']);
      expect(text).toContain(`PC = ${report!.trap!.pc}\n`);
      expect(text).toMatch(/unexpected trap \d+ \(data access/);
    });

    test('only a 64-bit task may use the FPU without saying so', async () => {
      const { report, ending } = await end(8);
      if (width === '-m64') expect(ending).toEqual({ reason: 'exit', exitCode: 0 });
      else expect(report!.codeName).toBe('INTERNAL_ERROR_ILLEGAL_USE_OF_FLOATING_POINT_UNIT');
    });

    test('rtems_error prints the status, and aborts', async () => {
      const text = expect.stringMatching(/^no room \(status: RTEMS_NO_MEMORY\)\nfatal error, aborting\n/);
      expect(await end(12)).toMatchObject({ ending: { reason: 'exit', exitCode: 1 }, text });
    });

    test('a wild pointer gives a status', async () => {
      expect((await end(14)).text).toMatch(/^9 checks, 0 failed$/m);
    });

    test.runIf(width === '-m32')(
      'the note alone asks for the executive, and carries its version',
      async () => {
        const image = strip(await program('endings', width));
        expect(run(image).ending).toEqual({ reason: 'exit', exitCode: 0 });
        image.writeUInt32BE(99, image.indexOf('\0\0\0\x01flatsat\0') + 12);
        expect(() => Board.boot(image)).toThrow(BadInput);
        expect(() => Board.boot(image)).toThrow(/version 99 .*Compile it again/);
      },
    );
  },
);
