import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { EDGE, type Matcher, PatternMatcher, TextMatcher } from '../../src/lab/judge/matchers.js';
import { compilePattern } from '../../src/lab/judge/pattern-program.js';
import { checkScript, type Script, ScriptRunner } from '../../src/lab/judge/script.js';
import { BadInput } from '../../src/sim/errors.js';

const SECOND = 1e9;

/** Where the matcher says that the first match ends, or -1. */
function firstEnd(matcher: Matcher, text: string) {
  for (let index = 0; index <= text.length; index++) {
    const unit = index < text.length ? text.charCodeAt(index) : EDGE;
    const found = matcher.feed(unit, index === 0 ? EDGE : text.charCodeAt(index - 1));
    if (found !== 'no') return found === 'after' ? index + 1 : index;
  }
  return -1;
}

/** Plays a console at one byte a second, and shows what was typed at its place in brackets. */
function play(script: Script, console: string | Buffer) {
  checkScript(script);
  const runner = new ScriptRunner(script);
  const transcript: number[] = [];
  const advance = (second: number) => {
    const typed = runner.advance(second * SECOND);
    if (typed.length > 0) transcript.push(...Buffer.from(`[${Buffer.from(typed)}]`));
  };
  advance(0);
  for (const [index, byte] of Buffer.from(console).entries()) {
    if (runner.result) break;
    transcript.push(byte);
    if (runner.feed(byte) || (index + 1) * SECOND >= (runner.deadlineNs ?? Infinity)) advance(index + 1);
  }
  return { ...runner.finish(), transcript: Buffer.from(transcript).toString() };
}

describe('matchers', () => {
  const text = (characters: string, minLength: number, maxLength: number) =>
    fc.string({ unit: fc.constantFrom(...characters), minLength, maxLength });

  it('find text where indexOf does', () => {
    const property = fc.property(text('ab', 1, 6), text('ab', 0, 40), (needle, haystack) => {
      const start = haystack.indexOf(needle);
      expect(firstEnd(new TextMatcher(needle), haystack)).toBe(start < 0 ? -1 : start + needle.length);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it("find the earliest end that JavaScript's own engine finds", () => {
    const atoms = [
      'a',
      'b',
      '1',
      ' ',
      'é',
      '.',
      '\\d',
      '\\s',
      '\\W',
      '[^a]',
      '[a-b1]',
      '\\n',
      '^',
      '$',
      '\\b',
      '\\B',
      '',
    ];
    const { pattern } = fc.letrec<{ pattern: string }>((tie) => ({
      pattern: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(...atoms),
        fc.array(tie('pattern'), { minLength: 2, maxLength: 4 }).map((parts) => parts.join('')),
        fc.tuple(tie('pattern'), tie('pattern')).map(([left, right]) => `(${left}|${right})`),
        fc
          .tuple(tie('pattern'), fc.constantFrom('*', '+', '?', '+?', '{2}', '{1,3}', '{2,}'))
          .map(([part, count]) => `(?:${part})${count}`),
      ),
    }));
    const property = fc.property(pattern, text('ab1 é\r\n', 0, 8), (source, haystack) => {
      const ends = Array.from({ length: haystack.length + 1 }, (_, end) => end);
      const expected = ends.findIndex((end) =>
        new RegExp(`${source}(?<=(?<![^])[^]{${end}})`, 'm').test(haystack),
      );
      expect(firstEnd(new PatternMatcher(compilePattern(source)), haystack)).toBe(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it('get through a pattern that would backtrack for ever', () => {
    expect(firstEnd(new PatternMatcher(compilePattern('(a+)+(a|aa)*b')), 'a'.repeat(50_000))).toBe(-1);
  });
});

describe('a script', () => {
  it('types just after the byte that completes each wait', () => {
    const steps = [
      { send: '0' },
      { expect: 'é>' },
      { send: '1' },
      { send: '2' },
      { match: '^\\d+ #' },
      { send: '3' },
    ];
    expect(play({ steps }, 'café> x1 #\r\n42 # bye')).toMatchObject({
      outcome: 'passed',
      transcript: '[0]café>[12] x1 #\r\n42 #[3] bye',
    });
  });

  it('uses each character for one step only, except that which decides a $', () => {
    expect(play({ steps: [{ expect: 'ab' }, { expect: 'bc' }] }, 'abc').outcome).toBe('failed');
    expect(play({ steps: [{ match: 'a$' }, { expect: '\nb' }] }, 'a\nb').outcome).toBe('passed');
    expect(play({ steps: [{ match: 'a$' }] }, 'a').outcome).toBe('passed');
  });

  it('matches after bytes that are not UTF-8', () => {
    expect(play({ steps: [{ expect: 'ok' }] }, Buffer.from('\xff\xe2ok', 'latin1')).outcome).toBe('passed');
  });

  it("counts a step's limit from the step's start", () => {
    const steps = [{ expect: 'a' }, { expect: 'b', simulatedSeconds: 3 }];
    expect(play({ steps }, '.....a..b').outcome).toBe('passed');
    expect(play({ steps }, 'a...b')).toEqual({
      outcome: 'timeout',
      message: 'Step 2 of the script waited for "b" for 3 simulated seconds in vain.',
      transcript: 'a...',
    });
  });

  it('fails on text or a pattern, also after the last step', () => {
    const script = { steps: [{ expect: 'up' }], failOn: ['oops', { match: 'E\\d' }], lingerSeconds: 6 };
    expect(play(script, 'oops up')).toMatchObject({ outcome: 'failed', transcript: 'oops' });
    expect(play(script, 'up E4 ')).toMatchObject({
      outcome: 'failed',
      message: expect.stringContaining('/E\\d/'),
    });
    expect(play(script, 'up........oops')).toMatchObject({ outcome: 'passed', transcript: 'up......' });
  });

  it('makes the board yield while a costly pattern is matched', () => {
    const runner = new ScriptRunner({ failOn: [{ match: '(a?){600}b' }] });
    runner.advance(0);
    expect(Buffer.alloc(1000, 'a').some((byte) => runner.feed(byte))).toBe(true);
    expect(runner.result).toBeNull();
  });

  it.each([
    [{ steps: [{ send: 'x' }, { match: '(' }] }, /steps\[1\].*Unterminated group/],
    [{ steps: [{ match: '(a)\\1' }] }, /backreference/],
    [{ failOn: [{ match: 'a(?=b)' }] }, /failOn\[0\].*lookahead/],
    [{ steps: [{ match: '((a{999}){999}){999}' }] }, /more than 2000 states/],
    [{ steps: [{ match: '(((){99999}){99999}){99999}x' }] }, /more than 2000 states/],
    [{ steps: [{ match: 'a'.repeat(1001) }] }, /longer than 1000/],
    [{ failOn: [{ match: 'a{1500}' }, { match: 'b{1500}' }] }, /together/],
    [{ steps: [{ match: 'a*' }] }, /at least one character/],
    [{ steps: [{}] }, /exactly one/],
    [{ steps: [{ expect: 'a', send: 'b' }] }, /exactly one/],
    [{ steps: [{ send: 'b', simulatedSeconds: 1 }] }, /takes no time/],
    [{ failOn: [''] }, /at least one character/],
    [{ steps: [{ send: 'x'.repeat(600_000) }] }, /may total/],
  ])('is refused with the cause (%#)', (script, message) => {
    expect(() => checkScript(script)).toThrow(message);
    expect(() => checkScript(script)).toThrow(BadInput);
  });
});
