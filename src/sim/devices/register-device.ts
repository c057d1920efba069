/** What all the devices here have in common: they are blocks of 32-bit registers on a big-endian bus. */
import { BUS_ERROR, type AccessSize, type Device, type DeviceHost } from '../engine/device.js';
import { fields, type StateFormat } from '../engine/saved-state.js';

export const WORD_BYTES = 4;
const LANE_MASK = WORD_BYTES - 1;
export const ALL_ONES = 0xffff_ffff;

export type WriteResult = typeof BUS_ERROR | void;

export type NoState = Record<string, never>;
export const NO_STATE: StateFormat<NoState> = { version: 1, fields: fields({}) };

/** A SPARC drives a narrow store onto every byte lane, and a register takes all of them. */
const REPEAT_ON_ALL_LANES = { 1: 0x0101_0101, 2: 0x0001_0001, 4: 1 };

function lowBytes(value: number, size: AccessSize): number {
  return (value & (ALL_ONES >>> (8 * (WORD_BYTES - size)))) >>> 0;
}

/** The bits of `bit` if `condition` holds, for composing a register from flags. */
export function bitIf(condition: boolean, bit: number): number {
  return condition ? bit : 0;
}

export abstract class RegisterDevice<State> implements Device<State> {
  /** Set where a byte or halfword store is a bus error. */
  protected readonly refusesNarrowWrites: boolean = false;

  constructor(
    protected readonly host: DeviceHost,
    public state: State,
  ) {}

  /** Returns the register's bits, signed or not, or undefined for a bus error. */
  protected abstract readRegister(offset: number): number | undefined;
  protected abstract writeRegister(offset: number, value: number): WriteResult;

  read(offset: number, size: AccessSize): number {
    const lane = offset & LANE_MASK;
    const word = this.readRegister(offset - lane);
    if (word === undefined) return BUS_ERROR;
    return lowBytes(word >>> (8 * (WORD_BYTES - size - lane)), size);
  }

  write(offset: number, size: AccessSize, value: number): WriteResult {
    if (size < WORD_BYTES && this.refusesNarrowWrites) return BUS_ERROR;
    const word = lowBytes(value, size) * REPEAT_ON_ALL_LANES[size];
    return this.writeRegister(offset & ~LANE_MASK, word);
  }
}
