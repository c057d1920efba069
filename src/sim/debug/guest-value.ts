/** A variable in the guest, laid out as the image's debug information says. */
import type { DataType } from '../image/dwarf/data-type.js';
import type { GuestMemory } from './guest-memory.js';

const MAX_INTEGER_BYTES = 8;

/** A step that the type or the memory does not allow gives undefined. Methods throw `DamagedDebugInfo`. */
export class GuestValue {
  constructor(
    private readonly memory: GuestMemory,
    readonly type: DataType,
    readonly address: number,
  ) {}

  member(name: string): GuestValue | undefined {
    const member = this.type.member(name);
    return member && new GuestValue(this.memory, member.type, this.address + member.offset);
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
    const { size } = this.type;
    if (size === undefined || size < 1 || size > MAX_INTEGER_BYTES) return undefined;
    return this.memory.unsigned(this.address, size);
  }

  /** The text at a `char *`. */
  string(): string | undefined {
    return this.memory.string(Number(this.unsigned() ?? 0));
  }
}
