/** The VIS instructions that only intrinsics and assembler reach. The host runs them. */
import type { CpuState } from '../../../engine/cpu.js';
import { writeSubtraction } from '../condition-codes.js';
import type { SoftwareFpu } from '../fpu/software-fpu.js';
import { Pstate, slots } from './state.js';

/** `r` is an integer register. */
type Kind = 'r' | 's' | 'd';

interface Operands {
  readonly a: bigint;
  readonly b: bigint;
  /** The old value of `rd`. */
  readonly old: bigint;
  readonly state: CpuState;
}

interface VisOperation {
  readonly opf: number;
  readonly mnemonic: string;
  /** Of `rs1`, `rs2` and `rd`, in a string such as `ddr`. */
  readonly operands: string;
  compute(operands: Operands): bigint;
}

/** Lane 0 is the least significant. */
function unsignedLane(value: bigint, bits: number, lane: number): number {
  return Number(BigInt.asUintN(bits, value >> BigInt(bits * lane)));
}

function signedLane(value: bigint, bits: number, lane: number): number {
  return Number(BigInt.asIntN(bits, value >> BigInt(bits * lane)));
}

function fromLanes(count: number, bits: number, laneOf: (lane: number) => number): bigint {
  let value = 0n;
  for (let lane = 0; lane < count; lane++)
    value |= BigInt.asUintN(bits, BigInt(laneOf(lane))) << BigInt(bits * lane);
  return value;
}

const clamp = (value: number, min: number, max: number): number => Math.min(Math.max(value, min), max);
const MAX_PIXEL = 0xff;

/** A lane times 2 to the power of GSR.scale, less `fraction` bits. */
function scaled(state: CpuState, lane: number, fraction: number, scaleBits = 5): number {
  const scale = unsignedLane(state.getBig(slots.gsr) >> 3n, scaleBits, 0);
  return Math.floor(lane * 2 ** (scale - fraction));
}

/** Drops the low byte of a product, rounding half up. */
const rounded = (product: number): number => (product + 0x80) >> 8;

function operation(
  opf: number,
  mnemonic: string,
  operands: string,
  compute: VisOperation['compute'],
): VisOperation {
  return { opf, mnemonic, operands, compute };
}

function comparisons(opf: number, name: string, test: (a: number, b: number) => boolean): VisOperation[] {
  return [16, 32].map((bits, i) =>
    operation(opf + 4 * i, `fcmp${name}${bits}`, 'ddr', ({ a, b }) =>
      fromLanes(64 / bits, 1, (lane) => Number(test(signedLane(a, bits, lane), signedLane(b, bits, lane)))),
    ),
  );
}

/** The mask of a partial store that starts at address `a` and ends at `b`. */
function edgeMask({ a, b, state }: Operands, bytes: number, isLittleEndian: boolean): bigint {
  const lanes = 8 / bytes;
  const width = state.get(slots.pstate) & Pstate.am ? 32 : 64;
  const isLastBlock = BigInt.asUintN(width, a ^ b) >> 3n === 0n;
  const first = Math.floor(unsignedLane(a, 3, 0) / bytes);
  const last = isLastBlock ? Math.floor(unsignedLane(b, 3, 0) / bytes) : lanes - 1;
  return fromLanes(lanes, 1, (bit) => {
    const lane = isLittleEndian ? bit : lanes - 1 - bit;
    return Number(lane >= first && lane <= last);
  });
}

const EDGES = [1, 2, 4].flatMap((bytes, size) =>
  ['', 'n', 'l', 'ln'].map((suffix, form) =>
    operation(4 * size + form, `edge${8 * bytes}${suffix}`, 'rrr', (operands) => {
      if (!suffix.includes('n')) writeSubtraction(operands.state, slots, operands.a, operands.b);
      return edgeMask(operands, bytes, suffix.includes('l'));
    }),
  ),
);

/** Interleaves three fixed-point coordinates into the address of a voxel in a blocked array. */
function arrayAddress({ a, b }: Operands): bigint {
  const n = unsignedLane(b, 3, 0);
  const [x, y, z] = [a >> 11n, a >> 33n, a >> 55n];
  const fields: [bigint, number][] = [
    [x, 2],
    [y, 2],
    [z, 1],
    [x >> 2n, 4],
    [y >> 2n, 4],
    [z >> 1n, 4],
    [x >> 6n, n],
    [y >> 6n, n],
    [z >> 5n, 4],
  ];
  return fields.reduceRight(
    (high, [value, bits]) => (high << BigInt(bits)) | BigInt.asUintN(bits, value),
    0n,
  );
}

function multiply16(
  opf: number,
  name: string,
  operands: string,
  product: (a: bigint, b: bigint, lane: number) => number,
): VisOperation {
  return operation(opf, name, operands, ({ a, b }) =>
    fromLanes(4, 16, (lane) => rounded(product(a, b, lane))),
  );
}

