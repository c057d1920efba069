/** V8's part of the executive's port. */
import type { TaskContext } from '../../../debug/kernel-view.js';
import type { Cpu, CpuState } from '../../../engine/cpu.js';
import { INSTRUCTION_BYTES } from '../../../engine/layout.js';
import type { Trap as TrapEntry } from '../../../kernel/port.js';
import { at, SparcPort } from '../port.js';
import { WINDOWS } from '../state.js';
import { slots } from './instruction-set.js';
import { FIRST_INTERRUPT, NON_MASKABLE, PIL_SHIFT, Psr, Trap, TT_MASK, TT_SHIFT } from './state.js';

const PSR = at(slots.psr);
const ABI = {
  stackAlignment: 8,
  stackBias: 0,
  frameBytes: 96,
  controls: [slots.psr, slots.wim],
  floatControls: [],
};
/** RTEMS adds this to the type of a synchronous trap. */
const SYNCHRONOUS = 0x100;
/** The locals in which a trap leaves its position. */
const Local = { pc: 1, npc: 2 } as const;

export class V8Port extends SparcPort {
  readonly alwaysUsesFpu = false;

  constructor(buffer: ArrayBuffer, createCpu: (state: CpuState) => Cpu) {
    super(slots, ABI, buffer, createCpu);
  }

  get level(): number {
    return (this.live[PSR]! & Psr.pil) >> PIL_SHIFT;
  }

  set level(level: number) {
    this.live[PSR] = (this.live[PSR]! & ~Psr.pil) | (level << PIL_SHIFT);
  }

  leaveTrap(): TrapEntry {
    const { live } = this;
    const type = (live[at(slots.tbr)]! >> TT_SHIFT) & TT_MASK;
    const psr = live[PSR]!;
    live[at(slots.pc)] = live[this.local(Local.pc)]! & -INSTRUCTION_BYTES;
    live[at(slots.npc)] = live[this.local(Local.npc)]! & -INSTRUCTION_BYTES;
    live[PSR] = (psr & ~Psr.s) | Psr.et | (psr & Psr.ps ? Psr.s : 0);
    this.selectWindow(live, live[at(slots.insBase)]! / slots.windowBytes);
    const isInterrupt = type > FIRST_INTERRUPT && type <= FIRST_INTERRUPT + NON_MASKABLE;
    return {
      type,
      level: isInterrupt ? type - FIRST_INTERRUPT : 0,
      vector: isInterrupt ? type : type + SYNCHRONOUS,
      fpuDisabled: type === Trap.fpDisabled,
      nested: false,
    };
  }

  protected prepare(state: Int32Array, level: number, usesFpu: boolean): void {
    state[PSR] = Psr.s | Psr.ps | Psr.et | (level << PIL_SHIFT) | (usesFpu ? Psr.ef : 0);
    // Window 0 has no caller.
    state[at(slots.wim)] = 1 << 1;
  }

  protected enterSupervisor(allowFpu: boolean): void {
    this.live[PSR] = (this.live[PSR]! | Psr.s | Psr.et) & (allowFpu ? ~0 : ~Psr.ef);
  }

  /** RTEMS records the PSR that the trap's handler reads. */
  protected frameState({ psr, wim }: TaskContext['registers']): [bigint, bigint] {
    const trapped = Number(psr);
    const window = ((trapped & Psr.cwp) + WINDOWS - 1) % WINDOWS;
    return [BigInt(((trapped & ~(Psr.cwp | Psr.et)) | Psr.s | window) >>> 0), wim!];
  }
}
