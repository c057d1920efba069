/** RTEMS 6.2's own tests of fatal errors. What each must end with is taken from its source. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { addr2line, functionAddresses, locateAll } from '../support/addr2line.js';
import { strip } from '../support/cross-compile.js';
import { functionsOf, pcsOf, reportOf, runToEnd } from '../support/endings.js';
import { has } from '../support/needs.js';
import { hasRtems, rtemsExes } from '../support/rtems-exes.js';

const core = (name: string) => ({ sourceName: 'INTERNAL_ERROR_CORE', codeName: `INTERNAL_ERROR_${name}` });
const source = (name: string, rest: object) => ({ sourceName: `RTEMS_FATAL_SOURCE_${name}`, ...rest });

const FORCED = { file: 'testcase.h', line: 38, expression: 'forced' };
const CAUSES = {
  spfatal01: core('RTEMS_INIT_TASK_CREATE_FAILED'),
  spfatal03: core('BAD_THREAD_DISPATCH_DISABLE_LEVEL'),
  spfatal04: { sourceName: 'INTERNAL_ERROR_RTEMS_API', code: '0x0000dead' },
  spfatal05: core('THREAD_EXITTED'),
  spfatal09: core('NO_MEMORY_FOR_HEAP'),
  spfatal10: source('ASSERT', { assertion: { ...FORCED, function: 'Init' } }),
  spfatal11: source('ASSERT', { assertion: { ...FORCED, function: null } }),
  spfatal12: core('TOO_LITTLE_WORKSPACE'),
  spfatal14: core('LIBIO_STDOUT_FD_OPEN_FAILED'),
  spfatal15: core('LIBIO_STDERR_FD_OPEN_FAILED'),
  spfatal26: source('EXCEPTION', { trap: { name: 'illegal_instruction' } }),
  spfatal28: core('RESOURCE_IN_USE'),
  spfatal29: core('BAD_THREAD_DISPATCH_DISABLE_LEVEL'),
  spfatal30: core('ILLEGAL_USE_OF_FLOATING_POINT_UNIT'),
  spfatal31: core('ILLEGAL_USE_OF_FLOATING_POINT_UNIT'),
  spfatal32: source('INVALID_HEAP_FREE', { code: '0x00000001' }),
  spfatal33: core('TOO_LARGE_TLS_SIZE'),
  spfatal34: core('RTEMS_INIT_TASK_CONSTRUCT_FAILED'),
  spfatal36: core('NO_MEMORY_FOR_IDLE_TASK_STORAGE'),
  spinternalerror01: { source: 0xdeadbeef, sourceName: null, code: '0x600df00d' },
  sperror03: source('PANIC', { message: 'Panic: Dummy panic' }),
};

describe.runIf(hasRtems())('real RTEMS', () => {
  const exes = rtemsExes();
  const exe = (name: string) => readFileSync(exes.get(name)!);

  it.for(Object.entries(CAUSES))('%s names its cause, stripped or not', ([name, cause], { skip }) => {
    skip(!exes.has(name));
    const report = reportOf('fatal', exe(name));
    const stripped = reportOf('fatal', strip(exe(name)));
    expect(report).toMatchObject(cause);
    if (!report.exceptionFrame) expect(report.backtrace[0].function).toBe('_Terminate');
    expect(stripped).toMatchObject(cause);
    // One comes from the image's types, and the other from what RTEMS printed.
    expect(report.task).toEqual(stripped.task);
    expect(pcsOf(stripped).slice(-pcsOf(report).length)).toEqual(pcsOf(report));
  });

  it.for(['sperror01', 'spinternalerror02', 'stackchk'])('%s exits', (name, { skip }) => {
    skip(!exes.has(name));
    expect(runToEnd(exe(name)).ending).toMatchObject({ reason: 'exit' });
  });

  it("spfatal26's frame holds the registers that RTEMS prints, and its backtrace starts at the trap", ({
    skip,
  }) => {
    skip(!exes.has('spfatal26'));
    const report = reportOf('fatal', exe('spfatal26'));
    const printed = [
      ...runToEnd(exe('spfatal26')).console.matchAll(/^(PSR|PC|nPC|WIM|Y|[go]\d) = (0x\w+)/gm),
    ];
    expect(printed.length).toBeGreaterThan(20);
    expect(report.exceptionFrame).toMatchObject(
      Object.fromEntries(printed.map(([, name, value]) => [name.toLowerCase(), value])),
    );
    expect(functionsOf(report)).toEqual([
      '_CPU_Instruction_illegal',
      'Init',
      '_Thread_Entry_adaptor_numeric',
      '_Thread_Handler',
    ]);
  });

  it("spfatal29's backtrace goes from the timer routine through the interrupt into the idle task", ({
    skip,
  }) => {
    skip(!exes.has('spfatal29'));
    expect(functionsOf(reportOf('fatal', exe('spfatal29'))).join(' ')).toMatch(
      /^_Terminate .* rtems_task_wake_after .*_Watchdog_Do_tickle .* bsp_idle_thread \w+ _Thread_Handler$/,
    );
  });

  it.runIf(has('sparc64-linux-gnu-gcc'))(
    "ticker's lines and inlined functions are addr2line's",
    ({ skip }) => {
      skip(!exes.has('ticker'));
      const addresses = functionAddresses(exe('ticker')).filter((_, index) => index % 7 === 0);
      const [ours, theirs] = [locateAll, addr2line].map((locate) => locate(exe('ticker'), addresses));
      // In DWARF 5, binutils 2.40 starts a sequence in file 0, where the standard says file 1.
      const withoutFile = (frames: string[]) => frames.map((frame) => frame.replace(/ .*:/, ':'));
      expect(ours.map(withoutFile)).toEqual(theirs.map(withoutFile));
      const disputed = ours.filter((frames, index) => frames.join() !== theirs[index].join());
      expect(disputed.length).toBeLessThan(ours.length / 100);
      expect(disputed.filter(([innermost]) => !innermost.includes('.h:'))).toEqual([]);
    },
  );
});