const upperByteTimes = (a: bigint, b: bigint, lane: number): number =>
  signedLane(a, 8, 2 * lane + 1) * signedLane(b, 16, lane);
const lowerByteTimes = (a: bigint, b: bigint, lane: number): number =>
  unsignedLane(a, 8, 2 * lane) * signedLane(b, 16, lane);

export const HOSTED_VIS: readonly VisOperation[] = [
  ...EDGES,
  ...[8, 16, 32].map((bits, i) =>
    operation(0x10 + 2 * i, `array${bits}`, 'rrr', (operands) => arrayAddress(operands) << BigInt(i)),
  ),
  operation(0x19, 'bmask', 'rrr', ({ a, b, state }) => {
    state.set(slots.gsr, ((a + b) << 32n) | BigInt.asUintN(32, state.getBig(slots.gsr)));
    return a + b;
  }),
  ...comparisons(0x20, 'le', (a, b) => a <= b),
  ...comparisons(0x22, 'ne', (a, b) => a !== b),
  ...comparisons(0x28, 'gt', (a, b) => a > b),
  ...comparisons(0x2a, 'eq', (a, b) => a === b),
  multiply16(0x31, 'fmul8x16', 'sdd', (a, b, lane) => unsignedLane(a, 8, lane) * signedLane(b, 16, lane)),
  multiply16(0x33, 'fmul8x16au', 'ssd', (a, b, lane) => unsignedLane(a, 8, lane) * signedLane(b, 16, 1)),
  multiply16(0x35, 'fmul8x16al', 'ssd', (a, b, lane) => unsignedLane(a, 8, lane) * signedLane(b, 16, 0)),
  multiply16(0x36, 'fmul8sux16', 'ddd', upperByteTimes),
  multiply16(0x37, 'fmul8ulx16', 'ddd', (a, b, lane) => lowerByteTimes(a, b, lane) >> 8),
  operation(0x38, 'fmuld8sux16', 'ssd', ({ a, b }) =>
    fromLanes(2, 32, (lane) => upperByteTimes(a, b, lane) << 8),
  ),
  operation(0x39, 'fmuld8ulx16', 'ssd', ({ a, b }) => fromLanes(2, 32, (lane) => lowerByteTimes(a, b, lane))),
  operation(0x3a, 'fpack32', 'ddd', ({ a, b, state }) =>
    fromLanes(
      2,
      32,
      (lane) =>
        (unsignedLane(a, 32, lane) << 8) | clamp(scaled(state, signedLane(b, 32, lane), 23), 0, MAX_PIXEL),
    ),
  ),
  operation(0x3b, 'fpack16', 'dds', ({ b, state }) =>
    fromLanes(4, 8, (lane) => clamp(scaled(state, signedLane(b, 16, lane), 7, 4), 0, MAX_PIXEL)),
  ),
  operation(0x3d, 'fpackfix', 'dds', ({ b, state }) =>
    fromLanes(2, 16, (lane) => clamp(scaled(state, signedLane(b, 32, lane), 16), -0x8000, 0x7fff)),
  ),
  operation(0x3e, 'pdist', 'ddd', ({ a, b, old }) => {
    const distances = Array.from({ length: 8 }, (_, lane) =>
      Math.abs(unsignedLane(a, 8, lane) - unsignedLane(b, 8, lane)),
    );
    return old + BigInt(distances.reduce((sum, distance) => sum + distance));
  }),
  operation(0x4b, 'fpmerge', 'ssd', ({ a, b }) =>
    fromLanes(8, 8, (lane) => unsignedLane(lane % 2 ? a : b, 8, lane >> 1)),
  ),
  operation(0x4c, 'bshuffle', 'ddd', ({ a, b, state }) => {
    const mask = state.getBig(slots.gsr) >> 32n;
    return fromLanes(8, 8, (lane) => unsignedLane((a << 64n) | b, 8, 15 - unsignedLane(mask, 4, lane)));
  }),
  operation(0x4d, 'fexpand', 'ssd', ({ b }) => fromLanes(4, 16, (lane) => unsignedLane(b, 8, lane) << 4)),
];

const REGISTER_FIELD = 0x1f;
const OPF_FIELD = 0x1ff;

export function runVis(state: CpuState, fpu: SoftwareFpu, word: number): void {
  const { operands, compute } = HOSTED_VIS.find(({ opf }) => opf === ((word >>> 5) & OPF_FIELD))!;
  const [first, second, result] = [14, 0, 25].map((shift, i) => {
    const [kind, number] = [operands[i] as Kind, (word >>> shift) & REGISTER_FIELD];
    return kind === 'r' ? [slots.registers[number]!] : fpu.slotsOf(kind, number)!;
  });
  const value = compute({ a: fpu.read(first!), b: fpu.read(second!), old: fpu.read(result!), state });
  if (!operands.endsWith('r')) fpu.write(result!, value);
  else if (result![0] !== slots.registers[0]) state.set(result![0]!, value);
}
