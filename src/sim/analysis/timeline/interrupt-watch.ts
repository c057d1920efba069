/** What the CPUs themselves show: the service of interrupts, and the spans with interrupts off. */
import type { Board } from '../../board.js';
import { GuestMemory } from '../../debug/guest-memory.js';
import { SparcCode } from '../../debug/sparc-code.js';
import type { Program } from '../program.js';
import { entry } from '../work.js';
import type { KernelListener, Site } from './kernel-watch.js';

interface Setting {
  readonly tellsOfInterrupts: boolean;
  isBooting(cpu: number): boolean;
}

interface CpuState {
  /** The interrupts that are being served. */
  readonly levels: number[];
  /** The trap instruction whose handler is running. */
  trapPc?: number;
  /** The entry of the trap table to which an interrupt has just led. */
  vector?: number;
}

/** In both architectures, an interrupt's level is the low four bits of its trap type. */
const LEVEL_MASK = 0xf;
const PSR_PIL_SHIFT = 8;
const MAX_HELPER_BYTES = 128;
const MAX_REMEMBERED_SITES = 65_536;

export function watchInterrupts(
  board: Board,
  { disassembler, image }: Program,
  listener: Required<KernelListener>,
  setting: Setting,
): void {
  const memory = new GuestMemory(board.view());
  const code = new SparcCode(memory);
  const wordAt = (pc: number): number => memory.u32(pc) ?? 0;
  const cpus: CpuState[] = Array.from({ length: board.config.cpus }, () => ({ levels: [] }));
  const inHelper = new Map<number, boolean>();

  function isInHelper(pc: number): boolean {
    const start = image.symbols.at(pc)?.address ?? -Infinity;
    const isMeant = disassembler.isTrap(wordAt(pc)) || disassembler.text(wordAt(pc), pc).startsWith('wr');
    return isMeant && pc - start <= MAX_HELPER_BYTES && code.opensFrameBetween(start, pc) === false;
  }

  /** @param inHandler A V8 trap has moved on by a window, so the return address is in `%i7`. */
  function siteOf(cpu: number, pc: number, inHandler: boolean): Site {
    if (inHelper.size === MAX_REMEMBERED_SITES) inHelper.clear();
    if (!entry(inHelper, pc, () => isInHelper(pc))) return { pc };
    const caller = Number(board.registers(cpu)[inHandler && memory.wordBytes === 4 ? 'i7' : 'o7']);
    return code.callTarget(caller) === image.symbols.at(pc)?.address ? { pc, caller } : { pc };
  }

  function priorityLevel(cpu: number): number {
    const { psr, pil } = board.registers(cpu);
    return pil === undefined ? (Number(psr) >> PSR_PIL_SHIFT) & LEVEL_MASK : Number(pil);
  }

  board.probes.onTrap(({ cpu, type, pc, interrupt }) => {
    const state = cpus[cpu]!;
    state.trapPc = !interrupt && disassembler.isTrap(wordAt(pc)) ? pc : undefined;
    state.vector = interrupt ? Number(board.registers(cpu).pc) : undefined;
    if (!interrupt || !setting.tellsOfInterrupts) return;
    // A level that is taken again has been left, in whatever way.
    leave(cpu, (type & LEVEL_MASK) - 1);
    state.levels.push(type & LEVEL_MASK);
    listener.interrupt(board.moment.cycle, cpu, type & LEVEL_MASK, true);
  });

  /** An interrupt's service has ended when the CPU would take that level again. */
  function leave(cpu: number, priority: number): void {
    const { levels } = cpus[cpu]!;
    while ((levels.at(-1) ?? -Infinity) > priority)
      listener.interrupt(board.moment.cycle, cpu, levels.pop()!, false);
  }

  board.probes.onInterruptMask(({ cpu, pc, masked }) => {
    const { cycle } = board.moment;
    const state = cpus[cpu]!;
    const { levels, trapPc, vector } = state;
    state.vector = undefined;
    if (masked) {
      if (setting.isBooting(cpu)) return;
      // A section that an interrupt opens belongs to its handler, not to the code that it happened to hit.
      const site = vector === undefined ? siteOf(cpu, pc, disassembler.isTrap(wordAt(pc))) : { pc: vector };
      return listener.section(cycle, cpu, 'interruptsOff', true, site);
    }
    // RTEMS enables interrupts by a trap. Its handler's line would say nothing.
    const returns = disassembler.control(wordAt(pc)) === 'trap-return';
    listener.section(cycle, cpu, 'interruptsOff', false, siteOf(cpu, returns ? (trapPc ?? pc) : pc, false));
    if (levels.length > 0) leave(cpu, priorityLevel(cpu));
  });
}
