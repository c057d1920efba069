/** What SPARC V9 and VIS add to the encodings (appendix E of the V9 manual). */
import * as v8 from './sparc-encoding.js';
import {
  address,
  displacement,
  type Evaluate,
  format2,
  format3,
  opcodes,
  register,
  sources,
} from './sparc-encoding.js';

const ARITHMETIC = opcodes({ 0x09: 'mulx - - - udivx', 0x2d: 'sdivx' });
const SHIFTS = opcodes({ 0x25: 'sllx srlx srax' });
const INTEGER_MEMORY = new Map([
  ...v8.MEMORY,
  ...opcodes({ 0x08: 'ldsw - - ldx - - stx', 0x18: 'ldswa - - ldxa - - stxa' }),
]);
const FLOAT_MEMORY = opcodes({ 0x20: 'ld - ldq ldd st - stq std', 0x30: 'lda - ldqa ldda sta - stqa stda' });
const COMPARE_AND_SWAP = opcodes({ 0x3c: 'casa - casxa' });
const FPOPS = new Map([
  ...v8.FPOPS,
  ...opcodes({
    0x02: 'fmovd fmovq - - fnegd fnegq - - fabsd fabsq',
    0x81: 'fstox fdtox fqtox fxtos - - - fxtod - - - fxtoq',
  }),
]);
export const LOGICAL_VIS =
  'fzero fnor fandnot2 fnot2 fandnot1 fnot1 fxor fnand fand fxnor fsrc1 fornot2 fsrc2 fornot1 for fone'.split(
    ' ',
  );
const VIS = opcodes({
  0x00: 'edge8 edge8n edge8l edge8ln edge16 edge16n edge16l edge16ln edge32 edge32n edge32l edge32ln',
  0x10: 'array8 - array16 - array32 - - - alignaddr bmask alignaddrl',
  0x20: 'fcmple16 - fcmpne16 - fcmple32 - fcmpne32 - fcmpgt16 - fcmpeq16 - fcmpgt32 - fcmpeq32',
  0x31: 'fmul8x16 - fmul8x16au - fmul8x16al fmul8sux16 fmul8ulx16 fmuld8sux16 fmuld8ulx16 fpack32 fpack16',
  0x3d: 'fpackfix pdist',
  0x48: 'faligndata - - fpmerge bshuffle fexpand',
  0x50: 'fpadd16 fpadd16s fpadd32 fpadd32s fpsub16 fpsub16s fpsub32 fpsub32s',
  0x60: LOGICAL_VIS.map((name) => `${name} ${name}s`).join(' '),
});
const ANCILLARY = opcodes({
  0: '%y - %ccr %asi %tick %pc %fprs',
  19: '%gsr %set_softint %clear_softint %softint %tick_cmpr %stick %stick_cmpr',
});
const PRIVILEGED = opcodes({
  0: '%tpc %tnpc %tstate %tt %tick %tba %pstate %tl %pil %cwp %cansave %canrestore %cleanwin %otherwin %wstate',
  16: '%gl',
  31: '%ver',
});
const WINDOW_CONTROL = opcodes({ 0: 'saved restored allclean otherw normalw invalw' });
const TRAP_RETURNS = opcodes({ 0: 'done retry' });
export const REGISTER_CONDITIONS = opcodes({ 1: 'z lez lz - nz gz gez' });
/** The three `cc` bits of a conditional move. */
const CONDITION_CODES = opcodes({ 0: '%fcc0 %fcc1 %fcc2 %fcc3 %icc - %xcc' });

const [BPCC, BPR, FBPFCC] = [1, 3, 5];
const Op3 = {
  ...{ rd: 0x28, rdpr: 0x2a, flushw: 0x2b, movcc: 0x2c, popc: 0x2e, movr: 0x2f, wr: 0x30, saved: 0x31 },
  ...{ wrpr: 0x32, fpop1: 0x34, fpop2: 0x35, vis: 0x36, return: 0x39, tcc: 0x3a, done: 0x3e },
  ...{ ldfsr: 0x21, stfsr: 0x25, prefetch: 0x2d },
};
const [IMMEDIATE, EXTENDED, ANNUL, PREDICT_TAKEN] = [1 << 13, 1 << 12, 16, 1 << 19];
const MEMBAR = 15 << 14;

function lookUp(table: Map<string, number>, name: string) {
  if (!table.has(name)) throw new Error(`${name} is unknown here.`);
  return table.get(name)!;
}

function condition(name: string, codes: string) {
  const table = codes.startsWith('%f') ? v8.FLOAT_CONDITIONS : v8.INTEGER_CONDITIONS;
  return lookUp(table, v8.CONDITION_ALIASES[name] ?? name);
}

function memoryAccess(mnemonic: string, operands: string[], value: Evaluate) {
  const isStore = !operands[0].startsWith('[');
  const [location, data] = isStore ? operands.toReversed() : [operands[0], operands.at(-1)!];
  const [, where, asi] = /^\[(.*)\]\s*(.*)$/.exec(location)!;
  const space = asi === '%asi' ? IMMEDIATE : asi ? value(asi) << 5 : 0;
  if (COMPARE_AND_SWAP.has(mnemonic)) {
    return format3(
      3,
      register(data),
      COMPARE_AND_SWAP.get(mnemonic)!,
      sources(where, operands[1], value) | space,
    );
  }
  const rest = address(where, value) | space;
  if (mnemonic === 'prefetch') return format3(3, value(data), Op3.prefetch, rest);
  if (data === '%fsr')
    return format3(3, Number(mnemonic.endsWith('x')), isStore ? Op3.stfsr : Op3.ldfsr, rest);
  return format3(
    3,
    register(data),
    lookUp(/^%f\d/.test(data) ? FLOAT_MEMORY : INTEGER_MEMORY, mnemonic),
    rest,
  );
}

