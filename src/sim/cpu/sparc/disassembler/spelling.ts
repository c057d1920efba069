/**
 * Where GNU's syntax departs from a row of the table: the synthetic instructions (V8 manual, A.3; V9 manual, G.3),
 * and the conditions and hints that are part of a mnemonic.
 */
import { CONDITION_NAMES } from '../condition-codes.js';
import { FLOAT_CONDITION_NAMES } from '../fpu/instructions.js';
import { matches, rdIs } from '../table.js';
import { Fields, G0, I7, O7 } from './fields.js';

export interface Form {
  readonly mnemonic: string;
  readonly operands: string;
}

/** Undefined leaves the row as it is. */
type Respelling = (f: Fields, row: Form, isV9: boolean) => Form | undefined;

const PARTIAL_WRITE = rdIs(1);
const RETURN_OFFSET = 8;
const ASI_PRIMARY = 0x80;
const ASI_PRIMARY_LITTLE = 0x88;
const COPROCESSOR_CONDITIONS = 'n 123 12 13 1 23 2 3 a 0 03 02 023 01 013 012'.split(' ');

const form = (mnemonic: string, operands = ''): Form => ({ mnemonic, operands });
const when = (applies: boolean, mnemonic: string, operands = ''): Form | undefined =>
  applies ? form(mnemonic, operands) : undefined;

const byOne =
  (mnemonic: string): Respelling =>
  (f) =>
    when(f.rs1 === f.rd && f.isConstant(1), mnemonic, 'rd');

const clearing =
  (mnemonic: string): Respelling =>
  (f, { operands }) =>
    when(operands.startsWith('rd') && f.rd === G0, mnemonic, '[address]');

const counting =
  (count: string): Respelling =>
  (_, { mnemonic }) =>
    form(mnemonic, `rs1, ${count}, rd`);

const bare: Respelling = (f, { mnemonic }) => when(f.rd === G0 && f.rs1 === G0 && f.addsNothing, mnemonic);

const or: Respelling = (f) => {
  if (f.rs1 !== G0) return when(f.addsNothing, 'mov', 'rs1, rd');
  const clears = f.addsNothing && (f.isImmediate || f.rd === G0);
  return clears ? form('clr', 'rd') : form('mov', 'op2, rd');
};

const orcc: Respelling = (f) => {
  if (f.rd !== G0) return undefined;
  return when(f.addsNothing, 'tst', 'rs1') ?? when(f.rs1 === G0 && !f.isImmediate, 'tst', 'rs2');
};

const sub: Respelling = (f, row, isV9) => {
  if (f.rs1 !== G0 || f.isImmediate) return byOne('dec')(f, row, isV9);
  return form('neg', f.rs2 === f.rd ? 'rd' : 'rs2, rd');
};

const jmpl: Respelling = (f) => {
  const { rd, rs1 } = f;
  if (f.isConstant(RETURN_OFFSET) && (rs1 === I7 || rs1 === O7)) return form(rs1 === I7 ? 'ret' : 'retl');
  return when(rd === O7, 'call', 'address') ?? when(rd === G0, 'jmp', 'address');
};

const write: Respelling = (f, row, isV9) => {
  const operands = row.operands.replace(/%(set|clear)_softint/, '%softint_$1');
  const register = operands.slice(operands.lastIndexOf(' ') + 1);
  const mnemonic = register === '%psr' && matches(PARTIAL_WRITE, f.word) ? 'pwr' : row.mnemonic;
  // The short forms exist for the registers of V8, and some of them for the privileged ones.
  const isOfV8 = !isV9 || register === '%y' || register === 'asr:rd';
  const dropsSecond = isOfV8 ? f.addsNothing : mnemonic === 'wrpr' && f.bits(13, 0) === 0;
  if (dropsSecond) return form(mnemonic, `rs1, ${register}`);
  const dropsFirst = f.rs1 === G0 && (isOfV8 || (mnemonic === 'wrpr' && f.isImmediate));
  return form(mnemonic, dropsFirst ? `op2, ${register}` : operands);
};

