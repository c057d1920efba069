/** The host's side of what every SPARC has: registers, windows, and the accesses that go over the bus. */
import type { CallContext, CpuView, RegisterWindow, TrapRecord } from '../../debug/guest-view.js';
import { SPIN_HELPER, type Cpu, type CpuHost, type CpuState, type Helper } from '../../engine/cpu.js';
import { BUS_ERROR, type AccessSize } from '../../engine/device.js';
import type { Slot } from '../../engine/instruction-set.js';
import { INSTRUCTION_BYTES } from '../../engine/layout.js';
import type { SavedState } from '../../engine/saved-state.js';
import {
  addressRegister,
  numbered,
  slotRegister,
  type RegisterFile,
  type Registers,
} from './register-file.js';
import { Bank, BANK_SIZE, NO_TRAP, REGISTER_NAMES, WINDOWS, type SparcSlots } from './state.js';

const WORD = 4;
const DOUBLEWORD = 8;
const ARGUMENT_REGISTERS = 6;
const LEVEL_MASK = 0xfn;

export abstract class SparcCpu<Slots extends SparcSlots> implements Cpu {
  abstract readonly helpers: Readonly<Record<string, Helper>>;
  abstract readonly interruptsMasked: boolean;
  private file: RegisterFile | undefined;

  constructor(
    protected readonly slots: Slots,
    protected readonly state: CpuState,
    protected readonly host: CpuHost,
  ) {
    this.selectWindow(0);
    state.set(slots.errorTrap, NO_TRAP);
  }

  abstract acceptedInterrupt(): number;
  abstract interruptTrap(level: number): number;
  abstract view(): CpuView;
  protected abstract describeRegisters(): RegisterFile;

  setInterruptLevel(level: number): void {
    this.state.setWord(this.slots.interruptLevel, level);
  }

  registers(): Record<string, bigint> {
    return this.registerFile.read();
  }

  setRegisters(values: Readonly<Record<string, bigint>>): void {
    this.registerFile.write(values);
  }

  callArguments(): bigint[] {
    return this.slots.registers
      .slice(Bank.outs, Bank.outs + ARGUMENT_REGISTERS)
      .map((slot) => this.state.getBig(slot));
  }

  stackPointer(): number {
    return this.state.get(this.slots.registers[Bank.outs + ARGUMENT_REGISTERS]!);
  }

  setCallResult(value: bigint): void {
    this.state.set(this.slots.registers[Bank.outs]!, value);
  }

  save(): SavedState {
    return this.registerFile.save();
  }

  load(part: string, saved: unknown): void {
    this.registerFile.load(part, saved);
  }

  private get registerFile(): RegisterFile {
    return (this.file ??= this.describeRegisters());
  }

  protected commonHelpers(): Record<string, Helper> {
    return {
      pseudoInstruction: (number, trap) => this.runPseudoInstruction(number, trap),
      errorMode: (trap) => {
        this.state.set(this.slots.errorTrap, trap);
        this.host.enterErrorMode();
      },
      checkInterrupts: () => this.host.checkInterrupts(),
      [SPIN_HELPER]: () => this.host.checkSpin(),
    };
  }

  /** Returns `trap` if the board has no such instruction, else 0. */
  private runPseudoInstruction(number: number, trap: number): number {
    const { state, slots } = this;
    const handler = this.host.pseudoInstruction(number);
    if (!handler) return trap;
    const next = state.get(slots.npc);
    state.set(slots.pc, next);
    state.set(slots.npc, next + INSTRUCTION_BYTES);
    handler();
    return 0;
  }

  /** Windows are numbered here as V8 numbers them: a caller's is the next higher. */
  protected get window(): number {
    return this.state.get(this.slots.outsBase) / this.slots.windowBytes;
  }

  protected selectWindow(window: number): void {
    const { state, slots } = this;
    state.set(slots.outsBase, (window % WINDOWS) * slots.windowBytes);
    state.set(slots.insBase, ((window + 1) % WINDOWS) * slots.windowBytes);
  }

