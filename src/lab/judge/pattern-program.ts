/** Compiles a JavaScript regular expression to a nondeterministic automaton (Thompson's construction). */
import { type AST, RegExpParser } from '@eslint-community/regexpp';
import { BadInput } from '../../sim/errors.js';

export const MAX_PATTERN_LENGTH = 1000;
/** A console character costs at most one visit to each state. */
export const MAX_PATTERN_STATES = 2000;

export type Anchor = 'lineStart' | 'lineEnd' | 'wordBoundary' | 'notWordBoundary';

/** `next` and `branches` are indexes into the program's states. */
export type State =
  | { kind: 'character'; accepts: (unit: number) => boolean; next: number }
  | { kind: 'anchor'; anchor: Anchor; next: number }
  | { kind: 'fork'; branches: number[] }
  | { kind: 'match' };

export interface Program {
  states: State[];
  start: number;
}

const ASCII_CHARACTERS = 128;

/** Throws BadInput for what is malformed, too large, or impossible to match in linear time. */
export function compilePattern(source: string): Program {
  if (source.length > MAX_PATTERN_LENGTH) {
    throw new BadInput(`the pattern is longer than ${MAX_PATTERN_LENGTH} characters. Split it into steps.`);
  }
  let tree: AST.Pattern;
  try {
    tree = new RegExpParser({ ecmaVersion: 2018 }).parsePattern(source);
  } catch (error) {
    throw new BadInput(`${(error as Error).message}. Correct the pattern, or wait for plain text instead.`);
  }
  const compiler = new Compiler();
  const start = compiler.alternatives(tree.alternatives, compiler.add({ kind: 'match' }));
  return { states: compiler.states, start };
}

/** Each method takes the state that follows its piece, and returns the state that begins it. */
class Compiler {
  readonly states: State[] = [];
  private readonly tests = new Map<string, (unit: number) => boolean>();

  add(state: State): number {
    if (this.states.length === MAX_PATTERN_STATES) {
      throw new BadInput(`the pattern needs more than ${MAX_PATTERN_STATES} states. Use smaller {n} counts.`);
    }
    return this.states.push(state) - 1;
  }

  /** Every alternative adds a state, so the limit also bounds the work on repeated empty groups. */
  alternatives(alternatives: AST.Alternative[], next: number): number {
    return alternatives
      .map(({ elements }) => elements.reduceRight((after, element) => this.element(element, after), next))
      .reduce(
        (others, start) => this.add({ kind: 'fork', branches: others < 0 ? [start] : [start, others] }),
        -1,
      );
  }

  private element(element: AST.Element, next: number): number {
    switch (element.type) {
      case 'Group':
      case 'CapturingGroup':
        return this.alternatives(element.alternatives, next);
      case 'Quantifier':
        return this.repeat(element, next);
      case 'Assertion':
        return this.add({ kind: 'anchor', anchor: anchorOf(element), next });
      case 'Backreference':
        throw unsupported('backreference', element);
      case 'Character':
        return this.add({ kind: 'character', accepts: (unit) => unit === element.value, next });
      default:
        return this.add({ kind: 'character', accepts: this.classTest(element.raw), next });
    }
  }

  private repeat({ element, min, max }: AST.Quantifier, next: number): number {
    let start = next;
    if (max === Infinity) {
      const branches = [next];
      start = this.add({ kind: 'fork', branches });
      branches.push(this.element(element, start));
    } else {
      for (let spare = max - min; spare > 0; spare--) {
        start = this.add({ kind: 'fork', branches: [next, this.element(element, start)] });
      }
    }
    for (let count = 0; count < min; count++) start = this.element(element, start);
    return start;
  }

  /** A class against one character cannot backtrack, so the host's engine may decide it. */
  private classTest(raw: string): (unit: number) => boolean {
    let test = this.tests.get(raw);
    if (!test) {
      const expression = new RegExp(raw);
      const accepts = (unit: number): boolean => expression.test(String.fromCharCode(unit));
      const ascii = Array.from({ length: ASCII_CHARACTERS }, (_, unit) => accepts(unit));
      test = (unit) => ascii[unit] ?? accepts(unit);
      this.tests.set(raw, test);
    }
    return test;
  }
}

function anchorOf(assertion: AST.Assertion): Anchor {
  switch (assertion.kind) {
    case 'start':
      return 'lineStart';
    case 'end':
      return 'lineEnd';
    case 'word':
      return assertion.negate ? 'notWordBoundary' : 'wordBoundary';
    default:
      throw unsupported(assertion.kind, assertion);
  }
}

function unsupported(what: string, node: AST.Node): BadInput {
  return new BadInput(
    `the ${what} ${node.raw} cannot be matched in linear time. Write the pattern without it.`,
  );
}