function floatOperation(mnemonic: string, operands: string[]) {
  const compares = FPOPS.has(mnemonic) && mnemonic.startsWith('fcmp');
  const names = [...operands];
  const rd = compares
    ? names.length === 3
      ? CONDITION_CODES.get(names.shift()!)!
      : 0
    : register(names.pop()!);
  if (/^f(src|not)1s?$/.test(mnemonic)) names.push('%f0');
  const [rs2 = 0, rs1 = 0] = names.map(register).reverse();
  const op3 = VIS.has(mnemonic) ? Op3.vis : compares ? Op3.fpop2 : Op3.fpop1;
  return format3(2, rd, op3, (rs1 << 14) | ((VIS.get(mnemonic) ?? FPOPS.get(mnemonic)!) << 5) | rs2);
}

function move(mnemonic: string, [tested, from, to]: string[], value: Evaluate) {
  const [, onRegister, width, name] =
    /^fmov(r?)([sdq])(.*)$/.exec(mnemonic) ?? /^mov(r?)()(.*)$/.exec(mnemonic)!;
  const size = ' sdq'.indexOf(width || ' ');
  if (onRegister) {
    const rest = sources(tested, from, value, 10) | (lookUp(REGISTER_CONDITIONS, name) << 10);
    return format3(2, register(to), width ? Op3.fpop2 : Op3.movr, width ? rest | ((4 + size) << 5) : rest);
  }
  const codes = lookUp(CONDITION_CODES, tested);
  const rest = (condition(name, tested) << 14) | sources('%g0', from, value, 11);
  if (width) return format3(2, register(to), Op3.fpop2, rest | (codes << 11) | (size << 5));
  return format3(2, register(to), Op3.movcc, rest | ((codes >> 2) << 18) | ((codes & 3) << 11));
}

function conditional(mnemonic: string, [tested, target]: string[], value: Evaluate) {
  const [, kind, name, annul, hint] = /^(br|b|fb|t)(\w*)(,a)?(,p[tn])?$/.exec(mnemonic)!;
  const [annulled, predicted] = [annul ? ANNUL : 0, hint === ',pn' ? 0 : PREDICT_TAKEN];
  if (kind === 'br') {
    const distance = displacement(target, 16, value);
    const rest = ((distance >> 14) << 20) | predicted | (register(tested) << 14) | (distance & 0x3fff);
    return format2(lookUp(REGISTER_CONDITIONS, name) | annulled, BPR, rest);
  }
  const codes = lookUp(CONDITION_CODES, tested) & 3;
  if (kind === 't')
    return format3(2, condition(name, tested), Op3.tcc, address(target, value) | (codes << 11));
  const rest = (codes << 20) | predicted | displacement(target, 19, value);
  return format2(condition(name, tested) | annulled, kind === 'b' ? BPCC : FBPFCC, rest);
}

/** Undefined for what V8 encodes in the same way. */
function encodeWord(mnemonic: string, operands: string[], value: Evaluate) {
  const [a = '%g0', b = '%g0', c = '%g0'] = operands;
  if (ARITHMETIC.has(mnemonic))
    return format3(2, register(c), ARITHMETIC.get(mnemonic)!, sources(a, b, value));
  if (SHIFTS.has(mnemonic))
    return format3(2, register(c), SHIFTS.get(mnemonic)!, sources(a, b, value) | EXTENDED);
  if (operands.some((operand) => operand.startsWith('['))) return memoryAccess(mnemonic, operands, value);
  if (FPOPS.has(mnemonic) || VIS.has(mnemonic)) return floatOperation(mnemonic, operands);
  if (WINDOW_CONTROL.has(mnemonic)) return format3(2, WINDOW_CONTROL.get(mnemonic)!, Op3.saved, 0);
  if (TRAP_RETURNS.has(mnemonic)) return format3(2, TRAP_RETURNS.get(mnemonic)!, Op3.done, 0);
  if (/^f?mov./.test(mnemonic)) return move(mnemonic, operands, value);
  if (mnemonic.startsWith('br') || CONDITION_CODES.has(a)) return conditional(mnemonic, operands, value);
  const stateRegisters = mnemonic.endsWith('pr') ? PRIVILEGED : ANCILLARY;
  switch (mnemonic) {
    case 'popc':
      return format3(2, register(b), Op3.popc, sources('%g0', a, value));
    case 'flushw':
      return format3(2, 0, Op3.flushw, 0);
    case 'return':
      return format3(2, 0, Op3.return, address(a, value));
    case 'membar':
      return format3(2, 0, Op3.rd, MEMBAR | IMMEDIATE | value(a));
    case 'rd':
    case 'rdpr':
      return format3(2, register(b), Op3[mnemonic], lookUp(stateRegisters, a) << 14);
    case 'wr':
    case 'wrpr': {
      const rest = operands.length === 3 ? sources(a, b, value) : sources('%g0', a, value);
      return format3(2, lookUp(stateRegisters, operands.at(-1)!), Op3[mnemonic], rest);
    }
  }
}

export function encodeV9(mnemonic: string, operands: string[], value: Evaluate) {
  const word = encodeWord(mnemonic, operands, value);
  return word === undefined ? v8.encode(mnemonic, operands, value) : [word];
}
