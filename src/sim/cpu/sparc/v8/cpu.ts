/** The host's side of a V7 or V8 CPU. */
import type { CpuView } from '../../../debug/guest-view.js';
import type { CpuHost, CpuState, Helper } from '../../../engine/cpu.js';
import { SparcCpu } from '../base-cpu.js';
import { readBits, writeBits } from '../condition-codes.js';
import { Ftt, readFsr, writeFsr } from '../fpu/fsr.js';
import { SoftwareFpu } from '../fpu/software-fpu.js';
import type { V8Model } from '../models.js';
import { RegisterFile, slotRegister, type Register, type Registers } from '../register-file.js';
import { BANK_SIZE, NO_TRAP, WINDOWS } from '../state.js';
import { Asi, SPECIAL_ASIS } from './address-spaces.js';
import { fpopsOf, slots } from './instruction-set.js';
import * as v8 from './state.js';
import { Asr17, Psr, Trap, type V8Slots } from './state.js';

const STATE_VERSION = 1;

/** The system registers in ASI 2. */
const Cache = {
  controlAddress: 0x0,
  /** Both caches and snooping on, with burst fetch. */
  controlReset: 0x0081_000f,
  /** The flush bits act at once, and read as 0. */
  controlWritable: 0x0081_003f,
  configurationAddresses: [0x8, 0xc],
  /** One way of 1 KiB, with snooping. */
  configuration: 0x0800_0000,
};

export class V8Cpu extends SparcCpu<V8Slots> {
  readonly helpers: Readonly<Record<string, Helper>>;

  constructor(
    private readonly model: V8Model,
    index: number,
    state: CpuState,
    host: CpuHost,
  ) {
    super(slots, state, host);
    state.set(slots.psr, Psr.s);
    state.set(slots.asr17, Asr17.reset | (index << Asr17.indexShift));
    state.set(slots.cacheControl, Cache.controlReset);
    state.set(slots.openTrap, NO_TRAP);
    writeFsr(state, slots, model.fpuVersion, 0);

    const fpu = new SoftwareFpu(state, slots, fpopsOf(model));
    this.helpers = {
      ...this.commonHelpers(),
      load: (size, asi) => this.access(size, asi, false),
      store: (size, asi) => this.access(size, asi, true),
      fpop: (word) => fpu.execute(word) && Trap.fpException,
      emptyQueue: () => fpu.setTrapType(Ftt.sequenceError) && Trap.fpException,
      powerDown: () => host.powerDown(),
    };
  }

  get interruptsMasked(): boolean {
    const psr = this.state.get(slots.psr);
    return !(psr & Psr.et) || (psr & Psr.pil) === Psr.pil;
  }

  acceptedInterrupt(): number {
    const level = this.state.getWord(slots.interruptLevel);
    if (level === 0) return 0;
    const psr = this.state.getWord(slots.psr);
    const isUnmasked = level > (psr & Psr.pil) >>> v8.PIL_SHIFT || level === v8.NON_MASKABLE;
    return psr & Psr.et && isUnmasked ? level : 0;
  }

  interruptTrap(level: number): number {
    return v8.FIRST_INTERRUPT + level;
  }

  view(): CpuView {
    const { state } = this;
    const pc = state.get(slots.pc);
    const common = { registers: this.registers(), lastFault: this.lastFault() };
    const here = { ...common, context: this.contextAt(pc, this.window) };
    const errorTrap = state.get(slots.errorTrap);
    const finalTrap = errorTrap === NO_TRAP ? undefined : this.trapRecord(errorTrap, pc);
    const inHandler = !(state.get(slots.psr) & Psr.et) && state.get(slots.openTrap) !== NO_TRAP;
    if (!inHandler) return { ...here, firstTrap: finalTrap };
    const firstTrap = this.trapRecord(state.get(slots.openTrap), state.get(slots.openTrapPc));
    const window = state.get(slots.openTrapBase) / slots.windowBytes;
    const context = this.contextAt(Number(firstTrap.pc), window, firstTrap.type);
    return { ...common, context, firstTrap, finalTrap };
  }

