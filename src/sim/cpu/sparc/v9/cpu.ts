/** The host's side of a V9 CPU. */
import type { CpuView, TrapRecord } from '../../../debug/guest-view.js';
import type { CpuHost, CpuState, Helper } from '../../../engine/cpu.js';
import type { InterruptController } from '../../../engine/device.js';
import { i32 } from '../../../engine/ir/value.js';
import { SparcCpu } from '../base-cpu.js';
import { Ftt, writeFsr } from '../fpu/fsr.js';
import { V9_FPOPS } from '../fpu/operations.js';
import { SoftwareFpu } from '../fpu/software-fpu.js';
import type { V9Model } from '../models.js';
import { RegisterFile } from '../register-file.js';
import { NO_TRAP } from '../state.js';
import { MemoryUnit } from './memory-unit.js';
import * as named from './registers.js';
import { FIRST_INTERRUPT, MAX_PIL, Pstate, slots, Trap, WINDOW_MASK, type V9Slots } from './state.js';
import { Timers } from './timers.js';
import { mirrorWindow } from './traps.js';
import { runVis } from './vis-operations.js';
import { ALL_FREE } from './windows.js';

const STATE_VERSION = 1;

const mirror = (window: number): number => mirrorWindow(i32(window)).known!;

function floatTrap(ftt: number): number {
  return ftt && (ftt === Ftt.ieee754Exception ? Trap.fpExceptionIeee754 : Trap.fpExceptionOther);
}

export class V9Cpu extends SparcCpu<V9Slots> {
  readonly helpers: Readonly<Record<string, Helper>>;
  /** Line n sets bit n of SOFTINT, and the handler clears it. */
  readonly interrupts: InterruptController = {
    raise: (line) => this.timers.raise(line >= 1 && line <= MAX_PIL ? 1 << line : 0),
    acknowledge: () => {},
  };
  private readonly timers: Timers;

  constructor(
    private readonly model: V9Model,
    index: number,
    state: CpuState,
    host: CpuHost,
  ) {
    super(slots, state, host);
    state.set(slots.pstate, Pstate.priv);
    writeFsr(state, slots, model.fpuVersion, 0);
    this.timers = new Timers(index, state, host);

    const fpu = new SoftwareFpu(state, slots, V9_FPOPS);
    const memory = new MemoryUnit(state, fpu, (address, size, isStore) =>
      isStore ? this.writeBus(address, size) : this.readBus(address, size),
    );
    const noted = (trap: number): number => trap && this.fault(trap);
    this.helpers = {
      ...this.commonHelpers(),
      load: (size, asi) => noted(memory.access(size, asi, false)),
      store: (size, asi) => noted(memory.access(size, asi, true)),
      transferFloats: (word, asi) => noted(memory.transferFloats(word, asi)),
      fpop: (word) => floatTrap(fpu.execute(word)),
      badFloatRegister: () => floatTrap(fpu.setTrapType(Ftt.invalidFpRegister)),
      vis: (word) => runVis(state, fpu, word),
      readTimer: (asr) => this.timers.refuses(asr, false) || state.set(slots.busData, this.timers.read(asr)),
      writeTimer: (asr) =>
        this.timers.refuses(asr, true) || this.timers.write(asr, state.getBig(slots.busData)),
    };
  }

  get interruptsMasked(): boolean {
    return !(this.state.get(slots.pstate) & Pstate.ie) || this.state.get(slots.pil) === MAX_PIL;
  }

  onEvent(tag: number): void {
    this.timers.onEvent(tag);
  }

  acceptedInterrupt(): number {
    const { state } = this;
    const level = state.get(slots.interruptLevel);
    return state.get(slots.pstate) & Pstate.ie && level > state.get(slots.pil) ? level : 0;
  }

  interruptTrap(level: number): number {
    return FIRST_INTERRUPT + level;
  }

  /** Inside a trap handler, the first trap is the one at level 1. */
  view(): CpuView {
    const { state } = this;
    const [pc, tl, errorTrap] = [state.get(slots.pc), state.get(slots.tl), state.get(slots.errorTrap)];
    const callers = Math.min(state.get(slots.canrestore), ALL_FREE);
    const common = { registers: this.registers(), lastFault: this.lastFault() };
    const stacked = (level: number): TrapRecord =>
      this.trapRecord(state.get(slots.trapStack('tt', level)), this.addressIn(slots.trapStack('tpc', level)));
    const fatal = errorTrap === NO_TRAP ? undefined : this.trapRecord(errorTrap, this.addressIn(slots.pc));
    // Software may have raised TL without any trap.
    const level = Array.from({ length: tl }, (_, i) => i + 1).find(
      (candidate) => stacked(candidate).type !== 0,
    );
    if (!level) return { ...common, context: this.callContext(pc, this.window, callers), firstTrap: fatal };

    const firstTrap = stacked(level);
    const window = mirror(Number(BigInt.asUintN(32, state.getBig(slots.trapStack('tstate', level)))));
    const finalTrap = fatal ?? (tl > level ? stacked(tl) : undefined);
    return {
      ...common,
      context: this.callContext(Number(firstTrap.pc), window, callers),
      firstTrap,
      finalTrap,
    };
  }

  protected describeRegisters(): RegisterFile {
    const { state, model } = this;
    const control = {
      ...this.positionRegisters(),
      cwp: named.small(
        WINDOW_MASK,
        () => mirror(this.window),
        (cwp) => this.selectWindow(mirror(cwp)),
      ),
      ...named.controlRegisters(state, model),
    };
    const rest = {
      ...this.singleRegisters(),
      ...named.upperDoubles(state),
      ...named.trapStackRegisters(state, model),
    };
    const visible = { ...control, ...named.timerRegisters(this.timers), ...this.integerRegisters(), ...rest };
    const saved = { ...control, ...rest, ...this.hiddenRegisters(), ...named.hiddenV9Registers(state) };
    return new RegisterFile(visible, saved, STATE_VERSION);
  }
}