  /** `callers` is how many of the windows above `window` hold frames. */
  protected callContext(pc: number, window: number, callers: number): CallContext {
    const bank = (number: number, first: number): bigint[] =>
      Array.from({ length: BANK_SIZE }, (_, i) =>
        this.state.getBig(this.slots.windowRegister((number % WINDOWS) * this.slots.windowBytes, first + i)),
      );
    const frame = (_: unknown, depth: number): RegisterWindow => ({
      locals: bank(window + depth, BANK_SIZE),
      ins: bank(window + depth + 1, 0),
    });
    return { pc, outs: bank(window, 0), windows: Array.from({ length: callers + 1 }, frame) };
  }

  protected positionRegisters(): Registers {
    const { state, slots } = this;
    return { pc: addressRegister(state, slots.pc), npc: addressRegister(state, slots.npc) };
  }

  protected integerRegisters(): Registers {
    const entries = this.slots.registers.map((slot, i) => [
      REGISTER_NAMES[i],
      slotRegister(this.state, slot, i ? -1n : 0n),
    ]);
    return Object.fromEntries(entries);
  }

  protected singleRegisters(): Registers {
    return numbered(
      'f',
      this.slots.singles.map((slot) => slotRegister(this.state, slot)),
    );
  }

  /** What a checkpoint holds of every SPARC, beyond the registers that users see. */
  protected hiddenRegisters(): Registers {
    const { state, slots } = this;
    const windowed = Array.from({ length: WINDOWS * 2 * BANK_SIZE }, (_, i) =>
      slotRegister(state, slots.windowRegister(0, i)),
    );
    return {
      ...numbered('w', windowed),
      interruptLevel: slotRegister(state, slots.interruptLevel, LEVEL_MASK),
      errorTrap: slotRegister(state, slots.errorTrap),
      faultTrap: slotRegister(state, slots.faultTrap),
      faultPc: slotRegister(state, slots.faultPc),
      faultAddress: slotRegister(state, slots.faultAddress),
    };
  }

  /** Reads `size` bytes into `busData`, and returns whether the bus answered. A doubleword may be two accesses. */
  protected readBus(address: number, size: number): boolean {
    const { state, slots } = this;
    const { bus } = this.host;
    const target = size === DOUBLEWORD ? bus.deviceAt(address) : undefined;
    const whole = target?.device.readDoubleword?.(address - target.base);
    if (whole !== undefined) {
      if (whole !== BUS_ERROR) state.set(slots.busData, whole);
      return whole !== BUS_ERROR;
    }
    const high = size === DOUBLEWORD ? bus.read(address, WORD) : 0;
    if (high === BUS_ERROR) return false;
    const low = size === DOUBLEWORD ? bus.read(address + WORD, WORD) : bus.read(address, size as AccessSize);
    state.setWord(slots.busHigh, high);
    state.setWord(slots.busLow, low);
    return low !== BUS_ERROR;
  }

  protected writeBus(address: number, size: number): boolean {
    const { state, slots } = this;
    const { bus } = this.host;
    const low = state.getWord(slots.busLow);
    const unusedBits = 8 * (WORD - size);
    if (size !== DOUBLEWORD)
      return bus.write(address, size as AccessSize, (low << unusedBits) >>> unusedBits);
    const target = bus.deviceAt(address);
    if (target?.device.writeDoubleword) {
      return target.device.writeDoubleword(address - target.base, state.getBig(slots.busData)) !== BUS_ERROR;
    }
    return bus.write(address, WORD, state.get(slots.busHigh)) && bus.write(address + WORD, WORD, low);
  }

  /** Notes a failed access to `busAddress`, and returns its trap. */
  protected fault(trap: number): number {
    const { state, slots } = this;
    state.set(slots.faultTrap, trap);
    state.set(slots.faultPc, state.getBig(slots.pc));
    state.set(slots.faultAddress, state.getBig(slots.busAddress));
    return trap;
  }

  protected lastFault(): TrapRecord | undefined {
    const { state, slots } = this;
    const type = state.get(slots.faultTrap);
    return type
      ? { type, pc: this.addressIn(slots.faultPc), address: this.addressIn(slots.faultAddress) }
      : undefined;
  }

  protected addressIn(slot: Slot): number | bigint {
    const address = this.state.get(slot);
    return Number.isSafeInteger(address) ? address : this.state.getBig(slot);
  }

  protected trapRecord(type: number, pc: number | bigint): TrapRecord {
    const fault = this.lastFault();
    return fault?.type === type && fault.pc === pc ? fault : { type, pc };
  }
}
