/** The V9 accesses that generated code leaves to the host: other ASIs, devices, faults, and the wide transfers. */
import type { CpuState } from '../../../engine/cpu.js';
import type { Slot } from '../../../engine/instruction-set.js';
import { Ftt } from '../fpu/fsr.js';
import type { SoftwareFpu } from '../fpu/software-fpu.js';
import { ALTERNATE } from '../load-store.js';
import { LITTLE_ENDIAN, spaceOf, type Space } from './address-spaces.js';
import { Opcode } from './load-store.js';
import { slots, Trap } from './state.js';

/** Moves `size` bytes between `busData` and the bus, and returns whether it answered. */
export type BusAccess = (address: number, size: number, isStore: boolean) => boolean;

const WORD = 4;
const DOUBLEWORD = 8;
const BLOCK_BYTES = 64;
const REGISTER_FIELD = 0x1f;
const STORE_BIT = Opcode.stdf ^ Opcode.lddf;

/** A piece of a floating-point transfer, at `offset` in the big-endian image of the registers. */
interface Piece {
  readonly offset: number;
  readonly size: number;
}

function reverseBytes(value: bigint, size: number): bigint {
  let reversed = 0n;
  for (let i = 0; i < size; i++) reversed = (reversed << 8n) | BigInt.asUintN(8, value >> BigInt(8 * i));
  return reversed;
}

function pieces(bytes: number, size: number): Piece[] {
  return Array.from({ length: bytes / size }, (_, i) => ({ offset: i * size, size }));
}

/** Each method returns a trap, or 0. */
export class MemoryUnit {
  constructor(
    private readonly state: CpuState,
    private readonly fpu: SoftwareFpu,
    private readonly bus: BusAccess,
  ) {}

  access(size: number, asi: number, isStore: boolean): number {
    const { state } = this;
    const space = spaceOf(asi);
    if (!this.isAligned(size)) return Trap.memAddressNotAligned;
    if (space?.kind === 'internal') {
      state.set(slots.busData, 0);
      return 0;
    }
    if (space?.kind !== 'memory' && space?.kind !== 'noFault') return Trap.dataAccessException;
    const reverse = (): void => state.set(slots.busData, reverseBytes(state.getBig(slots.busData), size));
    if (isStore && asi & LITTLE_ENDIAN) reverse();
    const trap = this.move(space, state.get(slots.busAddress), size, isStore);
    if (!isStore && asi & LITTLE_ENDIAN) reverse();
    return trap;
  }

  /** Serves `ldq`, `stq`, and the forms of `ldd` and `std` that are not plain. */
  transferFloats(word: number, asi: number): number {
    const opcode = (word >>> 19) & 0x3f & ~ALTERNATE;
    const isStore = (opcode & STORE_BIT) !== 0;
    const isQuad = opcode === Opcode.ldqf || opcode === Opcode.stqf;
    const space = spaceOf(asi);
    const isPlain = space?.kind === 'memory' || space?.kind === 'noFault';
    if (!space || space.kind === 'internal' || (isQuad && !isPlain)) return Trap.dataAccessException;
    const registers = this.fpu.slotsOf(isQuad ? 'q' : 'd', (word >>> 25) & REGISTER_FIELD);
    if (!registers) return this.fpu.setTrapType(Ftt.invalidFpRegister) && Trap.fpExceptionOther;

    const transfer = (parts: readonly Slot[], bytes: number, moved: readonly Piece[], offset = 0): number =>
      this.transfer(space, (asi & LITTLE_ENDIAN) !== 0, isStore, parts, bytes, moved, offset);
    switch (space.kind) {
      case 'short':
        if (!this.isAligned(space.bytes)) return Trap.memAddressNotAligned;
        return transfer(registers, space.bytes, pieces(space.bytes, space.bytes));
      case 'partial': {
        if (!isStore) return Trap.dataAccessException;
        // The address is rs1 alone, and rs2 is the mask, with the lowest address in its highest bit.
        this.state.set(slots.busAddress, this.state.getBig(slots.registers[(word >>> 14) & REGISTER_FIELD]!));
        if (!this.isAligned(DOUBLEWORD)) return Trap.memAddressNotAligned;
        const mask = Number(BigInt.asUintN(8, this.state.getBig(slots.registers[word & REGISTER_FIELD]!)));
        const lanes = pieces(DOUBLEWORD, space.bytes);
        const bitOf = (lane: number): number => (asi & LITTLE_ENDIAN ? lane : lanes.length - 1 - lane);
        return transfer(
          registers,
          DOUBLEWORD,
          lanes.filter((_, lane) => (mask >>> bitOf(lane)) & 1),
        );
      }
      case 'block': {
        const first = slots.doubles.indexOf(registers[0]!);
        const count = BLOCK_BYTES / DOUBLEWORD;
        if (first % count !== 0) return Trap.illegalInstruction;
        if (!this.isAligned(BLOCK_BYTES)) return Trap.memAddressNotAligned;
        const next = (trap: number, slot: Slot, i: number): number =>
          trap || transfer([slot], DOUBLEWORD, pieces(DOUBLEWORD, DOUBLEWORD), i * DOUBLEWORD);
        return slots.doubles.slice(first, first + count).reduce(next, 0);
      }
      default: {
        if (!this.isAligned(WORD)) return Trap.memAddressNotAligned;
        const bytes = registers.length * DOUBLEWORD;
        return transfer(registers, bytes, pieces(bytes, this.isAligned(DOUBLEWORD) ? DOUBLEWORD : WORD));
      }
    }
  }

  private transfer(
    space: Space,
    isLittleEndian: boolean,
    isStore: boolean,
    registers: readonly Slot[],
    bytes: number,
    moved: readonly Piece[],
    offset: number,
  ): number {
    const { state, fpu } = this;
    const inOrder = (value: bigint): bigint => (isLittleEndian ? reverseBytes(value, bytes) : value);
    let image = isStore ? inOrder(fpu.read(registers)) : 0n;
    for (const piece of moved) {
      const shift = BigInt(8 * (bytes - piece.offset - piece.size));
      state.set(slots.busData, image >> shift);
      const trap = this.move(space, state.get(slots.busAddress) + offset + piece.offset, piece.size, isStore);
      if (trap) return trap;
      if (!isStore) image |= state.getBig(slots.busData) << shift;
    }
    if (!isStore) fpu.write(registers, inOrder(image));
    return 0;
  }

  private move(space: Space, address: number, size: number, isStore: boolean): number {
    if (isStore && space.kind === 'noFault') return Trap.dataAccessException;
    if (this.bus(address, size, isStore)) return 0;
    this.state.set(slots.busData, 0);
    return space.kind === 'noFault' ? 0 : Trap.dataAccessError;
  }

  private isAligned(size: number): boolean {
    return this.state.getBig(slots.busAddress) % BigInt(size) === 0n;
  }
}
