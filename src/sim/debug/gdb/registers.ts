/** SPARC's registers as GDB numbers them (GDB manual, "Sparc Features"), and their names on a board. */
import { fromHex, Malformed } from './packets.js';

type Values = Readonly<Record<string, bigint>>;

export interface GdbRegister {
  readonly name: string;
  readonly bytes: number;
  readonly type: string;
  readonly feature: string;
  /** Undefined if a thread's context lacks it. */
  read(values: Values): bigint | undefined;
  /** The board's registers that hold it. */
  split(value: bigint): Record<string, bigint>;
}

export interface RegisterSet {
  readonly architecture: string;
  /** By number. */
  readonly all: readonly GdbRegister[];
  /** The first so many, which make up the `g` packet. */
  readonly general: readonly GdbRegister[];
}

const Feature = {
  cpu: 'org.gnu.gdb.sparc.cpu',
  fpu: 'org.gnu.gdb.sparc.fpu',
  cp0: 'org.gnu.gdb.sparc.cp0',
  system: 'flatsat.sparc.system',
};
const GDB_NAMES: Record<string, string> = { o6: 'sp', i6: 'fp' };
const TYPES: Record<string, string> = { o6: 'data_ptr', i6: 'data_ptr', pc: 'code_ptr', npc: 'code_ptr' };
/** V9's `state` packs these as TSTATE does. */
const STATE_FIELDS = [
  { name: 'ccr', shift: 32n, bits: 8 },
  { name: 'asi', shift: 24n, bits: 8 },
  { name: 'pstate', shift: 8n, bits: 12 },
  { name: 'cwp', shift: 0n, bits: 5 },
];
const V8_SYSTEM = ['asr17'];
const V9_SYSTEM = 'pil tl gl tba cansave canrestore cleanwin otherwin wstate gsr softint tick'.split(' ');

/** They tell which windows are in the CPU, so putting them back after a call by GDB would bring back stale ones. */
const NOT_RESTORED = ['wim', 'tbr', ...V8_SYSTEM, ...V9_SYSTEM];

const numbered = (prefix: string, count: number, first = 0, step = 1): string[] =>
  Array.from({ length: count }, (_, index) => prefix + (first + index * step));
const INTEGERS = ['g', 'o', 'l', 'i'].flatMap((bank) => numbered(bank, 8));

function plain(names: string[], bytes: number, feature: string, type?: string): GdbRegister[] {
  return names.map((name) => ({
    name: GDB_NAMES[name] ?? name,
    bytes,
    type: type ?? TYPES[name] ?? `uint${8 * bytes}`,
    feature,
    read: (values) => (name === 'g0' ? 0n : values[name]),
    split: (value) => ({ [name]: value }),
  }));
}

/** There is no coprocessor. */
const CSR: GdbRegister = { ...plain(['csr'], 4, Feature.cp0)[0]!, read: () => 0n, split: () => ({}) };

const STATE: GdbRegister = {
  ...plain(['state'], 8, Feature.cp0)[0]!,
  read: (values) =>
    values.pstate === undefined
      ? undefined
      : STATE_FIELDS.reduce((state, { name, shift }) => state | ((values[name] ?? 0n) << shift), 0n),
  split: (state) =>
    Object.fromEntries(
      STATE_FIELDS.map(({ name, shift, bits }) => [name, BigInt.asUintN(bits, state >> shift)]),
    ),
};

const SINGLES = plain(numbered('f', 32), 4, Feature.fpu, 'ieee_single');
const V8 = [
  ...plain(INTEGERS, 4, Feature.cpu),
  ...SINGLES,
  ...plain(['y', 'psr', 'wim', 'tbr', 'pc', 'npc', 'fsr'], 4, Feature.cp0),
  CSR,
];
const V9 = [
  ...plain(INTEGERS, 8, Feature.cpu),
  ...SINGLES,
  ...plain(numbered('f', 16, 32, 2), 8, Feature.fpu, 'ieee_double'),
  ...plain(['pc', 'npc'], 8, Feature.cp0),
  STATE,
  ...plain(['fsr', 'fprs', 'y'], 8, Feature.cp0),
];

/** @param present A CPU's registers, which tell which of the further ones its model has. */
export function registerSet(wordBytes: 4 | 8, present: Values): RegisterSet {
  const [architecture, general, system] =
    wordBytes === 4 ? ['sparc', V8, V8_SYSTEM] : ['sparc:v9', V9, V9_SYSTEM];
  const further = system.filter((name) => name in present);
  return { architecture, general, all: [...general, ...plain(further, wordBytes, Feature.system)] };
}

export function encodeRegisters(registers: readonly GdbRegister[], values: Values): string {
  return registers
    .map(
      ({ bytes, read }) =>
        read(values)
          ?.toString(16)
          .padStart(2 * bytes, '0') ?? 'xx'.repeat(bytes),
    )
    .join('');
}

export function decodeRegisters(registers: readonly GdbRegister[], text: string): Record<string, bigint> {
  if (fromHex(text).length !== registers.reduce((sum, { bytes }) => sum + bytes, 0)) throw new Malformed();
  const values: Record<string, bigint> = {};
  let at = 0;
  for (const { bytes, split } of registers) {
    Object.assign(values, split(BigInt(`0x${text.slice(at, at + 2 * bytes)}`)));
    at += 2 * bytes;
  }
  return values;
}

export function targetDescription({ architecture, all }: RegisterSet): string {
  const features = [...new Set(all.map(({ feature }) => feature))].map((feature) => {
    const lines = all.flatMap(({ name, bytes, type, feature: own }, number) => {
      const kept = NOT_RESTORED.includes(name) ? ' save-restore="no"' : '';
      const layout = `bitsize="${8 * bytes}" type="${type}" regnum="${number}"`;
      return own === feature ? `<reg name="${name}" ${layout}${kept}/>` : [];
    });
    return `<feature name="${feature}">${lines.join('')}</feature>`;
  });
  return `<?xml version="1.0"?><target version="1.0"><architecture>${architecture}</architecture>${features.join('')}</target>`;
}
