/** Random V9 floating-point and VIS instructions. */
import type { Random } from '../../../support/random.js';
import { LOGICAL_VIS } from '../../../support/sparc-v9-encoding.js';
import * as v8 from '../floating.js';
import { DATA } from '../harness.js';
import { type Context, SCRATCH, source, target } from '../instructions.js';
import { double, extended, integer, joinWords, quad, single } from '../values.js';
import {
  anyCondition,
  floatCodes,
  floatCondition,
  offset,
  PLAIN_ASIS,
  registerCondition,
  setExtended,
} from './instructions.js';
import { QEMU_VERSION } from './qemu.js';

const table = (byTypes: Record<string, string>) =>
  Object.entries(byTypes).flatMap(([types, names]) =>
    names.split(' ').map((name) => ({ name, types: [...types] })),
  );

/** As V8's, with `q` for a quad and `x` for a 64-bit integer. */
const OPERATIONS = [
  ...v8.OPERATIONS,
  ...table({
    ...{ qqq: 'faddq fsubq fmulq fdivq', ddq: 'fdmulq', dd: 'fmovd fnegd fabsd' },
    ...{ qq: 'fsqrtq fmovq fnegq fabsq fcmpq fcmpeq', sq: 'fstoq', dq: 'fdtoq', qs: 'fqtos', qd: 'fqtod' },
    ...{
      iq: 'fitoq',
      qi: 'fqtoi',
      xs: 'fxtos',
      xd: 'fxtod',
      xq: 'fxtoq',
      sx: 'fstox',
      dx: 'fdtox',
      qx: 'fqtox',
    },
  }),
];
const BINARY = OPERATIONS.filter(({ types }) => types.length === 3);

const logicalOperands = (name: string) => (/zero|one/.test(name) ? 1 : /^f(not|src)/.test(name) ? 2 : 3);

/** `r` is an integer register. */
const VIS = [
  ...LOGICAL_VIS.flatMap((name) => [
    { name, types: [...'d'.repeat(logicalOperands(name))] },
    { name: `${name}s`, types: [...'s'.repeat(logicalOperands(name))] },
  ]),
  ...table({
    ddd: 'fpadd16 fpadd32 fpsub16 fpsub32 faligndata bshuffle fpack32 pdist fmul8sux16 fmul8ulx16',
    sss: 'fpadd16s fpadd32s fpsub16s fpsub32s',
    ddr: 'fcmple16 fcmpne16 fcmpgt16 fcmpeq16 fcmple32 fcmpne32 fcmpgt32 fcmpeq32',
    rrr:
      'alignaddr alignaddrl bmask array8 array16 array32 ' +
      'edge8 edge8n edge8l edge8ln edge16 edge16n edge16l edge16ln edge32 edge32n edge32l edge32ln',
    ds: 'fpack16 fpackfix',
    sdd: 'fmul8x16',
    ssd: 'fmul8x16au fmul8x16al fmuld8sux16 fmuld8ulx16 fpmerge',
    sd: 'fexpand',
  }),
];
/**
 * Where QEMU departs from the manual, which wins: see ../../v9/unprivileged-facts.ts. Version 10 still reverses
 * BSHUFFLE's result, and treats the reserved sizes of ARRAY otherwise. It agrees on all the others.
 */
const DISPUTED_VIS =
  QEMU_VERSION >= 10
    ? /^(bshuffle|array)/
    : /^(bshuffle|array|edge|fpsub|fcmp[lg]|fmul(?!8sux)|fpmerge|fexpand)/;
const UNDISPUTED_VIS = VIS.filter(({ name }) => !DISPUTED_VIS.test(name));

const BYTES = { s: 4, i: 4, d: 8, x: 8, q: 16 };
const SCRATCH_DATA = `${DATA} + 16`;
const [SHORT_ASIS, PARTIAL_ASIS, BLOCK_ASIS] = [
  [0xd0, 0xd2, 0xd8, 0xda],
  [0xc0, 0xc2, 0xc4, 0xc8, 0xca, 0xcc],
  [0xf0, 0xf8],
];

/** A few low registers and a few high ones, mostly. */
function register(random: Random, type: string) {
  const singles = BYTES[type] / 4;
  const number = random.below(random.chance(0.85) ? 8 : 32) + (singles > 1 && random.chance(0.3) ? 32 : 0);
  return `%f${number & -singles}`;
}

