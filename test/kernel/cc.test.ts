/** `flatsat cc`, as a user and Make run it. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fileWith, flatsat, folderWith } from '../support/cli.js';
import { BUILD_TIMEOUT_MS, run } from '../support/executive.js';
import { has } from '../support/needs.js';

async function compile(source: string, ...flags: string[]) {
  const output = join(folderWith(), 'a.elf');
  return { output, ...(await flatsat(['cc', ...flags, '-o', output, source])) };
}

test('a missing compiler is named with its Debian package', async () => {
  const { status, stderr } = await flatsat(['cc', 'examples/tasks.c'], { env: { PATH: folderWith() } });
  expect(stderr).toContain('apt install gcc-sparc64-linux-gnu');
  expect(status).toBe(2);
});

describe.runIf(has('sparc64-linux-gnu-gcc'))('flatsat cc', { timeout: BUILD_TIMEOUT_MS }, () => {
  test.each([[[]], [['-m64']]])("builds the README's example, with the flags %j", async (flags) => {
    const { output, ...result } = await compile('examples/tasks.c', ...flags);
    expect(result).toEqual({ status: 0, stdout: '', stderr: '' });
    const { status, stdout } = await flatsat(['run', output]);
    expect(stdout).toMatch(/^tick +0: 3300 mV\s+tick +50: 3325 mV[^]*tick 200: 3400 mV\s+$/);
    expect(status).toBe(0);
  });

  test("serves as Make's CC, for a program that has only main()", () => {
    const folder = folderWith({
      Makefile: 'CFLAGS = -O2 -DFACTOR=6\nLDLIBS = -lm\napp: app.o scale.o\n',
      'app.c':
        '#include <stdio.h>\nint scale(int);\nint main(void) { printf("%d\\n", scale(7)); return 3; }\n',
      'scale.c': 'int scale(int value) { return FACTOR * value; }\n',
    });
    execFileSync('make', [`CC=${process.execPath} ${resolve('dist/cli/flatsat.js')} cc`], { cwd: folder });
    const ending = { reason: 'exit', exitCode: 3 };
    expect(run(readFileSync(join(folder, 'app')))).toMatchObject({ text: '42\n', ending });
  });

  test('a call that the executive lacks fails at link time', async () => {
    const source = 'void rtems_cache_disable_data(void);\nint main(void) { rtems_cache_disable_data(); }\n';
    const { status, stderr } = await compile(fileWith(source, 'a.c'));
    expect(stderr).toMatch(/undefined reference to .rtems_cache_disable_data/);
    expect(status).toBe(1);
  });

  test.each(['SCHEDULER_EDF', 'STACK_CHECKER_REPORTER', 'RECORD_EXTENSIONS_ENABLED', 'DIRTY_MEMORY'])(
    'CONFIGURE_%s, which the executive cannot meet, does not compile',
    async (option) => {
      const { status, stderr } = await compile('examples/tasks.c', '-c', `-DCONFIGURE_${option}`);
      expect(stderr).toContain('#error "The built-in executive');
      expect(status).toBe(1);
    },
  );
});
