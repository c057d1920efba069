/** A call graph, and its filter. */
import { BadInput } from '../../errors.js';
import type { Routine } from '../functions.js';
import { fitsGlob } from '../glob.js';
import { MAX_STACKS } from '../limits.js';
import type { Covered } from '../playback.js';
import type { Program } from '../program.js';
import { each, entry, type Work } from '../work.js';

/** In a static graph, this calls every function whose address is taken, and every indirect call leads to it. */
export const INDIRECT = '(indirect)';

export interface CallKind {
  indirect: boolean;
  /** The caller gave up its frame, or jumped. */
  tail: boolean;
}

export interface CallGraph {
  /** Absent in a static graph. */
  range?: Covered;
  functions: { id: number; name: string; address: string | null; matches: boolean }[];
  /** `count` is of calls in a run, and of call sites in a static graph. */
  calls: ({ from: number; to: number; count: number } & CallKind)[];
}

export interface GraphFilter {
  /** Patterns of function names. */
  match?: string[];
  /** How many levels of their callers. */
  depth?: number;
}

interface Call extends CallKind {
  readonly from: Routine;
  readonly to: Routine;
  count: number;
}

export class Calls {
  /** By callee; then by caller and kind. */
  private readonly callers = new Map<Routine, Map<number, Call>>();
  private size = 0;

  /** Some calls have been left out. */
  get isFull(): boolean {
    return this.size >= MAX_STACKS;
  }

  add(from: Routine, to: Routine, { indirect, tail }: CallKind): void {
    const calls = entry(this.callers, to, () => new Map());
    const key = (from.id << 2) | (Number(indirect) << 1) | Number(tail);
    const known = calls.get(key);
    if (known) known.count++;
    else if (!this.isFull) {
      calls.set(key, { from, to, count: 1, indirect, tail });
      this.size++;
    }
  }

  /** How often a routine was called. */
  countOf(routine: Routine): number {
    return this.into(routine).reduce((sum, { count }) => sum + count, 0);
  }

  /** @param others Functions that belong to the graph even if no call touches them. */
  *graph(program: Program, { match, depth = 1 }: GraphFilter, others: Routine[] = []): Work<CallGraph> {
    const all = new Set([...others, ...this.callers.keys()]);
    yield* each(this.callers.keys(), (routine) => this.into(routine).forEach(({ from }) => all.add(from)));
    const matching = new Set<Routine>();
    for (const routine of match ? all : []) {
      if (match!.some((pattern) => fitsGlob(pattern, routine.name))) matching.add(routine);
      yield;
    }
    if (match && matching.size === 0) {
      const patterns = JSON.stringify(match.join(', '));
      throw new BadInput(`No function in the graph matches ${patterns}. A * stands for any text.`);
    }

    const levels = new Map([...(match ? matching : all)].map((routine) => [routine, 0]));
    const calls: CallGraph['calls'] = [];
    // A map visits what is added while it is iterated.
    yield* each(levels, ([routine, level]) => {
      // Whoever makes any indirect call would count as a caller.
      if (match && (level >= depth || routine.name === INDIRECT)) return;
      for (const { from, to, ...call } of this.into(routine)) {
        calls.push({ from: from.id, to: to.id, ...call });
        if (!levels.has(from)) levels.set(from, level + 1);
      }
    });
    const functions = [...levels.keys()].map((routine) => ({
      id: routine.id,
      name: routine.name,
      address: routine.address === null ? null : program.hex(routine.address),
      matches: matching.has(routine),
    }));
    return {
      functions: functions.sort((a, b) => a.id - b.id),
      calls: calls.sort((a, b) => a.from - b.from || a.to - b.to),
    };
  }

  private into(routine: Routine): Call[] {
    return [...(this.callers.get(routine)?.values() ?? [])];
  }
}
