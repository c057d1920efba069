import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BannerReader, type Evidence, isFailure, judge, VERDICTS } from '../../src/lab/judge/verdict.js';

const BEGIN = '\r\n\r\n*** BEGIN OF TEST SP 1 ***\r\n';
const END = '\r\n*** END OF TEST SP 1 ***\r\n';
const FATAL = '*** FATAL ***\r\n';
const state = (name: string) => `${BEGIN}*** TEST STATE: ${name}\r\n`;

const exit = (exitCode: number) => ({ reason: 'exit', exitCode });
const fatal = { reason: 'fatal', message: 'RTEMS_FATAL_SOURCE_ASSERT' };
const crash = { reason: 'crash', message: 'The CPU entered error mode.' };
const limit = { reason: 'limit', message: 'The limit was reached.' };

function read(text: string) {
  const reader = new BannerReader();
  reader.feedAll(Buffer.from(text, 'latin1'));
  return reader.finish();
}

const verdictOf = (text: string, stop: Evidence['stop'], rest = {}) =>
  judge({ banners: read(text), stop, ...rest }).verdict;

describe('a verdict', () => {
  it.each([
    [BEGIN + END, exit(0), 'passed'],
    [BEGIN + END + FATAL, fatal, 'passed'],
    [BEGIN + END, exit(1), 'passed'],
    [BEGIN + END, limit, 'passed'],
    [END + BEGIN, exit(0), 'passed'],
    [BEGIN + FATAL, fatal, 'fatal-error'],
    [BEGIN, exit(0), 'failed'],
    [BEGIN, crash, 'failed'],
    [BEGIN, limit, 'timeout'],
    [`${BEGIN}*** TIMEOUT TIMEOUT\n`, exit(0), 'timeout'],
    [`${BEGIN}*** TEST TOO LONG\n`, exit(0), 'test-too-long'],
    [END, exit(0), 'invalid'],
    [state('EXPECTED-PASS') + END, exit(0), 'passed'],
    [state('EXPECTED_FAIL') + END, exit(0), 'passed'],
    [state('EXPECTED-FAIL') + FATAL, fatal, 'expected-fail'],
    [state('EXPECTED_FAIL'), limit, 'expected-fail'],
    [state('INDETERMINATE'), exit(1), 'indeterminate'],
    [state('USER_INPUT'), limit, 'user-input'],
    [state('BENCHMARK') + END, exit(0), 'benchmark'],
    [state('BENCHMARK') + state('EXPECTED_PASS') + END, exit(0), 'passed'],
    [state('NONSENSE') + END, exit(0), 'wrong-header'],
  ])("follows rtems-test's precedence: %j, %j is %s", (text, stop, verdict) => {
    expect(verdictOf(text, stop)).toBe(verdict);
  });

  it.each([
    [exit(0), 'passed'],
    [exit(3), 'failed'],
    [fatal, 'fatal-error'],
    [crash, 'failed'],
    [limit, 'timeout'],
    [{ reason: 'cancelled' }, 'cancelled'],
  ])('without banners follows the stop: %j is %s', (stop, verdict) => {
    expect(verdictOf('hello\n', stop)).toBe(verdict);
  });

  it('fails a benchmark that dies', () => {
    expect(verdictOf(state('BENCHMARK') + FATAL, fatal)).toBe('fatal-error');
  });

  it('names the cause', () => {
    expect(judge({ banners: read(BEGIN), stop: exit(0) }).cause).toMatch(/status 0.*no END OF TEST/);
    expect(judge({ banners: read(BEGIN), stop: fatal }).cause).toContain('RTEMS_FATAL_SOURCE_ASSERT');
  });

  it("excuses a listed failure, but not the host's", () => {
    const listed = { expectFailure: true };
    expect(verdictOf('', crash, listed)).toBe('expected-fail');
    expect(verdictOf('', exit(0), listed)).toBe('passed');
    expect(verdictOf('', { reason: 'error' }, listed)).toBe('failed');
    expect(verdictOf(state('EXPECTED_FAIL'), { reason: 'error' })).toBe('failed');
  });

  it('takes a script into account', () => {
    const script = (outcome: string) => ({ script: { outcome, message: 'Step 1.' } });
    const byScript = { reason: 'script' };
    expect(verdictOf(state('USER_INPUT'), byScript, script('passed'))).toBe('passed');
    expect(verdictOf(state('USER_INPUT') + END, exit(0), script('passed'))).toBe('passed');
    expect(verdictOf('', crash, script('passed'))).toBe('failed');
    expect(verdictOf('', byScript, script('timeout'))).toBe('timeout');
    expect(verdictOf(BEGIN + END, exit(0), script('failed'))).toBe('failed');
    expect(verdictOf('', limit, script('failed'))).toBe('timeout');
  });

  it('is a failure unless the test passed or is not scored', () => {
    const failures = 'failed fatal-error timeout test-too-long invalid wrong-header cancelled';
    expect(VERDICTS.filter(isFailure).join(' ')).toBe(failures);
  });
});

describe('the banner reader', () => {
  it('finds a whole banner after stray bytes, but not one that is quoted', () => {
    expect(read('\xff.*** END OF TEST SP 1 ***\r\n').ended).toBe(true);
    expect(read('waiting for "*** END OF TEST SP 1 ***"\n').ended).toBe(false);
    expect(read('no *** FATAL ***\n').fatal).toBe(false);
  });

  it('reads a last line that has no end', () => {
    expect(read('*** END OF TEST X').ended).toBe(true);
  });

  it('finds banners at both ends of a line of any length, and none in its middle', () => {
    const property = fc.property(fc.integer({ min: 1, max: 3000 }), fc.nat(3000), (before, after) => {
      const line = `*** BEGIN OF TEST ${'x'.repeat(before)}*** FATAL${'y'.repeat(after)}*** END OF TEST A ***\n`;
      expect(read(line)).toMatchObject({ began: true, fatal: false, ended: true });
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
