/**
 * Random cases. Every case ends: a branch may go forward to any statement, even into a loop, but goes backward
 * only after counting down a register that nothing else writes.
 */
import { Random } from '../../support/random.js';
import { type Case, COUNTERS, range } from './harness.js';
import * as make from './instructions.js';
import { SCRATCH } from './instructions.js';
import { annul, type Dialect, PATCHED, type Plan } from './plan.js';
import { V8 } from './v8-dialect.js';

export interface Recipe {
  forQemu: boolean;
  /** The most times that a loop goes round. */
  iterations: number;
  /** V8 by default. */
  dialect?: Dialect;
}

const UNMAPPED_CODE = 0xb000_0000;

const instruction = (plan: Plan) => plan.dialect.instruction(plan);
const straight = (plan: Plan) => plan.dialect.straight(plan);
const branch = (plan: Plan, label: string) => plan.dialect.branch(plan, label);

function jumpTable(plan: Plan, here: string, later: () => string) {
  return `and ${make.source(plan)}, 12, %g2; set ${here}_table, ${SCRATCH}; ld [${SCRATCH} + %g2], ${SCRATCH}
    jmp ${SCRATCH}; ${instruction(plan)}
    ${here}_table: .word ${range(4).map(later).join(', ')}`;
}

/** A transfer in the delay slot of an unconditional one: a single instruction runs at the first target. */
function couple(plan: Plan, here: string, later: () => string) {
  const { random } = plan;
  const first = random.pick([`ba ${here}_once`, `call ${here}_once`, `set ${here}_once, %g2; jmp %g2`]);
  // QEMU loses its place at a branch in the delay slot of JMPL.
  const branches = plan.forQemu && first.includes('jmp') ? 0 : 3;
  const second = random.weighted([branches, () => branch(plan, later())], [1, () => `call ${later()}`]);
  return `${first}; ${second}; unimp; ${here}_once: ${instruction(plan)}; ${instruction(plan)}`;
}

function jump(plan: Plan, index: number) {
  const { random, forQemu } = plan;
  const here = `@${index}`;
  const later = () => `@${Math.min(index + random.between(1, random.chance(0.8) ? 3 : 12), plan.length)}`;
  const slot = instruction(plan);
  const mayTrap = !forQemu || plan.dialect.qemuTakesTraps;
  const misalignment = mayTrap && random.chance(0.2) ? random.between(1, 3) : 0;
  const link = forQemu && misalignment ? '%g0' : make.target(plan);
  return random.weighted(
    [8, () => `${branch(plan, later())}; ${slot}`],
    [8, () => `${plan.dialect.setsFlags(plan)}; ${branch(plan, later())}; ${slot}`],
    [1, () => `${branch(plan, '.+4')}; ${slot}`],
    [2, () => `set ${later()} + ${misalignment}, %g2; jmpl %g2, ${link}; ${slot}`],
    [1, () => `call ${later()}; ${slot}`],
    [2, () => jumpTable(plan, here, later)],
    [2, () => couple(plan, here, later)],
    [plan.subroutines ? 4 : 0, () => `call @sub${random.below(plan.subroutines)}; ${slot}`],
    [
      plan.subroutines ? 1 : 0,
      () => `set @sub${random.below(plan.subroutines)}, %g2; jmpl %g2, %o7; ${slot}`,
    ],
    [forQemu ? 0 : 0.5, () => `set ${UNMAPPED_CODE}, %g2; jmpl %g2, %o7; ${slot}`],
  );
}

/** Each calls the next, so a chain can be deeper than the windows. The last is a leaf. */
function subroutine(plan: Plan, index: number) {
  const { random } = plan;
  const body = () =>
    range(random.below(4))
      .map(() =>
        random.chance(0.2)
          ? `${branch(plan, '.+12')}; ${instruction(plan)}; ${instruction(plan)}`
          : straight(plan),
      )
      .join('\n');
  if (index === plan.subroutines - 1) return `@sub${index}: ${body()}; retl; ${instruction(plan)}`;
  const restore = `restore ${make.source(plan)}, ${make.operand(plan)}, ${make.target(plan)}`;
  const next = `call @sub${index + 1}`;
  const ending = random.chance(0.15)
    ? `${next}; ${restore}`
    : `${next}; ${instruction(plan)}; ${body()}; ${plan.dialect.epilogue(plan, restore)}`;
  return `@sub${index}: ${plan.dialect.prologue}; ${body()}; ${ending}`;
}

/** Makes the statements `first` and `last` a loop's ends, with more loops between them. */
function addLoop(
  plan: Plan,
  statements: string[],
  [first, last]: number[],
  depth: number,
  iterations: number,
) {
  const { random } = plan;
  const counter = COUNTERS[depth];
  if (!counter || last - first < 2) return;
  statements[first] = `set ${random.between(1, iterations)}, ${counter}`;
  statements[last] = `deccc ${counter}; ${random.chance(0.3) ? plan.dialect.keepsFlags(plan) : ''}
    bg${annul(random)} @${first + 1}; ${instruction(plan)}`;
  const inner = range(2).map(() => random.between(first + 1, last - 1));
  addLoop(
    plan,
    statements,
    inner.sort((a, b) => a - b),
    depth + 1,
    Math.min(iterations, 5),
  );
}

export function generateCase(seed: number, { forQemu, iterations, dialect = V8 }: Recipe): Case {
  const random = new Random(seed);
  const plan: Plan = {
    random,
    forQemu,
    dialect,
    pairs: make.choosePairs(random),
    floats: random.pick([0, 0, 0.2, 2]),
    jumps: random.pick([0.1, 0.3, 0.6]),
    system: random.pick([0, 0.1, 0.5]),
    length: random.between(4, 40),
    subroutines: random.pick([0, 1, 3, 12]),
  };
  const statements = range(plan.length).map((index) =>
    random.weighted(
      [1, () => straight(plan)],
      [plan.jumps, () => jump(plan, index)],
      [plan.system, () => dialect.system(plan)],
    ),
  );
  if (random.chance(0.8)) {
    addLoop(plan, statements, [random.below(3), plan.length - 1 - random.below(3)], 0, iterations);
  }
  const patched = make.target(plan);
  const site = random.below(plan.length);
  statements[site] = `${PATCHED}: add ${patched}, 1, ${patched}; ${statements[site]}`;
  const subroutines = range(plan.subroutines).map((index) => subroutine(plan, index));
  return { state: dialect.initialState(plan), statements, subroutines };
}