  protected describeRegisters(): RegisterFile {
    const { state, model } = this;
    const fsr: Register = {
      bits: 32,
      get: () => BigInt(readFsr(state, slots)),
      set: (value) => writeFsr(state, slots, model.fpuVersion, Number(value)),
    };
    const control: Registers = {
      ...this.positionRegisters(),
      psr: this.psrRegister(),
      wim: slotRegister(state, slots.wim, BigInt(2 ** WINDOWS - 1)),
      tbr: slotRegister(state, slots.tbr, BigInt(-1 << v8.TT_SHIFT)),
      y: slotRegister(state, slots.y),
      fsr,
      ...(model.leon3 && { asr17: slotRegister(state, slots.asr17) }),
    };
    const integers = this.integerRegisters();
    const saved = {
      ...control,
      ...Object.fromEntries(Object.entries(integers).slice(1, BANK_SIZE)),
      ...this.singleRegisters(),
      ...this.hiddenRegisters(),
      cacheControl: slotRegister(state, slots.cacheControl),
      openTrap: slotRegister(state, slots.openTrap),
      openTrapPc: slotRegister(state, slots.openTrapPc),
      openTrapBase: slotRegister(state, slots.openTrapBase, BigInt((WINDOWS - 1) * slots.windowBytes)),
    };
    return new RegisterFile({ ...control, ...integers, ...this.singleRegisters() }, saved, STATE_VERSION);
  }

  private psrRegister(): Register {
    const { state } = this;
    return {
      bits: 32,
      get: () => {
        const fixed = (this.model.psrId << v8.ID_SHIFT) | (readBits(state, slots) << v8.ICC_SHIFT);
        return BigInt((fixed | state.get(slots.psr) | this.window) >>> 0);
      },
      set: (big) => {
        const value = Number(big);
        state.set(slots.psr, value & v8.PSR_CONTROL);
        writeBits(state, slots, (value >>> v8.ICC_SHIFT) & v8.ICC_MASK);
        this.selectWindow(value & Psr.cwp);
      },
      refuse: (value) =>
        (Number(value) & Psr.cwp) < WINDOWS ? undefined : `its CWP must be below ${WINDOWS}`,
    };
  }

  private contextAt(pc: number, window: number, trap?: number): CpuView['context'] {
    // These handlers move the WIM before they move the window, but the trap itself tells what is in the CPU.
    if (trap === Trap.windowOverflow) return this.callContext(pc, window, WINDOWS - 2);
    if (trap === Trap.windowUnderflow) return this.callContext(pc, window, 0);
    const wim = this.state.get(slots.wim);
    let callers = 0;
    while (callers < WINDOWS - 2 && !((wim >>> ((window + callers + 1) % WINDOWS)) & 1)) callers++;
    return this.callContext(pc, window, callers);
  }

  /** Returns a trap, or 0. */
  private access(size: number, asi: number, isStore: boolean): number {
    const address = this.state.getWord(slots.busAddress);
    if (address & (size - 1)) return this.fault(Trap.memAddressNotAligned);
    if (asi !== Asi.userData && SPECIAL_ASIS.includes(asi)) {
      this.accessSpecial(asi, address, isStore);
      return 0;
    }
    const answered = isStore ? this.writeBus(address, size) : this.readBus(address, size);
    return answered ? 0 : this.fault(Trap.dataAccessException);
  }

  private accessSpecial(asi: number, address: number, isStore: boolean): void {
    const { state } = this;
    const isSystem = this.model.leon3 && asi === Asi.systemRegisters;
    const isControl = isSystem && address === Cache.controlAddress;
    if (isStore) {
      if (isControl) state.set(slots.cacheControl, state.get(slots.busLow) & Cache.controlWritable);
      return;
    }
    const isConfiguration = isSystem && Cache.configurationAddresses.includes(address);
    state.set(
      slots.busData,
      isControl ? state.get(slots.cacheControl) : isConfiguration ? Cache.configuration : 0,
    );
  }
}
