import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { describeCounts } from '../../src/cli/explain.js';
import { readExpectedFailures } from '../../src/cli/suite/expected-failures.js';
import { findExecutables } from '../../src/cli/suite/find.js';
import { exit, print } from '../support/assemble.js';
import { example, fileWith, flatsat, folderWith, serve, start } from '../support/cli.js';
import { parseXml } from '../support/xml.js';
import { BEGIN, END, guest, SPIN } from './guests.js';

const passes = guest(BEGIN, END, exit(0));
const crashes = readFileSync(example('crash'));

let service: Awaited<ReturnType<typeof serve>>;
beforeAll(async () => {
  service = await serve();
});

describe.each(['here', 'on a service'])('flatsat test %s', (place) => {
  function startTest(files: Record<string, string | Uint8Array>, ...flags: string[]) {
    const report = join(folderWith(), 'reports/junit.xml');
    const server = place === 'here' ? [] : ['--server', service.url];
    const command = start(['test', folderWith(files), '--junit', report, ...server, ...flags]);
    return { ...command, junit: () => parseXml(readFileSync(report, 'utf8')) };
  }

  it("gives each verdict, each failure's cause, and a report", async () => {
    const files = {
      'a/good.exe': passes,
      'crash.exe': crashes,
      'known.exe': guest(exit(3)),
      'slow.exe': guest(SPIN),
    };
    const list = fileWith('known\ngood\n');
    const test = startTest(files, '--expected-failures', list, '--simulated-seconds', '0.01');
    const { status, stdout } = await test.done;
    expect(stdout).toMatch(/^\[\d\/4\] passed +a\/good\.exe/m);
    expect(stdout).toMatch(/^failed: crash\.exe\n[^]*read_sensor[^]*^timeout: slow\.exe/m);
    expect(stdout).toMatch(/though listed.*\n {2}a\/good\.exe/);
    expect(stdout).toMatch(/4 tests in .*1 expected-fail/);
    expect(test.junit()('testsuite')[0].attributes).toMatchObject({
      tests: '4',
      failures: '2',
      skipped: '1',
    });
    expect(test.junit()('failure')[0].text).toContain('read_sensor');
    expect(status).toBe(1);
  });

  it('reports a damaged file and runs the rest', async () => {
    const test = startTest({ 'bad.exe': 'junk', 'good.exe': passes });
    expect(await test.done).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('1 passed, 1 invalid'),
    });
    expect(test.junit()('testsuite')[0].attributes).toMatchObject({ tests: '2', failures: '1' });
    expect(test.junit()('failure')[0].attributes.type).toBe('invalid');
  });

  it('cancels the rest on Ctrl-C, and still reports', async () => {
    const test = startTest({ 'a.exe': passes, 'b.exe': guest(SPIN) });
    await test.prints(/passed/);
    test.child.kill('SIGINT');
    expect((await test.done).status).toBe(130);
    expect(test.junit()('error')[0].attributes.type).toBe('cancelled');
  });
});

it.each([passes, gzipSync(passes)])(
  "keeps an executable that stands in the place of a report's name",
  async (image) => {
    const [first, second] = [fileWith(image), fileWith(passes)];
    const { status, stderr } = await flatsat(['test', '--junit', first, second]);
    expect(status).toBe(2);
    expect(stderr).toContain('is not overwritten');
    expect(readFileSync(first)).toEqual(Buffer.from(image));
  },
);

describe('flatsat test with a service', () => {
  it('uploads only what the service lacks, and compares with an earlier suite', async () => {
    const env = { FLATSAT_URL: service.url };
    const [same, before, after] = [0, 1, 0].map((code, index) => guest(print(`${index}`), exit(code)));
    const first = await flatsat(['test', folderWith({ 'a.exe': same, 'b.exe': before })], { env });
    expect(first.stdout).toContain('Uploading 2 of 2');
    const [, id] = /Suite (\S+)/.exec(first.stdout)!;
    const second = await flatsat(['test', folderWith({ 'a.exe': same, 'b.exe': after }), '--compare', id], {
      env,
    });
    expect(second.stdout).toMatch(/Uploading 1 of 2[^]*Newly passing:\n {2}b\.exe/);
    expect(second.status).toBe(0);
  });

  it('counts each run once when the service is killed in the middle and started again', async () => {
    const first = await serve();
    const names = Array.from({ length: 12 }, (_, index) => `t${index}.exe`);
    const folder = folderWith(
      Object.fromEntries(names.map((name) => [name, readFileSync(example('ticker'))])),
    );
    const flags = ['--pace', 'realtime', '--simulated-seconds', '0.3'];
    const test = start(['test', folder, '--server', first.url, ...flags]);
    await test.prints(/\[ 1\/12\]/);
    first.child.kill('SIGKILL');
    await first.done;
    const second = await serve({ data: first.data, port: new URL(first.url).port });

    const { stdout } = await test.done;
    expect(stdout.match(/(?<=\] timeout +)t\d+\.exe/g)!.sort()).toEqual(names.toSorted());
    expect((await second.get('/v1/suites')).items).toMatchObject([{ finished: 12, counts: { timeout: 12 } }]);
  });
});

describe('finding executables', () => {
  it('takes tests and leaves the rest of a build tree', () => {
    const others = {
      'b/x.norun.exe': passes,
      'b/x.o': passes,
      'b/x.pre': passes,
      '.hidden/y.exe': passes,
      README: 'text',
    };
    const folder = folderWith({ 'a.exe': '', 'b/c.elf.gz': '', 'b/bare': passes, ...others });
    symlinkSync(folder, join(folder, 'b/loop'));
    const found = findExecutables([folder, join(folder, 'a.exe')]);
    expect(found.map(({ name }) => name)).toEqual(['a.exe', 'b/bare', 'b/c.elf.gz']);
  });

  it('tells files of one name apart', () => {
    const folders = [folderWith({ 'a.exe': '' }), folderWith({ 'a.exe': '' })];
    expect(findExecutables(folders).map(({ name }) => name)).toEqual(
      folders.map((folder) => `${folder}/a.exe`),
    );
  });

  it('refuses a folder with none', () => {
    expect(() => findExecutables([folderWith()])).toThrow(/no executables/);
  });
});

describe('a list of expected failures', () => {
  const files = ['sp/sp01.exe', 'sp/sp011.exe', 'psx/psx09.exe', 'é.exe'].map((name) => ({
    name,
    path: `build/${name}`,
  }));
  const read = (content: string | Buffer) => readExpectedFailures(fileWith(content), files);
  const text = '# known\n sp01 # why\n\npsx\\psx09.exe\ne\u0301';

  it.each([
    ['plain', text],
    ['Windows', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('is read as %s text', (_, content) => {
    expect(read(content)).toEqual({ files: new Set([files[0], files[2], files[3]]), warnings: [] });
  });

  it('names a line that matches nothing or cannot be decoded', () => {
    expect(read('sp01\nsp0\n').warnings).toEqual([
      expect.stringContaining(':2: No test here is called "sp0"'),
    ]);
    expect(() => read(Buffer.from('sp01\né\n', 'latin1'))).toThrow(/:2: This is not UTF-8/);
  });
});

it('counts verdicts in one order, whichever came first', () => {
  expect(describeCounts({ invalid: 0, failed: 1, passed: 1 })).toBe('1 passed, 1 failed');
});