/** QEMU 10 accrues `invalid` in every unordered compare, so for it that flag is always set already. */
const QEMU_FSR = QEMU_VERSION >= 10 ? 0x200 : 0;

export function randomFsr({ random, forQemu }: Context) {
  return joinWords([random.below(64), v8.randomFsr(random, !forQemu)]) | BigInt(forQemu ? QEMU_FSR : 0);
}

const storeConstant = (value: bigint, at = 0) =>
  `${setExtended(value, '%g2')}; stx %g2, [${SCRATCH_DATA} + ${at}]`;
const LOADS = { 4: 'ld', 8: 'ldd', 16: 'ldq' };

function loadConstant(random: Random, type: string, to: string) {
  const makers = {
    s: () => [single(random), 0],
    i: () => [integer(random), 0],
    d: () => double(random),
    q: () => quad(random),
  };
  const words = makers[type]?.();
  const values = words
    ? [words.slice(0, 2), words.slice(2)].filter((pair) => pair.length).map(joinWords)
    : [extended(random)];
  return `${values.map((value, n) => storeConstant(value, 8 * n)).join(';')}; ${LOADS[BYTES[type]]} [${SCRATCH_DATA}], ${to}`;
}

function operation({ random, forQemu }: Context) {
  const { name, types } = random.pick(random.chance(0.3) ? BINARY : OPERATIONS);
  const registers = types.map((type) => register(random, type));
  const compares = name.startsWith('fcmp');
  const operands = compares ? [forQemu ? '%fcc0' : floatCodes(random), ...registers] : registers;
  const inputs = compares ? registers : registers.slice(0, -1);
  return { name, types, inputs, result: registers.at(-1), text: `${name} ${operands.join(', ')}` };
}

type Operation = ReturnType<typeof operation>;

/** The upper half-word of the smallest normal number, less its sign. */
const SMALLEST_NORMAL = { s: 0x80, d: 0x10, q: 1 };

/** QEMU sees no underflow in a result that rounds up to the smallest normal number. This clears the FSR then. */
function forgetTininess({ name, types, result }: Operation) {
  if (!/^f(mul|div|dtos|qto[sd])/.test(name)) return '';
  const type = types.at(-1)!;
  return `st${type === 's' ? '' : 'd'} ${result}, [${SCRATCH_DATA}]; lduh [${SCRATCH_DATA}], ${SCRATCH}
    sllx ${SCRATCH}, 49, ${SCRATCH}; srlx ${SCRATCH}, 49, ${SCRATCH}; sub ${SCRATCH}, ${SMALLEST_NORMAL[type]}, ${SCRATCH}
    mov ${QEMU_FSR}, %g2; st %g2, [${SCRATCH_DATA}]; brz,a ${SCRATCH}, .+8; ld [${SCRATCH_DATA}], %fsr`;
}

/**
 * QEMU chooses otherwise between two NaNs, gets NaNs wrong in some conversions, and accrues `invalid` when FCMPq
 * meets a quiet one. The upper half of a quad NaN is a NaN too.
 */
function skipNans(random: Random, { name, types, inputs, text }: Operation) {
  if (types.length < 3 && !/^f[sdq]to[ix]|fstod|fcmpq/.test(name)) return text;
  const tested = name === 'fcmpq' ? inputs : Array(2).fill(random.pick(inputs));
  return `fcmp${types[0] === 's' ? 's' : 'd'} ${tested.join(', ')}; fbo,a .+8; ${text}`;
}

/** When QEMU compares into another field than fcc0, it clears every bit of the FSR below. This loads them again. */
function compareAndMove(context: Context) {
  const { random } = context;
  const [type, codes] = [random.pick(['s', 'd', 'q']), floatCodes(random)];
  return `fcmp${random.pick(['', 'e'])}${type} ${codes}, ${register(random, type)}, ${register(random, type)}
    mov${floatCondition(random)} ${codes}, ${source(context)}, ${target(context)}
    ${storeConstant(randomFsr(context))}; ldx [${SCRATCH_DATA}], %fsr`;
}