/** A 32-bit shift by `%g0` extends the lower word. */
const extending =
  (mnemonic: string): Respelling =>
  (f, row, isV9) => {
    if (!isV9 || f.isImmediate || f.rs2 !== G0) return counting('op2x5')(f, row, isV9);
    return form(mnemonic, f.rs1 === f.rd ? 'rd' : 'rs1, rd');
  };

const coprocessor =
  (mnemonic: string): Respelling =>
  (_f, _row, isV9) =>
    when(!isV9, mnemonic, '[rs1 + rs2], rd');

const compareAndSwap: Respelling = (f, { mnemonic }, isV9) => {
  if (!isV9 || f.isImmediate) return undefined;
  const asi = f.bits(12, 5);
  const plain = mnemonic.slice(0, -1);
  const operands = '[rs1], rs2, rd';
  return (
    when(asi === ASI_PRIMARY, plain, operands) ?? when(asi === ASI_PRIMARY_LITTLE, `${plain}l`, operands)
  );
};

const trap: Respelling = (f, { operands }) => {
  const name = `t${CONDITION_NAMES[f.bits(28, 25)]}`;
  return form(name, operands.startsWith('cc') && f.bits(12, 12) ? 'cc, trapNumber' : 'trapNumber');
};

const moving =
  (prefix: string, names: readonly string[]): Respelling =>
  (f, { operands }) =>
    form(prefix + names[f.bits(17, 14)], operands.replace('op2', 'op2x11'));

const BY_MNEMONIC: Record<string, Respelling> = {
  sethi: (f) => when(f.rd === G0 && f.bits(21, 0) === 0, 'nop'),
  or,
  orcc,
  sub,
  add: byOne('inc'),
  addcc: byOne('inccc'),
  subcc: (f, row, isV9) => byOne('deccc')(f, row, isV9) ?? when(f.rd === G0, 'cmp', 'rs1, op2'),
  andcc: (f) => when(f.rd === G0, 'btst', f.isImmediate ? 'op2, rs1' : 'rs1, op2'),
  save: bare,
  restore: bare,
  jmpl,
  st: clearing('clr'),
  stb: clearing('clrb'),
  sth: clearing('clrh'),
  stx: clearing('clrx'),
  sll: counting('op2x5'),
  srl: extending('clruw'),
  sra: extending('signx'),
  sllx: counting('op2x6'),
  srlx: counting('op2x6'),
  srax: counting('op2x6'),
  rd: (f, { operands }) => when(operands === '%y, rd' && f.rs1 !== 0, 'rd', 'asr:rs1, rd'),
  wr: write,
  wrpr: write,
  casa: compareAndSwap,
  casxa: compareAndSwap,
  ...Object.fromEntries(CONDITION_NAMES.map((name) => [`t${name}`, trap])),
  cpop1: coprocessor('cpop1'),
  pseudo: (f, row, isV9) => coprocessor('cpop2')(f, row, isV9) ?? form('impdep2', 'opf, rs1, rs2, rd'),
  flush: (_f, _row, isV9) => when(isV9, 'flush', '[address]'),
  membar: (f) => (f.isImmediate ? undefined : form('stbar')),
  movcc: moving('mov', CONDITION_NAMES),
  movfcc: moving('mov', FLOAT_CONDITION_NAMES),
  ...Object.fromEntries(
    ['s', 'd', 'q'].flatMap((width) => [
      [`fmov${width}cc`, moving(`fmov${width}`, CONDITION_NAMES)],
      [`fmov${width}fcc`, moving(`fmov${width}`, FLOAT_CONDITION_NAMES)],
    ]),
  ),
};

/** What V9 renamed, and what GNU names as later manuals do. */
const V9_NAMES: readonly [RegExp, string][] = [
  [/^(add|sub)x(cc)?$/, '$1c$2'],
  [/^(f?movr[sdq]?)z$/, '$1e'],
  [/^(f?movr[sdq]?)nz$/, '$1ne'],
  [/^edge\d+l?$/, '$&cc'],
  [/^fcmp(..\d\d)$/, 'fpcmp$1'],
  [/^f(zero|one|n?and|x?n?or|(and|or)?not\d|src\d)$/, '$&d'],
];
const V9_INTEGER_PAIRS: Record<string, string> = { ldd: 'ldtw', ldda: 'ldtwa', std: 'sttw', stda: 'sttwa' };

