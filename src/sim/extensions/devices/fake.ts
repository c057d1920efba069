/** A stand-in for a device that software only probes. It has the behaviour and the option names of gem5's IsaFake. */
import * as v from 'valibot';
import { fields, hexWord } from '../../engine/saved-state.js';
import { hex } from '../../hex.js';
import { PLACE_FIELDS, record, wide, yesOrNo } from '../fields.js';
import type { AccessSize, DeviceType, Host, Part, Register } from '../interface.js';

const DEFAULT_BYTES = 8;
const DOUBLEWORD = 8;
const MAX_LABEL_CHARACTERS = 100;
const NAME_BY_SIZE = { 1: 'retData8', 2: 'retData16', 4: 'retData32', 8: 'retData64' } as const;

type Size = keyof typeof NAME_BY_SIZE;
type State = Record<(typeof NAME_BY_SIZE)[Size], string>;

const allOnesByDefault = (bits: number): v.GenericSchema<unknown, bigint> =>
  v.optional(wide(bits), hex(BigInt.asUintN(bits, -1n)));

const label = v.pipe(v.string(), v.maxLength(MAX_LABEL_CHARACTERS));

const OPTIONS = record(
  {
    retData8: allOnesByDefault(8),
    retData16: allOnesByDefault(16),
    retData32: allOnesByDefault(32),
    retData64: allOnesByDefault(64),
    updateData: v.optional(yesOrNo, false),
    retBadAddr: v.optional(yesOrNo, false),
    warnAccess: v.optional(v.union([yesOrNo, label], 'Give true, false or a short label.'), false),
    byteOrder: v.optional(v.picklist(['little', 'big'], 'Give "little" or "big".'), 'little'),
  },
  PLACE_FIELDS,
);

type Options = v.InferOutput<typeof OPTIONS>;

function reverseBytes(value: bigint, size: Size): bigint {
  const bytes = Buffer.alloc(DOUBLEWORD);
  bytes.writeBigUInt64LE(value);
  return bytes.readBigUInt64BE() >> BigInt(8 * (DOUBLEWORD - size));
}

class Fake implements Part<State> {
  state = {} as State;
  readonly registers: Record<string, Register> = {};

  constructor(
    private readonly host: Host,
    private readonly options: Options,
  ) {
    for (const [size, name] of Object.entries(NAME_BY_SIZE)) {
      const bits = 8 * Number(size);
      const set = (value: bigint): void => void (this.state[name] = hex(value));
      this.registers[name] = { bits, get: () => BigInt.asUintN(bits, BigInt(this.state[name])), set };
      set(options[name]);
    }
  }

  read(offset: number, size: AccessSize): number | 'busError' {
    const value = this.load(offset, size);
    return value === 'busError' ? value : Number(value);
  }

  readDoubleword(offset: number): bigint | 'busError' {
    return this.load(offset, DOUBLEWORD);
  }

  write(offset: number, size: AccessSize, value: number): 'busError' | void {
    return this.store(offset, size, BigInt(value));
  }

  writeDoubleword(offset: number, value: bigint): 'busError' | void {
    return this.store(offset, DOUBLEWORD, value);
  }

  /** The width of an access chooses the value, and its offset does not. */
  private load(offset: number, size: Size): bigint | 'busError' {
    const value = this.ordered(this.registers[NAME_BY_SIZE[size]]!.get(), size);
    this.log('read', offset, size, this.options.retBadAddr ? undefined : value);
    return this.options.retBadAddr ? 'busError' : value;
  }

  private store(offset: number, size: Size, value: bigint): 'busError' | void {
    this.log('write', offset, size, value);
    if (this.options.retBadAddr) return 'busError';
    if (this.options.updateData) this.state[NAME_BY_SIZE[size]] = hex(this.ordered(value, size));
  }

  /** gem5 puts the value on the bus least significant byte first, whatever the CPU. */
  private ordered(value: bigint, size: Size): bigint {
    return this.options.byteOrder === 'little' ? reverseBytes(value, size) : value;
  }

  private log(type: 'read' | 'write', offset: number, size: Size, value: bigint | undefined): void {
    const { warnAccess, retBadAddr } = this.options;
    if (!warnAccess) return;
    this.host.emit(type, {
      offset: hex(offset, 1),
      size,
      ...(value !== undefined && { value: hex(value, 2 * size) }),
      ...(retBadAddr && { busError: true }),
      ...(warnAccess !== true && { label: warnAccess }),
    });
  }
}

export const fake: DeviceType<Options, State> = {
  options: OPTIONS,
  size: () => DEFAULT_BYTES,
  state: () => fields({ retData8: hexWord, retData16: hexWord, retData32: hexWord, retData64: hexWord }),
  create: (host, options) => new Fake(host, options),
};
