/** SPARC V9's statements. Those for QEMU suit its user mode: they need no privilege and take only window traps. */
import { range, SERVICE } from '../harness.js';
import { condition, operand, SCRATCH, source, target } from '../instructions.js';
import { annul, type Dialect, patch, type Plan } from '../plan.js';
import { doubleword, extended, integer, joinWords, quad } from '../values.js';
import { floatIdiom, floatInstruction, randomFsr, randomGsr } from './floating.js';
import { FIELDS, FIX_STACK, FPRS, FRAME_BYTES, PSTATE } from './harness.js';
import * as make from './instructions.js';

const INTEGER_FIELDS = FIELDS.filter((field) => /^(g[1-4]|(frame\d+\.)?[oli]\d)$/.test(field));
const FLOAT_FIELDS = FIELDS.filter((field) => /^d(ata)?\d/.test(field));
const USUAL = PSTATE.PRIV | PSTATE.PEF | PSTATE.IE;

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
    [1.5, () => make.computedAccess(plan)],
    [9 * plan.floats, () => floatIdiom(plan)],
  );
}

function branch(plan: Plan, label: string) {
  const { random, floats } = plan;
  const hints = `${annul(random)}${random.pick([',pt', ',pn'])}`;
  return random.weighted(
    [0.2, () => `b${condition(random)}${annul(random)} ${label}`],
    [0.5, () => `b${condition(random)}${hints} ${make.integerCodes(random)}, ${label}`],
    [0.3, () => `br${make.registerCondition(random)}${hints} ${source(plan)}, ${label}`],
    [0.2 * floats, () => `fb${make.floatCondition(random)}${annul(random)} ${label}`],
    [0.8 * floats, () => `fb${make.floatCondition(random)}${hints} ${make.floatCodes(random)}, ${label}`],
  );
}

/** Runs a few statements with some bits of PSTATE changed. Without privilege, the change traps. */
function withPstate(bits: number, body: string) {
  const flip = `rdpr %pstate, ${SCRATCH}; wrpr ${SCRATCH}, ${bits}, %pstate`;
  return `${flip}; ${body}; ${flip}`;
}

function privileged(plan: Plan) {
  const { random } = plan;
  const two = () => `${straight(plan)}; ${straight(plan)}`;
  const toggle = (service: number) => () =>
    `ta ${service}; ${two()}; ${random.chance(0.8) ? `ta ${service}` : ''}`;
  const lines = (1 << random.between(1, 15)) | (1 << random.between(1, 15));
  return random.weighted(
    [2, toggle(SERVICE.toggleSupervisor)],
    [1, toggle(SERVICE.toggleFpu)],
    [1, () => `wr ${random.below(4)}, %fprs; ${two()}; wr ${FPRS.FEF}, %fprs`],
    [2, () => `wrpr ${random.chance(0.5) ? 0 : random.below(16)}, %pil`],
    [2, () => `set ${lines}, ${SCRATCH}; wr ${SCRATCH}, %set_softint`],
    [
      1,
      () =>
        `rd %tick, ${SCRATCH}; add ${SCRATCH}, ${random.below(60)}, ${SCRATCH}; wr ${SCRATCH}, %tick_cmpr`,
    ],
    [
      3,
      () =>
        withPstate(
          random.pick([PSTATE.IE, PSTATE.AM, PSTATE.CLE]),
          `${make.computedAccess(plan)}; ${instruction(plan)}`,
        ),
    ],
    [1, () => `wrpr 1, %gl; ${make.keepsFlags(plan)}; wrpr 0, %gl`],
    [
      1,
      () =>
        `wrpr ${USUAL | random.pick([PSTATE.MG, PSTATE.IG])}, %pstate; ${make.keepsFlags(plan)}; wrpr ${USUAL}, %pstate`,
    ],
    [1, () => `wrpr 1, %tl; ${two()}; wrpr 0, %tl`],
    [1, () => `wrpr ${random.below(64)}, %wstate`],
    [1, () => `rdpr %canrestore, ${SCRATCH}; wrpr ${SCRATCH}, %cleanwin`],
  );
}

function system(plan: Plan) {
  const { random, forQemu } = plan;
  const window = (mnemonic: string) =>
    `${mnemonic} ${source(plan)}, ${operand(plan)}, ${target(plan)}; ${FIX_STACK}`;
  return random.weighted(
    [5, () => window('save')],
    [5, () => window('restore')],
    [2, () => `${branch(plan, '.+8')}; ${window(random.pick(['save', 'restore']))}`],
    [1, () => `rd %pc, %i7; return %i7 + 12; ${instruction(plan)}`],
    [1, () => 'flushw'],
    [2, () => patch(plan)],
    [forQemu ? 0 : 16, () => privileged(plan)],
  );
}

function initialState(plan: Plan) {
  const { random, forQemu } = plan;
  const fourWords = () =>
    random.chance(0.3) ? quad(random) : [...doubleword(random), ...doubleword(random)];
  const words = range(FLOAT_FIELDS.length / 2).flatMap(fourWords);
  return {
    // QEMU 10 forgets the dirty bits in some VIS instructions.
    fprs: FPRS.FEF | (forQemu ? FPRS.DL | FPRS.DU : 0),
    ccr: random.below(256),
    y: integer(random),
    asi: random.pick(make.PLAIN_ASIS),
    gsr: randomGsr(random),
    fsr: randomFsr(plan),
    ...Object.fromEntries(INTEGER_FIELDS.map((field) => [field, extended(random)])),
    ...Object.fromEntries(FLOAT_FIELDS.map((field, n) => [field, joinWords(words.slice(2 * n, 2 * n + 2))])),
  };
}

export const V9: Dialect = {
  qemuTakesTraps: false,
  instruction,
  straight,
  setsFlags: make.setsFlags,
  keepsFlags: make.keepsFlags,
  branch,
  system,
  prologue: `save %sp, ${-FRAME_BYTES}, %sp; ${FIX_STACK}`,
  epilogue: (plan, restore) =>
    plan.random.chance(0.5) ? `ret; ${restore}` : `return %i7 + 8; ${instruction(plan)}`,
  initialState,
};