/** The VIS instructions that ignore a source. */
const WITHOUT_RS1 = /^f(zero|one|not2|src2|expand|pack16|packfix)s?$/;
const WITHOUT_RS2 = /^f(zero|one|not1|src1)s?$/;

function v9Operands(f: Fields, { mnemonic, operands }: Form): string {
  if (mnemonic.startsWith('movr')) return 'rs1, op2x10, rd';
  if (/^fcmpe?[sdq]$/.test(mnemonic) && f.rd !== 0) return `compareFcc, ${operands}`;
  const first = WITHOUT_RS1.test(mnemonic) ? operands.replace(/.:rs1, /, '') : operands;
  return WITHOUT_RS2.test(mnemonic) ? first.replace(/.:rs2, /, '') : first;
}

function v9Mnemonic({ mnemonic, operands }: Form): string {
  const renamed = V9_NAMES.find(([pattern]) => pattern.test(mnemonic));
  if (renamed) return mnemonic.replace(...renamed);
  return (operands.includes(':') ? undefined : V9_INTEGER_PAIRS[mnemonic]) ?? mnemonic;
}

const ASI_BITS = 0x1fe0;
const RD_BITS = 0x3e00_0000;
const SOURCE_BITS = 0x0007_c01f;
const ANNUL_BIT = 0x2000_0000;
const OPC_BITS = 0x3fe0;

/** The reserved bits that GNU does not mind, by the mnemonic and operands of a row. */
const IGNORED_BITS: readonly [RegExp, number][] = [
  [/^(ld |ldx .*%fsr|casx?a |f?movr|mov|wrpr |prefetch )/, ASI_BITS],
  [/%(cq|fq|csr)/, RD_BITS],
  [/^(flush|return) /, RD_BITS],
  [/^t\w+ (cc, )?address/, ANNUL_BIT | ASI_BITS],
  [/^f(zero|one|not\d|src\d)s? /, SOURCE_BITS],
  [/^(cpop1|pseudo) /, OPC_BITS],
];

export function ignoredBits({ mnemonic, operands }: Form): number {
  const text = `${mnemonic} ${operands}`;
  return IGNORED_BITS.reduce((all, [pattern, bits]) => (pattern.test(text) ? all | bits : all), 0);
}

function branch(f: Fields, { mnemonic, operands }: Form): Form {
  const name = mnemonic === 'cb' ? `cb${COPROCESSOR_CONDITIONS[f.bits(28, 25)]}` : mnemonic;
  const annul = f.bits(29, 29) ? ',a' : '';
  const prediction = operands === 'disp22' || f.bits(19, 19) ? '' : ',pn';
  const codes = operands.replace(/^fcc/, 'branchFcc').replace(/^cc/, 'branchCc');
  if (name + annul + prediction === 'bn' && codes.startsWith('branchCc') && f.bits(21, 21)) {
    return form('iprefetch', 'disp19');
  }
  return form(name.replace(/^([fc]?b)a$/, '$1') + annul + prediction, codes);
}

export function numberedAsr(word: number, { mnemonic }: Form, firstUnnamed: number): Form | undefined {
  const { rs1, rd } = new Fields(word);
  if (mnemonic === 'rd') return when(rs1 >= firstUnnamed, mnemonic, 'asr:rs1, rd');
  return when(mnemonic === 'wr' && rd >= firstUnnamed, mnemonic, 'rs1, op2, asr:rd');
}

export function spell(f: Fields, row: Form, isV9: boolean): Form {
  const { mnemonic, operands } = row;
  if (/disp(16|19|22)$/.test(operands)) return branch(f, row);
  const respelled = BY_MNEMONIC[mnemonic]?.(f, row, isV9);
  if (respelled || !isV9) return respelled ?? row;

  return form(v9Mnemonic(row), v9Operands(f, row));
}
