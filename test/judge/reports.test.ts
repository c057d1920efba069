import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compareSuites, type Scored } from '../../src/lab/judge/compare.js';
import { junit, type JunitCase } from '../../src/lab/judge/junit.js';
import { VERDICTS } from '../../src/lab/judge/verdict.js';
import { parseXml } from '../support/xml.js';

function report(...cases: Partial<JunitCase>[]) {
  const plain = { name: 'test', verdict: 'failed', cause: null, seconds: 0.5 } as const;
  return parseXml(junit({ name: 'suite', cases: cases.map((testCase) => ({ ...plain, ...testCase })) }));
}

describe('a JUnit report', () => {
  it('marks every kind of failure, and counts what it marks', () => {
    const find = report(...[...VERDICTS, null].map((verdict) => ({ verdict })));
    const types = (name: string) => find(name).map(({ attributes }) => attributes.type);
    expect(types('failure')).toEqual([
      'failed',
      'fatal-error',
      'timeout',
      'test-too-long',
      'invalid',
      'wrong-header',
    ]);
    expect(types('error')).toEqual(['cancelled', 'unfinished']);
    expect(find('skipped')).toHaveLength(3);
    const totals = { tests: '13', failures: '6', errors: '2', skipped: '3', time: '6.500' };
    expect(find('testsuite')[0].attributes).toMatchObject(totals);
  });

  it('gives cause, backtrace and console back to a parser unchanged', () => {
    const cause = 'a < b && "c"\n]]> é😀';
    const backtrace = [{ pc: '0x40001000', function: 'f<int>', file: 'f.c', line: 7 }];
    const find = report({ cause, backtrace, console: Buffer.from('</a>\r\n\x1b[0m\0') });
    expect(find('failure')[0].attributes.message).toBe(cause);
    expect(find('failure')[0].text).toBe(`${cause}\n#0  0x40001000 in f<int> at f.c:7`);
    expect(find('system-out')[0].text).toBe('</a>\n\\x1b[0m\\x00');
  });

  it('keeps the end of a long console', () => {
    const { text } = report({ console: Buffer.from(`${'.'.repeat(200_000)}end`) })('system-out')[0];
    expect(text).toMatch(/^\[earlier output left out\]\n\.{65533}end$/);
  });

  it('is well-formed whatever the guest prints or the test is called', () => {
    const unit = fc.oneof(fc.nat(0x7f), fc.nat(0xffff), fc.constantFrom(0xd800, 0xdc00, 0xfffe, 0xffff));
    const text = fc.array(unit).map((units) => String.fromCharCode(...units));
    const property = fc.property(text, text, fc.uint8Array(), (name, cause, console) => {
      expect(report({ name, cause, console, properties: { [name]: cause } })('failure')).toHaveLength(1);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('a comparison of suites', () => {
  const suite = (text: string) =>
    text.split(' ').map((run) => ({ name: run[0], verdict: run.slice(2) || null }) as Scored);
  const names = (before: string, after: string) =>
    Object.fromEntries(
      Object.entries(compareSuites(suite(before), suite(after))).map(([kind, changes]) => [
        kind,
        changes.map(({ name }: Scored) => name).join(''),
      ]),
    );

  it('sorts runs by what changed', () => {
    expect(
      names(
        'a:passed b:timeout c:failed d:expected-fail e:passed f:passed g:passed h:failed',
        'a:fatal-error b:passed c:timeout d:passed e:passed g:cancelled h: i:failed j:passed',
      ),
    ).toEqual({ newlyFailing: 'ai', newlyPassing: 'bd', stillFailing: 'c', added: 'ij', removed: 'f' });
  });

  it('pairs runs of one name in order', () => {
    const changes = names('a:failed a:passed', 'a:failed a:passed');
    expect(changes).toMatchObject({ newlyFailing: '', newlyPassing: '', stillFailing: 'a' });
  });
});