function transfer(context: Context) {
  const { random, forQemu } = context;
  const type = random.pick(['s', 'd', 'd', 'q']);
  const alternate = random.chance(0.3);
  const alignment = forQemu || random.chance(0.8) ? BYTES[type] : 4;
  const location = `[${DATA} + ${offset(context, alignment)}] ${alternate ? '%asi' : ''}`;
  const suffix = `${type === 's' ? '' : type}${alternate ? 'a' : ''}`;
  const data = register(random, type);
  if (forQemu && type === 'q') {
    // QEMU takes a little-endian quad for two doubles, and version 7.2's STQF stores the wrong second half.
    return random.pick([
      `ldq [${DATA} + ${offset(context, 16)}], ${data}`,
      `stqa ${data}, [${DATA}] ${PLAIN_ASIS[0]}`,
    ]);
  }
  return random.chance(0.6) ? `ld${suffix} ${location}, ${data}` : `st${suffix} ${data}, ${location}`;
}

function conditionalMove(context: Context) {
  const { random } = context;
  const type = random.pick(['s', 'd', 'q']);
  const operands = `${register(random, type)}, ${register(random, type)}`;
  return random.chance(0.6)
    ? `fmov${type}${anyCondition(random)}, ${operands}`
    : `fmovr${type}${registerCondition(random)} ${source(context)}, ${operands}`;
}

function vis(context: Context) {
  const { random, forQemu } = context;
  const { name, types } = random.pick(forQemu ? UNDISPUTED_VIS : VIS);
  const integerRegister = (n: number) => (n === types.length - 1 ? target(context) : source(context));
  return `${name} ${types.map((type, n) => (type === 'r' ? integerRegister(n) : register(random, type))).join(', ')}`;
}

/** The meanings that some ASIs give to LDDFA and STDFA. */
function specialTransfer(context: Context) {
  const { random, forQemu } = context;
  const move = (data: string, size: number, asi: number) => {
    const location = `[${SCRATCH}] ${asi}`;
    const instruction = random.chance(0.5) ? `ldda ${location}, ${data}` : `stda ${data}, ${location}`;
    return `add ${DATA}, ${Math.min(offset(context, size), 192)}, ${SCRATCH}; ${instruction}`;
  };
  const data = register(random, 'd');
  return random.weighted(
    [2, () => move(data, 8, random.pick(PLAIN_ASIS))],
    [2, () => move(data, 2, random.pick(SHORT_ASIS))],
    [2, () => move(`%f${16 * random.below(4)}`, 64, random.pick(BLOCK_ASIS))],
    [forQemu ? 0 : 2, () => `stda ${data}, [${DATA} + ${source(context)}] ${random.pick(PARTIAL_ASIS)}`],
  );
}

/** One instruction, fit for a delay slot. */
export function floatInstruction(context: Context) {
  const { random, forQemu } = context;
  return random.weighted(
    [forQemu ? 0 : 20, () => operation(context).text],
    [8, () => transfer(context)],
    [5, () => conditionalMove(context)],
    [12, () => vis(context)],
    [
      1,
      () =>
        random.pick([
          `st %fsr, [${DATA} + ${offset(context, 4)}]`,
          `stx %fsr, [${DATA} + ${offset(context, 8)}]`,
        ]),
    ],
    [1, () => `rd %gsr, ${target(context)}`],
    [
      forQemu ? 0 : 0.3,
      () => random.pick(['faddq %f2, %f4, %f8', 'fmovqa %icc, %f0, %f6', `ldq [${DATA}], %f34`]),
    ],
  );
}

export const randomGsr = (random: Random) => joinWords([random.word(), random.below(256)]);

export function floatIdiom(context: Context) {
  const { random, forQemu } = context;
  const chosen = operation(context);
  const compute = forQemu ? `${skipNans(random, chosen)}; ${forgetTininess(chosen)}` : chosen.text;
  const operands = () =>
    chosen.inputs.map((input, n) => loadConstant(random, chosen.types[n], input)).join(';');
  const observe = `stx %fsr, [${SCRATCH_DATA}]; ldx [${SCRATCH_DATA}], ${target(context)}`;
  const loadFsr = random.pick([`ldx [${SCRATCH_DATA}], %fsr`, `ld [${SCRATCH_DATA} + 4], %fsr`]);
  return random.weighted(
    [6, () => compute],
    [2, () => observe],
    [3, () => `${operands()}; ${compute}`],
    [3, () => `${operands()}; ${compute}; ${observe}`],
    [1, () => compareAndMove(context)],
    [4, () => vis(context)],
    [2, () => specialTransfer(context)],
    [1, () => `${storeConstant(randomFsr(context))}; ${loadFsr}`],
    [0.5, () => `${setExtended(randomGsr(random), '%g2')}; wr %g2, %gsr`],
  );
}
