/** 32-bit registers that a user lists. The guest's writes are events and the API sets them, so a script can play the hardware. */
import * as v from 'valibot';
import { ALL_ONES, WORD_BYTES } from '../../devices/register-device.js';
import { fields, u32 } from '../../engine/saved-state.js';
import { BadField, quoted } from '../../errors.js';
import { hex } from '../../hex.js';
import { isUnsigned, named, PLACE_FIELDS, record, unsigned, yesOrNo } from '../fields.js';
import type { AccessSize, DeviceType, Host, Part, Place, Register } from '../interface.js';

const MAX_REGISTERS = 256;

const mask = v.optional(
  v.pipe(
    v.custom<boolean | number | string>(
      (value) => typeof value === 'boolean' || isUnsigned(value, 32),
      'Give a mask of up to 32 bits, such as 0xff, or true for all of them.',
    ),
    v.transform((value) => (value === true ? ALL_ONES : Number(value))),
  ),
  false,
);

const REGISTER = record({
  offset: unsigned(32),
  reset: v.optional(unsigned(32), 0),
  readOnly: mask,
  writeOneToClear: mask,
  interrupt: mask,
  enabledBy: v.optional(v.string("Give another register's name.")),
});

const OPTIONS = record(
  { registers: named(REGISTER, MAX_REGISTERS), events: v.optional(yesOrNo, true) },
  PLACE_FIELDS,
);

type Options = v.InferOutput<typeof OPTIONS>;
type State = Record<string, number>;

/** Where an access lies in its word, on a big-endian bus. */
function lanesOf(offset: number, size: AccessSize): { shift: number; bits: number } {
  const shift = 8 * (WORD_BYTES - size - (offset % WORD_BYTES));
  return { shift, bits: (ALL_ONES >>> (8 * (WORD_BYTES - size))) << shift };
}

class RegisterBlock implements Part<State> {
  state: State = {};
  readonly registers: Record<string, Register> = {};
  private readonly nameAt = new Map<number, string>();
  /** The registers that have interrupt bits. */
  private readonly sources: string[] = [];

  constructor(
    private readonly host: Host,
    private readonly options: Options,
  ) {
    for (const [name, { offset, reset, interrupt }] of Object.entries(options.registers)) {
      this.state[name] = reset;
      this.nameAt.set(offset, name);
      if (interrupt) this.sources.push(name);
      this.registers[name] = {
        bits: 32,
        get: () => BigInt(this.state[name]!),
        set: (value) => this.change(name, Number(value), false),
      };
    }
  }

  start(): void {
    if (this.requests().some(Boolean)) this.host.raise();
  }

  read(offset: number, size: AccessSize): number {
    const name = this.nameAt.get(offset - (offset % WORD_BYTES));
    const { shift, bits } = lanesOf(offset, size);
    return name === undefined ? 0 : (this.state[name]! & bits) >>> shift;
  }

  write(offset: number, size: AccessSize, value: number): void {
    const name = this.nameAt.get(offset - (offset % WORD_BYTES));
    if (name !== undefined) {
      const { readOnly, writeOneToClear } = this.options.registers[name]!;
      const { shift, bits } = lanesOf(offset, size);
      const old = this.state[name]!;
      const replaced = bits & ~readOnly & ~writeOneToClear;
      const cleared = old & (value << shift) & writeOneToClear;
      this.change(name, ((old & ~replaced & ~cleared) | ((value << shift) & replaced)) >>> 0, cleared !== 0);
    }
    if (!this.options.events) return;
    this.host.emit('write', {
      register: name ?? null,
      offset: hex(offset, 1),
      size,
      value: hex(value, 2 * size),
      ...(name !== undefined && { result: hex(this.state[name]!) }),
    });
  }

  /** The controllers latch pulses, so a request that outlasts an acknowledgement has to be made again. */
  private change(name: string, value: number, acknowledges: boolean): void {
    const before = this.requests();
    this.state[name] = value;
    const isNew = (bits: number, index: number): boolean =>
      (acknowledges ? bits : bits & ~before[index]!) !== 0;
    if (this.requests().some(isNew)) this.host.raise();
  }

  private requests(): number[] {
    return this.sources.map((name) => {
      const { interrupt, enabledBy } = this.options.registers[name]!;
      return this.state[name]! & interrupt & (enabledBy === undefined ? ALL_ONES : this.state[enabledBy]!);
    });
  }
}

function check({ registers }: Options, { size, irq }: Place): void {
  const taken = new Map<number, string>();
  for (const [name, { offset, readOnly, writeOneToClear, interrupt, enabledBy }] of Object.entries(
    registers,
  )) {
    const refusal = (key: string, cause: string): BadField => new BadField(['registers', name, key], cause);
    if (offset % WORD_BYTES !== 0) throw refusal('offset', `Give a multiple of ${WORD_BYTES}.`);
    if (offset + WORD_BYTES > size) {
      throw refusal('offset', `This is past the device's ${size} bytes. Give a larger size.`);
    }
    if (taken.has(offset)) throw refusal('offset', `${taken.get(offset)} is there already. Move one.`);
    taken.set(offset, name);
    if (readOnly & writeOneToClear) {
      const both = hex((readOnly & writeOneToClear) >>> 0, 1);
      throw refusal('writeOneToClear', `The bits ${both} are also readOnly. Take them out of one mask.`);
    }
    if (interrupt && irq === undefined) throw refusal('interrupt', 'The device has no line. Give it an irq.');
    if (enabledBy === undefined) continue;
    if (!Object.hasOwn(registers, enabledBy)) {
      throw refusal('enabledBy', `The device has no register ${quoted(enabledBy)}. Check its spelling.`);
    }
    if (!interrupt)
      throw refusal('enabledBy', 'The register has no bits to enable. Give it an interrupt mask.');
  }
}

export const registerBlock: DeviceType<Options, State> = {
  options: OPTIONS,
  size: ({ registers }) => WORD_BYTES + Math.max(0, ...Object.values(registers).map(({ offset }) => offset)),
  check,
  state: ({ registers }) => fields(Object.fromEntries(Object.keys(registers).map((name) => [name, u32]))),
  create: (host, options) => new RegisterBlock(host, options),
};
