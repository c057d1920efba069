import { StringDecoder } from 'node:string_decoder';
import { BadInput } from '../../sim/errors.js';
import { KiB, NS_PER_SECOND } from '../../sim/units.js';
import { EDGE, type Matcher, PatternMatcher, TextMatcher } from './matchers.js';
import { compilePattern, MAX_PATTERN_STATES } from './pattern-program.js';

/** Has exactly one of `expect`, `match` and `send`. */
export interface Step {
  expect?: string;
  match?: string;
  send?: string;
  /** How long to wait for `expect` or `match`. */
  simulatedSeconds?: number;
}

export interface Script {
  steps?: Step[];
  /** Text or patterns that fail the run wherever they appear. */
  failOn?: (string | { match: string })[];
  /** When the last step is a wait: how much longer the board may run, to halt or to fail, before it passes. */
  lingerSeconds?: number;
}

export interface ScriptResult {
  outcome: 'passed' | 'failed' | 'timeout';
  message: string;
}

export const MAX_STEPS = 1000;
export const MAX_FAIL_ON = 64;
/** For all of a script's texts together; less than a board holds as unread input. */
export const MAX_SCRIPT_BYTES = 512 * KiB;
const DEFAULT_LINGER_SECONDS = 1;
/** After this many state visits the board is made to yield, so that costly patterns starve nobody. */
const WORK_PER_SLICE = 200_000;
const QUOTED_CHARACTERS = 200;
const FIRST_NON_ASCII = 0x80;
const NOTHING = new Uint8Array(0);
const COMPLETED: ScriptResult = { outcome: 'passed', message: 'The script completed.' };

/** Throws BadInput, naming the place, if the script cannot be run. */
export function checkScript({ steps = [], failOn = [] }: Script): void {
  if (steps.length > MAX_STEPS) throw new BadInput(`A script has at most ${MAX_STEPS} steps. Split it.`);
  if (failOn.length > MAX_FAIL_ON) throw new BadInput(`A script has at most ${MAX_FAIL_ON} failOn entries.`);
  steps.forEach(checkShape);
  const alarms = failOn.map(asWait);
  const bytes = [...steps, ...alarms].reduce((sum, step) => sum + Buffer.byteLength(textOf(step)), 0);
  if (bytes > MAX_SCRIPT_BYTES) {
    throw new BadInput(`A script's texts may total ${MAX_SCRIPT_BYTES} bytes, but have ${bytes}. Split it.`);
  }
  steps.forEach((step, index) => {
    if (step.send === undefined) checkedMatcher(step, `steps[${index}]`);
  });
  const cost = alarms.reduce((sum, alarm, index) => sum + checkedMatcher(alarm, `failOn[${index}]`).cost, 0);
  if (cost > MAX_PATTERN_STATES) {
    throw new BadInput(`The failOn patterns need over ${MAX_PATTERN_STATES} states together. Simplify them.`);
  }
}

/**
 * Plays a script against one board. Pass each console byte to `feed`, and call `advance` before the board's
 * first `run` and after each one. Matches and limits then fall on the same instructions in every run.
 */
export class ScriptRunner {
  /** Once this is set, the board should be stopped. */
  result: ScriptResult | null = null;
  /** The simulated time that the board must not pass without a call of `advance`. */
  deadlineNs: number | undefined;

  private readonly steps: Step[];
  private readonly lingerSeconds: number;
  private readonly alarms: { wait: Step; matcher: Matcher }[];
  private readonly decoder = new StringDecoder('utf8');
  private inSequence = false;
  private previous = EDGE;
  private index = 0;
  private matcher: Matcher | undefined;
  private unsent = '';
  private stepIsNew = true;
  private work = 0;

  /** The script must have passed `checkScript`. */
  constructor({ steps = [], failOn = [], lingerSeconds = DEFAULT_LINGER_SECONDS }: Script) {
    this.steps = steps;
    this.lingerSeconds = lingerSeconds;
    this.alarms = failOn.map(asWait).map((wait) => ({ wait, matcher: matcherFor(wait) }));
    this.startNextWait();
  }

