import type { ScriptResult } from './script.js';

/** The names that RTEMS's `rtems-test` gives, and `cancelled` for a run that was not let finish. */
export const VERDICTS = [
  'passed',
  'failed',
  'fatal-error',
  'timeout',
  'test-too-long',
  'invalid',
  'wrong-header',
  'expected-fail',
  'indeterminate',
  'user-input',
  'benchmark',
  'cancelled',
] as const;
export type Verdict = (typeof VERDICTS)[number];

const ACCEPTABLE: readonly Verdict[] = [
  'passed',
  'expected-fail',
  'indeterminate',
  'user-input',
  'benchmark',
];

/** Whether this verdict should turn a CI job red. */
export function isFailure(verdict: Verdict): boolean {
  return !ACCEPTABLE.includes(verdict);
}

/** What the `*** ` lines of an RTEMS test said. */
export interface Banners {
  began: boolean;
  ended: boolean;
  fatal: boolean;
  timeout: boolean;
  tooLong: boolean;
  /** The last `TEST STATE`, such as `EXPECTED_FAIL`. */
  state: string | null;
}

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const ASTERISK = 0x2a;
/** A banner is found within this many bytes of its line's start or end. */
const BANNER_BYTES = 512;
const STATE_HEADER = '*** TEST STATE:';
/** Another task's unfinished line may stand before a banner; then the banner must be whole to count. */
const DISPLACED_BANNER = /\*\*\* (BEGIN|END) OF TEST [^*]+ \*\*\*$/;

/** Finds the banners in a console of any length, in constant memory. */
export class BannerReader {
  private readonly banners: Banners = {
    began: false,
    ended: false,
    fatal: false,
    timeout: false,
    tooLong: false,
    state: null,
  };
  private readonly line = Buffer.alloc(2 * BANNER_BYTES);
  private length = 0;
  private holdsLineStart = true;

  /** The test's state as far as the console has told it. */
  get state(): string | null {
    return this.banners.state;
  }

  feed(byte: number): void {
    if (byte === CARRIAGE_RETURN) return;
    if (byte === LINE_FEED) return this.endLine();
    if (this.length === this.line.length) {
      this.readLineStart();
      this.holdsLineStart = false;
      this.line.copyWithin(0, BANNER_BYTES);
      this.length = BANNER_BYTES;
    }
    this.line[this.length++] = byte;
  }

  feedAll(bytes: Uint8Array): void {
    for (const byte of bytes) this.feed(byte);
  }

  /** Counts an unfinished last line too. */
  finish(): Banners {
    this.endLine();
    return { ...this.banners };
  }

  private endLine(): void {
    this.readLineStart();
    if (this.line[this.length - 1] === ASTERISK) {
      const kind = DISPLACED_BANNER.exec(this.line.toString('latin1', 0, this.length))?.[1];
      if (kind === 'BEGIN') this.banners.began = true;
      if (kind === 'END') this.banners.ended = true;
    }
    this.length = 0;
    this.holdsLineStart = true;
  }

  private readLineStart(): void {
    if (!this.holdsLineStart || this.length === 0 || this.line[0] !== ASTERISK) return;
    const text = this.line.toString('latin1', 0, this.length);
    if (text.startsWith('*** BEGIN OF TEST ')) this.banners.began = true;
    else if (text.startsWith('*** END OF TEST ')) this.banners.ended = true;
    else if (text.startsWith('*** FATAL')) this.banners.fatal = true;
    else if (text.startsWith('*** TIMEOUT TIMEOUT')) this.banners.timeout = true;
    else if (text.startsWith('*** TEST TOO LONG')) this.banners.tooLong = true;
    else if (text.startsWith(STATE_HEADER)) {
      // RTEMS 5 spells the states with hyphens.
      this.banners.state = text.slice(STATE_HEADER.length).trim().replaceAll('-', '_');
    }
  }
}

export interface Evidence {
  banners: Banners;
  /** How the board stopped. `message` is the fatal-error record's, or says which limit was reached. */
  stop: { reason: string; exitCode?: number | null; message?: string | null };
  script?: ScriptResult | null;
  /** The user lists this run as a known failure. */
  expectFailure?: boolean;
}

