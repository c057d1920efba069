import type { Frame } from '../../sim/types.js';
import { KiB } from '../../sim/units.js';
import { formatBacktrace } from './backtrace.js';
import { isFailure, type Verdict } from './verdict.js';

/** A test case shows this much of the end of its console. */
export const JUNIT_CONSOLE_BYTES = 64 * KiB;

export interface JunitCase {
  name: string;
  /** Null while the run has not finished. */
  verdict: Verdict | null;
  cause: string | null;
  seconds: number;
  console?: Uint8Array;
  backtrace?: readonly Frame[];
  /** Lines that follow the backtrace. */
  details?: readonly string[];
  properties?: Record<string, string | number>;
}

export interface JunitSuite {
  name: string;
  /** ISO 8601. */
  timestamp?: string;
  cases: JunitCase[];
}

type Mark = 'failure' | 'error' | 'skipped';

export function junit(suite: JunitSuite): string {
  return [...junitChunks(suite)].join('');
}

/** The report in pieces. Each case's `console` is read only in its turn, so it may be a getter. */
export function* junitChunks({ name, timestamp, cases }: JunitSuite): Generator<string> {
  const count = (mark: Mark): number => cases.filter(({ verdict }) => markOf(verdict) === mark).length;
  const totals = { name, tests: cases.length, failures: count('failure'), errors: count('error') };
  const time = cases.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield `<testsuites${attributes({ ...totals, time })}>\n`;
  yield `  <testsuite${attributes({ ...totals, skipped: count('skipped'), time, timestamp })}>\n`;
  for (const testCase of cases) yield caseElement(testCase, name);
  yield '  </testsuite>\n</testsuites>\n';
}

/** Adds failed cases to a finished report of ours. All of its text is escaped, so its tags can be searched for. */
export function addFailures(report: string, failures: JunitCase[]): string {
  const raise = (_: string, key: string, count: string): string =>
    `${key}="${Number(count) + failures.length}"`;
  const cases = failures.map((failure) => caseElement(failure, 'not run')).join('');
  return report
    .replace(/<testsuites? [^>]*>/g, (tag) => tag.replace(/(tests|failures)="(\d+)"/g, raise))
    .replace('  </testsuite>', (end) => cases + end);
}

/** A run that never reached a verdict is an error, so that a partial report cannot look green. */
function markOf(verdict: Verdict | null): Mark | undefined {
  if (verdict === null || verdict === 'cancelled') return 'error';
  if (isFailure(verdict)) return 'failure';
  return verdict === 'passed' || verdict === 'benchmark' ? undefined : 'skipped';
}

function caseElement(testCase: JunitCase, suiteName: string): string {
  const { name, verdict, cause, seconds, backtrace = [], details = [] } = testCase;
  const type = verdict ?? 'unfinished';
  const properties = Object.entries({ verdict: type, ...testCase.properties });
  const lines = [
    `    <testcase${attributes({ name, classname: suiteName, time: seconds.toFixed(3) })}>`,
    '      <properties>',
    ...properties.map(([key, value]) => `        <property${attributes({ name: key, value })}/>`),
    '      </properties>',
  ];
  const mark = markOf(verdict);
  const message = cause ?? (verdict === null ? 'The run has not finished.' : verdict);
  if (mark === 'skipped') {
    lines.push(`      <skipped${attributes({ message: `${type}: ${message}` })}/>`);
  } else if (mark) {
    const detail = [message, ...formatBacktrace(backtrace), ...details].join('\n');
    lines.push(`      <${mark}${attributes({ type, message })}>${escapeText(detail)}</${mark}>`);
  }
  const output = testCase.console;
  if (output?.length) lines.push(`      <system-out>${escapeText(consoleText(output))}</system-out>`);
  return `${lines.join('\n')}\n    </testcase>\n`;
}

function consoleText(bytes: Uint8Array): string {
  const tail = new TextDecoder().decode(bytes.subarray(-JUNIT_CONSOLE_BYTES)).replaceAll('\r\n', '\n');
  return bytes.length > JUNIT_CONSOLE_BYTES ? `[earlier output left out]\n${tail}` : tail;
}

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}="${escapeText(String(value)).replace(/["\n\t]/g, reference)}"`)
    .join('');
}

/** XML 1.0 cannot hold these even as references. */
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escapeText(text: string): string {
  return text.replace(/[&<>\r]/g, reference).replace(NOT_XML, (character) => {
    const digits = character.charCodeAt(0).toString(16);
    return digits.length <= 2 ? `\\x${digits.padStart(2, '0')}` : `\\u${digits}`;
  });
}

function reference(character: string): string {
  return ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;
}
