/**
 * Random cases. Every case ends: a branch may go forward to any statement, even into a loop, but goes backward
 * only after counting down a register that nothing else writes.
 */
import { Random } from '../../support/random.js';
import { FLOAT_CONDITIONS } from '../../support/sparc-encoding.js';
import { floatIdiom, floatInstruction, randomFsr } from './floating.js';
import { type Case, COUNTERS, FIELDS, IRQMP_FORCE, PSR, range, SERVICE, WINDOWS } from './harness.js';
import * as make from './instructions.js';
import { type Context, SCRATCH } from './instructions.js';
import { doubleword, integer } from './values.js';

export interface Recipe {
  forQemu: boolean;
  /** The most times that a loop goes round. */
  iterations: number;
}

/** A case's leanings: how much it has of each kind of statement. */
interface Plan extends Context {
  floats: number;
  jumps: number;
  system: number;
  length: number;
  subroutines: number;
}

const PATCHED = '@patched';
const UNMAPPED_CODE = 0xb000_0000;
const DELAY = 'nop; nop; nop';
const INTEGER_FIELDS = FIELDS.filter((field) => /^(y|g[1-4]|w\d\..*)$/.test(field));
const FLOAT_FIELDS = FIELDS.filter((field) => /^(f|data)\d/.test(field));

function instruction(plan: Plan) {
  return plan.random.weighted(
    [1, () => make.integerInstruction(plan)],
    [plan.floats, () => floatInstruction(plan)],
  );
}

function straight(plan: Plan) {
  return plan.random.weighted(
    [6, () => instruction(plan)],
    [2, () => make.integerIdiom(plan)],
    [1, () => make.computedAccess(plan)],
    [9 * plan.floats, () => floatIdiom(plan)],
  );
}

const annul = (random: Random) => (random.chance(0.4) ? ',a' : '');

function branch({ random, floats }: Plan, label: string) {
  const mnemonic = random.weighted(
    [1, () => `b${make.condition(random)}`],
    [floats, () => `fb${random.pick([...FLOAT_CONDITIONS.keys()])}`],
  );
  return `${mnemonic}${annul(random)} ${label}`;
}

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
  const misalignment = random.chance(0.2) ? random.between(1, 3) : 0;
  const link = forQemu && misalignment ? '%g0' : make.target(plan);
  return random.weighted(
    [8, () => `${branch(plan, later())}; ${slot}`],
    [8, () => `${make.setsFlags(plan)}; ${branch(plan, later())}; ${slot}`],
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

/** The flags, the interrupt level and the window. */
function psrFields(random: Random) {
  const level = random.chance(0.6) ? 0 : random.below(16);
  return (random.below(16) << 20) | (level << 8) | random.below(WINDOWS);
}

const wimFor = (random: Random, psr: number) => 1 << ((psr + random.between(1, WINDOWS - 1)) % WINDOWS);

function writePsr({ random }: Plan) {
  const psr = psrFields(random) | PSR.S | PSR.ET | PSR.EF;
  if (random.chance(0.1)) return `set ${psr | WINDOWS}, ${SCRATCH}; wr ${SCRATCH}, %psr`;
  return `wr 0, %wim; set ${psr}, ${SCRATCH}; wr ${SCRATCH}, %psr; ${DELAY}; wr ${wimFor(random, psr)}, %wim; ${DELAY}`;
}

/** Held back by PIL and then let in by WRPSR, an interrupt comes at the same instruction on QEMU too. */
function forceInterrupt({ random, forQemu }: Plan) {
  const lines = (1 << random.between(1, forQemu ? 14 : 15)) | (1 << random.between(1, 14));
  const force = `set ${IRQMP_FORCE}, %g2; set ${lines}, %g3; st %g3, [%g2]`;
  if (!forQemu) return force;
  return `clr ${SCRATCH}; rd %psr, ${SCRATCH}; tst ${SCRATCH}; be .+48; or ${SCRATCH}, 0xf00, %g2; wr %g2, %psr
    ${force}; nop; nop; wr ${SCRATCH}, %psr; ${DELAY}`;
}

/** Changes the constant in the instruction at PATCHED. QEMU needs a new block to notice. */
function patch(plan: Plan) {
  const store = `set ${PATCHED}, ${SCRATCH}; stb ${make.source(plan)}, [${SCRATCH} + 3]`;
  return plan.forQemu ? `${store}; flush ${SCRATCH}; ba,a .+8; nop` : store;
}

function system(plan: Plan) {
  const { random, forQemu } = plan;
  const window = (mnemonic: string) => () =>
    `${mnemonic} ${make.source(plan)}, ${make.operand(plan)}, ${make.target(plan)}`;
  const toggle = (service: number) => () =>
    `ta ${service}; ${straight(plan)}; ${straight(plan)}; ${random.chance(0.8) ? `ta ${service}` : ''}`;
  return random.weighted(
    [5, window('save')],
    [5, window('restore')],
    [2, () => `${branch(plan, '.+8')}; ${window(random.pick(['save', 'restore']))()}`],
    [2, () => writePsr(plan)],
    [2, toggle(SERVICE.toggleSupervisor)],
    [1, toggle(SERVICE.toggleFpu)],
    [2, () => forceInterrupt(plan)],
    [2, () => patch(plan)],
    [forQemu ? 0 : 1, () => `rett ${make.source(plan)}`],
    [forQemu ? 0 : 1, () => `rd %asr23, ${make.target(plan)}`],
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
    : `${next}; ${instruction(plan)}; ${body()}; ret; ${restore}`;
  return `@sub${index}: save %sp, -96, %sp; ${body()}; ${ending}`;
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
  statements[last] = `deccc ${counter}; ${random.chance(0.3) ? make.keepsFlags(plan) : ''}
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

function initialState(plan: Plan) {
  const { random } = plan;
  const psr = psrFields(random) | PSR.S | PSR.EF | (random.chance(0.9) ? PSR.PS : 0);
  const words = range(FLOAT_FIELDS.length / 2).flatMap(() => doubleword(random));
  return {
    psr,
    wim: wimFor(random, psr),
    fsr: randomFsr(random, !plan.forQemu),
    ...Object.fromEntries(INTEGER_FIELDS.map((field) => [field, integer(random)])),
    ...Object.fromEntries(FLOAT_FIELDS.map((field, index) => [field, words[index]])),
  };
}

export function generateCase(seed: number, { forQemu, iterations }: Recipe): Case {
  const random = new Random(seed);
  const plan: Plan = {
    random,
    forQemu,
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
      [plan.system, () => system(plan)],
    ),
  );
  if (random.chance(0.8)) {
    addLoop(plan, statements, [random.below(3), plan.length - 1 - random.below(3)], 0, iterations);
  }
  const patched = make.target(plan);
  const site = random.below(plan.length);
  statements[site] = `${PATCHED}: add ${patched}, 1, ${patched}; ${statements[site]}`;
  const subroutines = range(plan.subroutines).map((index) => subroutine(plan, index));
  return { state: initialState(plan), statements, subroutines };
}
