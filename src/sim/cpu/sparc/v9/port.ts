/** V9's part of the executive's port. Tasks run at trap level 0, with the first set of globals. */
import type { TaskContext } from '../../../debug/kernel-view.js';
import type { Cpu, CpuState } from '../../../engine/cpu.js';
import type { Trap as TrapEntry } from '../../../kernel/port.js';
import { at, SparcPort } from '../port.js';
import { WINDOWS } from '../state.js';
import {
  FIRST_INTERRUPT,
  FPRS_FEF,
  MAX_PIL,
  Pstate,
  slots,
  STACK_BIAS,
  Trap,
  Tstate,
  WINDOW_MASK,
} from './state.js';
import { ALL_FREE } from './windows.js';

const PIL = at(slots.pil);
const PSTATE = at(slots.pstate);
const TL = at(slots.tl);
const TASK_PSTATE = Pstate.priv | Pstate.pef | Pstate.ie;
/** What a task may have changed of PSTATE. */
const KEPT_PSTATE = TASK_PSTATE | Pstate.am | Pstate.mm | Pstate.tle | Pstate.cle;
const { pstate, pil, asi, fef, cansave, canrestore, cleanwin, otherwin, wstate, gsr } = slots;
const ABI = {
  stackAlignment: 16,
  stackBias: STACK_BIAS,
  frameBytes: 176,
  controls: [pstate, pil, asi, fef, cansave, canrestore, cleanwin, otherwin, wstate],
  floatControls: [gsr],
};
/** RTEMS adds this to the type of a synchronous trap. */
const SYNCHRONOUS = 0x200;

export class V9Port extends SparcPort {
  readonly alwaysUsesFpu = true;

  constructor(buffer: ArrayBuffer, createCpu: (state: CpuState) => Cpu) {
    super(slots, ABI, buffer, createCpu);
  }

  get level(): number {
    return this.live[PIL]!;
  }

  set level(level: number) {
    this.live[PIL] = level;
  }

  /** After a fault in a window handler, that is the state before the window trap. */
  leaveTrap(): TrapEntry {
    const { live } = this;
    const tl = live[TL]!;
    const type = live[at(slots.trapStack('tt', tl))]!;
    const tstate = live[at(slots.trapStack('tstate', 1))]!;
    const [tpc, tnpc] = [at(slots.trapStack('tpc', 1)), at(slots.trapStack('tnpc', 1))];
    live.copyWithin(at(slots.pc), tpc, tpc + 2);
    live.copyWithin(at(slots.npc), tnpc, tnpc + 2);
    live[PSTATE] = (tstate >> Tstate.pstate) & KEPT_PSTATE;
    live[TL] = 0;
    live[at(slots.globalsBase)] = 0;
    this.selectWindow(live, -tstate & WINDOW_MASK);
    const isInterrupt = type > FIRST_INTERRUPT && type <= FIRST_INTERRUPT + MAX_PIL;
    return {
      type,
      level: isInterrupt ? type - FIRST_INTERRUPT : 0,
      vector: isInterrupt ? type : type + SYNCHRONOUS,
      fpuDisabled: type === Trap.fpDisabled,
      nested: tl !== 1,
    };
  }

  protected prepare(state: Int32Array, level: number): void {
    state[PSTATE] = TASK_PSTATE;
    state[PIL] = level;
    state[at(fef)] = FPRS_FEF;
    state[at(cansave)] = ALL_FREE;
    state[at(cleanwin)] = WINDOWS - 1;
  }

  protected enterSupervisor(): void {
    this.live[PSTATE] = TASK_PSTATE;
    this.live[at(fef)] = FPRS_FEF;
  }

  protected frameState(registers: TaskContext['registers']): [bigint, bigint] {
    const field = (name: 'ccr' | 'asi' | 'pstate'): bigint => registers[name]! << BigInt(Tstate[name]);
    return [field('ccr') | field('asi') | field('pstate') | registers.cwp!, registers.canrestore!];
  }
}