export interface Judgement {
  verdict: Verdict;
  /** Why the run did not pass; null when it did. */
  cause: string | null;
}

const PASSED: Judgement = { verdict: 'passed', cause: null };
const DEATHS = ['fatal', 'crash', 'halt'];
/** Any other reason means that the host, not the guest, ended the run, which no test state excuses. */
const GUEST_REASONS = [...DEATHS, 'exit', 'limit', 'script', 'user-input'];

export function judge(evidence: Evidence): Judgement {
  const { stop, script, expectFailure } = evidence;
  if (stop.reason === 'cancelled') return { verdict: 'cancelled', cause: 'The run was cancelled.' };
  const judgement = script ? judgeScripted(evidence, script) : judgeByState(evidence);
  if (expectFailure && isFailure(judgement.verdict) && GUEST_REASONS.includes(stop.reason)) {
    return { ...judgement, verdict: 'expected-fail' };
  }
  return judgement;
}

function judgeScripted(evidence: Evidence, script: ScriptResult): Judgement {
  const { banners, stop } = evidence;
  const stoppedByScript = stop.reason === 'script';
  if (script.outcome === 'passed') {
    if (stoppedByScript && !banners.fatal) return PASSED;
    // The script gave the input, so a test that needs input is judged like any other.
    const state = banners.state === 'USER_INPUT' ? null : banners.state;
    return judgeByState({ ...evidence, banners: { ...banners, state } });
  }
  if (stoppedByScript) return { verdict: script.outcome, cause: script.message };
  return { verdict: kindOfFailure(evidence), cause: `${describeStop(stop)} ${script.message}` };
}

function judgeByState(evidence: Evidence): Judgement {
  const { banners, stop } = evidence;
  const judgement = judgeAsExpectedToPass(evidence);
  const byHost = !GUEST_REASONS.includes(stop.reason);
  const excuse = (verdict: Verdict): Judgement =>
    judgement.verdict === 'passed' || byHost ? judgement : { ...judgement, verdict };
  // Unlike rtems-test, which kills these at their header, we see them die, and say so.
  const unscored = (verdict: Verdict, cause: string): Judgement =>
    (DEATHS.includes(stop.reason) || byHost) && !banners.ended ? judgement : { verdict, cause };

  switch (banners.state) {
    case null:
    case 'EXPECTED_PASS':
      return judgement;
    case 'EXPECTED_FAIL':
      return excuse('expected-fail');
    case 'INDETERMINATE':
      return excuse('indeterminate');
    case 'USER_INPUT':
      return unscored('user-input', 'The test needs input. Give the run a script to have it scored.');
    case 'BENCHMARK':
      return unscored('benchmark', 'The test is a benchmark, which is not scored.');
    default:
      return {
        verdict: 'wrong-header',
        cause: `The test state ${JSON.stringify(banners.state)} is unknown.`,
      };
  }
}

function judgeAsExpectedToPass(evidence: Evidence): Judgement {
  const { banners, stop } = evidence;
  if (banners.began && banners.ended) return PASSED;

  const verdict = kindOfFailure(evidence);
  const how = describeStop(stop);
  if (stop.reason !== 'exit') return { verdict, cause: how };
  if (verdict !== 'failed') return { verdict, cause: `${how} Its console has a ${verdict} banner.` };
  if (banners.began) return { verdict, cause: `${how} It printed no END OF TEST banner.` };
  if (banners.ended) return { verdict: 'invalid', cause: `${how} It printed no BEGIN OF TEST banner.` };
  return stop.exitCode === 0 ? PASSED : { verdict, cause: how };
}

function kindOfFailure({ banners, stop }: Evidence): Verdict {
  if (banners.fatal || stop.reason === 'fatal') return 'fatal-error';
  if (banners.timeout || stop.reason === 'limit') return 'timeout';
  return banners.tooLong ? 'test-too-long' : 'failed';
}

function describeStop({ reason, exitCode, message }: Evidence['stop']): string {
  if (reason === 'exit') return `The guest exited with status ${exitCode}.`;
  const text = message?.trim() || `The board stopped: ${reason}`;
  return /[.!?]$/.test(text) ? text : `${text}.`;
}
