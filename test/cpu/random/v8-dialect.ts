/** SPARC V8's statements, as on a LEON3. */
import type { Random } from '../../support/random.js';
import { FLOAT_CONDITIONS } from '../../support/sparc-encoding.js';
import { floatIdiom, floatInstruction, randomFsr } from './floating.js';
import { FIELDS, IRQMP_FORCE, PSR, range, SERVICE, WINDOWS } from './harness.js';
import * as make from './instructions.js';
import { SCRATCH } from './instructions.js';
import { annul, type Dialect, patch, type Plan } from './plan.js';
import { doubleword, integer } from './values.js';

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

function branch({ random, floats }: Plan, label: string) {
  const mnemonic = random.weighted(
    [1, () => `b${make.condition(random)}`],
    [floats, () => `fb${random.pick([...FLOAT_CONDITIONS.keys()])}`],
  );
  return `${mnemonic}${annul(random)} ${label}`;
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

export const V8: Dialect = {
  qemuTakesTraps: true,
  instruction,
  straight,
  setsFlags: make.setsFlags,
  keepsFlags: make.keepsFlags,
  branch,
  system,
  prologue: 'save %sp, -96, %sp',
  epilogue: (_, restore) => `ret; ${restore}`,
  initialState,
};
