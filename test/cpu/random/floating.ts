/** Random floating-point instructions. */
import type { Random } from '../../support/random.js';
import { DATA, storeFsr } from './harness.js';
import { type Context, offset, SCRATCH, target } from './instructions.js';
import { double, integer, single } from './values.js';

/** Each operation's operands, the result last: single, double or integer. A comparison has no result. */
export const OPERATIONS = Object.entries({
  sss: 'fadds fsubs fmuls fdivs',
  ddd: 'faddd fsubd fmuld fdivd',
  ssd: 'fsmuld',
  ss: 'fsqrts fmovs fnegs fabss fcmps fcmpes',
  dd: 'fsqrtd fcmpd fcmped',
  sd: 'fstod',
  ds: 'fdtos',
  is: 'fitos',
  id: 'fitod',
  si: 'fstoi',
  di: 'fdtoi',
}).flatMap(([types, names]) => names.split(' ').map((name) => ({ name, types: [...types] })));
const BINARY = OPERATIONS.filter(({ types }) => types.length === 3);
const QUAD = ['faddq %f0, %f4, %f8', 'fsqrtq %f0, %f4', 'fdtoq %f2, %f4', 'fqtoi %f4, %f1', 'fcmpq %f0, %f4'];

const FSR = { RD: 30, TEM: 23, fcc: 10, aexc: 5 };

function register(random: Random, type: string) {
  const number = random.below(random.chance(0.85) ? 8 : 32);
  return `%f${type === 'd' ? number & ~1 : number}`;
}

/** Mostly round-to-nearest without traps, where the CPU takes short cuts, and with few flags set already. */
export function randomFsr(random: Random, traps: boolean) {
  const field = (probability: number, bits: number) =>
    random.chance(probability) ? random.below(2 ** bits) : 0;
  const controls = (field(0.4, 2) << FSR.RD) | (field(traps ? 0.3 : 0, 5) << FSR.TEM);
  return (controls | (field(1, 2) << FSR.fcc) | (field(0.4, 5) << FSR.aexc) | field(0.4, 5)) >>> 0;
}

const loadWord = (value: number, to: string) =>
  `set ${value}, ${SCRATCH}; st ${SCRATCH}, [${DATA} + 8]; ld [${DATA} + 8], ${to}`;

function loadConstant(random: Random, type: string, to: string) {
  if (type !== 'd') return loadWord(type === 's' ? single(random) : integer(random), to);
  const [high, low] = double(random);
  return `${loadWord(high, to)}; ${loadWord(low, `%f${Number(to.slice(2)) + 1}`)}`;
}

function operation(random: Random) {
  const { name, types } = random.pick(random.chance(0.4) ? BINARY : OPERATIONS);
  const registers = types.map((type) => register(random, type));
  const inputs = name.startsWith('fcmp') ? registers : registers.slice(0, -1);
  return { name, types, inputs, result: registers.at(-1), text: `${name} ${registers.join(', ')}` };
}

type Operation = ReturnType<typeof operation>;

/** QEMU sees no underflow in a result that rounds up to the smallest normal number. This clears the FSR then. */
function forgetTininess({ name, types, result }: Operation) {
  if (!/^f(mul|div|dtos)/.test(name)) return '';
  const smallestNormal = types.at(-1) === 's' ? 0x00800000 : 0x00100000;
  return `st ${result}, [${DATA} + 8]; ld [${DATA} + 8], ${SCRATCH}; st %g0, [${DATA} + 8]
    sll ${SCRATCH}, 1, ${SCRATCH}; srl ${SCRATCH}, 13, ${SCRATCH}; cmp ${SCRATCH}, ${smallestNormal >> 12}
    be,a .+8; ld [${DATA} + 8], %fsr`;
}

/** QEMU chooses otherwise between two NaNs, and gets NaNs wrong in some conversions. */
function skipNans(random: Random, { name, types, inputs, text }: Operation) {
  if (types.length < 3 && !/toi|fstod/.test(name)) return text;
  const input = random.pick(inputs);
  return `fcmp${types[0]} ${input}, ${input}; nop; fbo,a .+8; ${text}`;
}

function transfer({ random, forQemu }: Context) {
  const type = random.pick(['s', 'd']);
  // QEMU lets a double be aligned to a word only.
  const displacement = offset(random, type === 'd' ? 8 : 4) & (forQemu && type === 'd' ? ~4 : ~0);
  const [data, location] = [register(random, type), `[${DATA} + ${displacement}]`];
  const suffix = type === 'd' ? 'd' : '';
  return random.chance(0.6) ? `ld${suffix} ${location}, ${data}` : `st${suffix} ${data}, ${location}`;
}

/** One instruction, fit for a delay slot. */
export function floatInstruction(context: Context) {
  const { random, forQemu } = context;
  return random.weighted(
    [forQemu ? 0 : 20, () => operation(random).text],
    [8, () => transfer(context)],
    [forQemu ? 0 : 3, () => `st %fsr, [${DATA} + ${offset(random, 4)}]`],
    [forQemu ? 0 : 0.3, () => random.pick(QUAD)],
    [forQemu ? 0 : 0.3, () => random.pick(['faddd %f1, %f2, %f4', 'fstod %f0, %f3', `ldd [${DATA}], %f5`])],
  );
}

export function floatIdiom(context: Context) {
  const { random, forQemu } = context;
  const chosen = operation(random);
  const compute = forQemu ? `${skipNans(random, chosen)}; ${forgetTininess(chosen)}` : chosen.text;
  const operands = () =>
    chosen.inputs.map((input, n) => loadConstant(random, chosen.types[n], input)).join(';');
  const observe = `${storeFsr(`${DATA} + 8`, SCRATCH)}; ld [${DATA} + 8], ${target(context)}`;
  return random.weighted(
    [6, () => compute],
    [2, () => observe],
    [0.2, () => `fmovs %f0, %f0; ${random.pick(QUAD)}`],
    [3, () => `${operands()}; ${compute}`],
    [3, () => `${operands()}; ${compute}; ${observe}`],
    [1, () => `${loadWord(randomFsr(random, !forQemu), '%fsr')}; nop; nop; nop`],
  );
}
