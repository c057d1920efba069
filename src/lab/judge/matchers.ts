/** Matchers that see a console one UTF-16 code unit at a time, and report the earliest end of a match. */
import type { Anchor, Program } from './pattern-program.js';

/** Stands for the character before the first and after the last. */
export const EDGE = -1;

/** `before`: the match ended ahead of this character, which only served to decide a `$` or `\b`. */
export type Found = 'no' | 'before' | 'after';

export interface Matcher {
  /** The most work that one character can take. */
  readonly cost: number;
  feed(unit: number, previous: number): Found;
}

/** Knuth-Morris-Pratt. */
export class TextMatcher implements Matcher {
  readonly cost = 1;
  /** For each matched length, the longest shorter match that it implies. */
  private readonly fallback: Int32Array;
  private matched = 0;

  constructor(private readonly text: string) {
    this.fallback = new Int32Array(text.length + 1);
    for (let length = 2; length <= text.length; length++) {
      this.fallback[length] = this.extend(this.fallback[length - 1]!, text.charCodeAt(length - 1));
    }
  }

  feed(unit: number): Found {
    this.matched = this.extend(this.matched, unit);
    return this.matched === this.text.length ? 'after' : 'no';
  }

  private extend(matched: number, unit: number): number {
    while (matched > 0 && this.text.charCodeAt(matched) !== unit) matched = this.fallback[matched]!;
    return this.text.charCodeAt(matched) === unit ? matched + 1 : 0;
  }
}

/** Follows all of an automaton's paths at once, so it never looks at a character twice. */
export class PatternMatcher implements Matcher {
  readonly cost: number;
  /** The states that the characters so far lead to. */
  private reached: number[] = [];
  private readonly visitedInPass: Float64Array;
  private pass = 0;

  constructor(private readonly program: Program) {
    this.cost = program.states.length;
    this.visitedInPass = new Float64Array(program.states.length);
  }

  /** Whether the pattern is satisfied by no text at all, wherever it is tried. */
  get matchesEmpty(): boolean {
    return this.follow([this.program.start], undefined, undefined) === 'match';
  }

  feed(unit: number, previous: number): Found {
    this.reached.push(this.program.start);
    const reached = this.follow(this.reached, previous, unit);
    if (reached === 'match') return 'before';
    this.reached = reached;
    // A prompt is followed by nothing, so a match must not wait for the next character unless it has to.
    return reached.length > 0 && this.follow([...reached], unit, undefined) === 'match' ? 'after' : 'no';
  }

  /** Takes every move between two characters, then those on `next`. Empties `pending`. */
  private follow(
    pending: number[],
    previous: number | undefined,
    next: number | undefined,
  ): number[] | 'match' {
    const pass = ++this.pass;
    const reached: number[] = [];
    for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
      if (this.visitedInPass[index] === pass) continue;
      this.visitedInPass[index] = pass;
      const state = this.program.states[index]!;
      if (state.kind === 'match') return 'match';
      if (state.kind === 'fork') {
        for (const branch of state.branches) pending.push(branch);
      } else if (state.kind === 'anchor') {
        if (holds(state.anchor, previous, next)) pending.push(state.next);
      } else if (next !== undefined && next !== EDGE && state.accepts(next)) {
        reached.push(state.next);
      }
    }
    return reached;
  }
}

/** An undefined character is not known yet, and satisfies nothing. */
function holds(anchor: Anchor, previous: number | undefined, next: number | undefined): boolean {
  if (previous === undefined) return false;
  if (anchor === 'lineStart') return endsLine(previous);
  if (next === undefined) return false;
  if (anchor === 'lineEnd') return endsLine(next);
  return (isWord(previous) !== isWord(next)) === (anchor === 'wordBoundary');
}

const LINE_ENDS = new Set([EDGE, 0x0a, 0x0d]);
const WORD = Array.from({ length: 128 }, (_, unit) => /\w/.test(String.fromCharCode(unit)));

function endsLine(unit: number): boolean {
  return LINE_ENDS.has(unit);
}

function isWord(unit: number): boolean {
  return WORD[unit] ?? false;
}