  /** Returns true when the board's `run` must end after this byte. */
  feed(byte: number): boolean {
    if (byte < FIRST_NON_ASCII && !this.inSequence) {
      this.see(byte);
    } else {
      const text = this.decoder.write(Buffer.of(byte));
      this.inSequence = byte >= FIRST_NON_ASCII;
      for (let index = 0; index < text.length; index++) this.see(text.charCodeAt(index));
    }
    return this.result !== null || this.stepIsNew || this.work > WORK_PER_SLICE;
  }

  /** Returns the bytes to type at the board now. */
  advance(nowNs: number): Uint8Array {
    this.work = 0;
    if (this.result) return NOTHING;
    if (this.stepIsNew) {
      this.stepIsNew = false;
      const seconds = this.secondsAllowed();
      this.deadlineNs = seconds === undefined ? undefined : nowNs + Math.round(seconds * NS_PER_SECOND);
    }
    if (this.deadlineNs !== undefined && nowNs >= this.deadlineNs) {
      const message = `${this.describeWait()} for ${this.secondsAllowed()} simulated seconds in vain.`;
      this.result = this.matcher ? { outcome: 'timeout', message } : COMPLETED;
    }
    const bytes = Buffer.from(this.unsent);
    this.unsent = '';
    return bytes;
  }

  /** The result, now that the board has stopped. */
  finish(): ScriptResult {
    this.see(EDGE);
    this.result ??= this.matcher
      ? { outcome: 'failed', message: `${this.describeWait()} in vain.` }
      : COMPLETED;
    return this.result;
  }

  private see(unit: number): void {
    if (this.result) return;
    for (const { wait, matcher } of this.alarms) {
      this.work += matcher.cost;
      if (matcher.feed(unit, this.previous) === 'no') continue;
      this.result = { outcome: 'failed', message: `The console showed ${quote(wait)}, which fails the run.` };
      return;
    }
    while (this.matcher) {
      this.work += this.matcher.cost;
      const found = this.matcher.feed(unit, this.previous);
      if (found === 'no') break;
      this.index++;
      this.startNextWait();
      if (found === 'after') break;
    }
    this.previous = unit;
  }

  private startNextWait(): void {
    this.stepIsNew = true;
    this.matcher = undefined;
    for (; this.index < this.steps.length; this.index++) {
      const step = this.steps[this.index]!;
      if (step.send === undefined) {
        this.matcher = matcherFor(step);
        return;
      }
      this.unsent += step.send;
    }
  }

  private secondsAllowed(): number | undefined {
    if (this.matcher) return this.steps[this.index]!.simulatedSeconds;
    const last = this.steps.at(-1);
    return last && last.send === undefined ? this.lingerSeconds : undefined;
  }

  private describeWait(): string {
    const step = this.steps[this.index];
    return step ? `Step ${this.index + 1} of the script waited for ${quote(step)}` : '';
  }
}

function checkShape({ expect, match, send, simulatedSeconds }: Step, index: number): void {
  const place = `The script's steps[${index}]`;
  if ([expect, match, send].filter((text) => text !== undefined).length !== 1) {
    throw new BadInput(`${place} must have exactly one of expect, match and send. Give each its own step.`);
  }
  if (send !== undefined && simulatedSeconds !== undefined) {
    throw new BadInput(`${place} sends, which takes no time. Move simulatedSeconds to a step that waits.`);
  }
}

function asWait(alarm: string | { match: string }): Step {
  return typeof alarm === 'string' ? { expect: alarm } : alarm;
}

function textOf(step: Step): string {
  return step.expect ?? step.match ?? step.send ?? '';
}

function quote(step: Step): string {
  const text = textOf(step);
  const shown = text.length > QUOTED_CHARACTERS ? `${text.slice(0, QUOTED_CHARACTERS)}...` : text;
  return step.match !== undefined ? `/${shown}/` : JSON.stringify(shown);
}

function matcherFor(wait: Step): Matcher {
  return wait.match === undefined
    ? new TextMatcher(textOf(wait))
    : new PatternMatcher(compilePattern(wait.match));
}

function checkedMatcher(wait: Step, place: string): Matcher {
  try {
    const matcher = matcherFor(wait);
    if (matcher instanceof PatternMatcher ? matcher.matchesEmpty : textOf(wait) === '') {
      throw new BadInput('it matches before the guest prints anything. Require at least one character.');
    }
    return matcher;
  } catch (error) {
    throw error instanceof BadInput ? new BadInput(`In the script's ${place}: ${error.message}`) : error;
  }
}
