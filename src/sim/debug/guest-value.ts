/** A variable in the guest, laid out as the image's debug information says. */
import type { BitField, DataType } from '../image/dwarf/data-type.js';
import type { GuestMemory } from './guest-memory.js';

const MAX_INTEGER_BYTES = 8;
const BYTE_BITS = 8;

/** A step that the type or the memory does not allow gives undefined. */
export class GuestValue {
  constructor(
    private readonly memory: GuestMemory,
    readonly type: DataType,
    readonly address: number,
    private readonly bits?: BitField,
  ) {}

  /** By a name, or a path such as `Wait.queue`. */
  member(path: string): GuestValue | undefined {
    const member = this.type.member(path);
    return member && new GuestValue(this.memory, member.type, this.address + member.offset, member.bits);
  }

  /** The value of a member that is an integer or a pointer. */
  number(path: string): number | undefined {
    const value = this.member(path)?.unsigned();
    return value === undefined ? undefined : Number(value);
  }

  /** An item of an array. */
  element(index: number): GuestValue | undefined {
    const type = this.type.target;
    const size = type?.size;
    return type && size !== undefined
      ? new GuestValue(this.memory, type, this.address + index * size)
      : undefined;
  }

  /** What a pointer points to. */
  pointee(): GuestValue | undefined {
    const address = this.unsigned();
    const type = address ? this.type.target : undefined;
    return type && new GuestValue(this.memory, type, Number(address));
  }

  unsigned(): bigint | undefined {
    const { bits } = this;
    const size = bits ? Math.ceil((bits.first + bits.count) / BYTE_BITS) : this.type.size;
    if (size === undefined || size < 1 || size > MAX_INTEGER_BYTES) return undefined;
    const value = this.memory.unsigned(this.address, size);
    if (value === undefined || !bits) return value;
    const unused = size * BYTE_BITS - bits.first - bits.count;
    return bits.count > 0 ? BigInt.asUintN(bits.count, value >> BigInt(unused)) : undefined;
  }

  /** The name of an enumeration's value. */
  enumerator(): string | undefined {
    return this.type.enumerator(Number(this.unsigned()));
  }

  /** The text at a `char *`. */
  string(): string | undefined {
    return this.memory.string(Number(this.unsigned() ?? 0));
  }
}
