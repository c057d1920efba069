/** Puts the probes on a board from which its timeline is made. */
import type { Board } from '../../board.js';
import { GuestMemory } from '../../debug/guest-memory.js';
import { MAX_WATCHED_TASKS } from '../limits.js';
import type { Program } from '../program.js';
import { type KernelKind, type KernelListener, watchKernel } from './kernel-watch.js';
import { Scheduling } from './scheduling.js';
import type { SpanSink } from './spans.js';

/** Measure from each entry of this interrupt until a CPU reaches this symbol. */
export interface ResponseSpec {
  interrupt: number;
  symbol: string;
}

/** In both architectures, an interrupt's level is the low four bits of its trap type. */
const LEVEL_MASK = 0xf;
const PSR_PIL_SHIFT = 8;

export const levelOf = (trapType: number): number => trapType & LEVEL_MASK;

export class Monitor {
  readonly kernel: KernelKind | undefined;
  private readonly scheduling: Scheduling;
  /** Each with the cycle of the earliest interrupt that has had no response. */
  private readonly responses: { spec: ResponseSpec; start?: number }[];

  constructor(
    private readonly board: Board,
    private readonly program: Program,
    responses: readonly ResponseSpec[],
    private readonly emit: SpanSink,
  ) {
    const scheduling = new Scheduling(board.config.cpus, board.moment.cycle, (span) => {
      // The executive always dispatches. What looks like a lapse is the time that it charges for the switch.
      const isCharge = this.kernel === 'executive' && span.kind === 'inversion' && span.cause === 'notDispatched';
      if (!isCharge) emit(span);
    });
    this.scheduling = scheduling;
    const distinct = new Map(
      responses.map(({ interrupt, symbol }) => [`${interrupt} ${symbol}`, { interrupt, symbol }]),
    );
    this.responses = Array.from(distinct.values(), (spec) => ({ spec }));
    for (const response of this.responses) {
      board.probes.onAddress(program.addressOf(response.spec.symbol), () => this.respond(response, false));
    }
    const listener: Required<KernelListener> = {
      changed: (...event) => scheduling.changed(...event),
      switched: (...event) => scheduling.switched(...event),
      section: (...event) => scheduling.section(...event),
      interrupt: (...event) => this.interrupt(...event),
      ended: (cycle) => scheduling.ended(cycle),
    };
    this.kernel = watchKernel(board, program, listener);
    this.watchCpus();
  }

  get warning(): string | undefined {
    return this.scheduling.overflowed ? `Only ${MAX_WATCHED_TASKS} tasks at a time are followed.` : undefined;
  }

  /** Emits the spans that are still open. */
  finish(): void {
    this.scheduling.ended(this.board.moment.cycle);
    for (const response of this.responses) this.respond(response, true);
  }

  private interrupt(cycle: number, cpu: number, interrupt: number, entered: boolean): void {
    this.scheduling.interrupt(cycle, cpu, interrupt, entered);
    for (const response of entered ? this.responses : []) {
      if (response.spec.interrupt === interrupt) response.start ??= cycle;
    }
  }

  private respond(response: Monitor['responses'][number], unfinished: boolean): void {
    const { spec, start } = response;
    if (start === undefined) return;
    response.start = undefined;
    this.emit({
      kind: 'response',
      ...spec,
      start,
      end: this.board.moment.cycle,
      ...(unfinished && { unfinished }),
    });
  }

  private watchCpus(): void {
    const { board, scheduling } = this;
    const { disassembler } = this.program;
    const memory = new GuestMemory(board.view());
    /** By CPU: the levels being served, the trap instruction being handled, and the vector just entered. */
    const cpus = Array.from({ length: board.config.cpus }, () => ({
      levels: [] as number[],
      trapPc: undefined as number | undefined,
      vector: undefined as number | undefined,
    }));

    board.probes.onTrap(({ cpu, type, pc, interrupt }) => {
      const state = cpus[cpu]!;
      state.trapPc = !interrupt && disassembler.isTrap(memory.u32(pc) ?? 0) ? pc : undefined;
      state.vector = interrupt ? Number(board.registers(cpu).pc) : undefined;
      // The executive tells of its interrupts itself.
      if (!interrupt || this.kernel === 'executive') return;
      state.levels.push(levelOf(type));
      this.interrupt(board.moment.cycle, cpu, levelOf(type), true);
    });
    board.probes.onInterruptMask(({ cpu, pc, masked }) => {
      const { cycle } = board.moment;
      const state = cpus[cpu]!;
      const { levels, trapPc, vector } = state;
      state.vector = undefined;
      // A kernel boots with interrupts off, and that is no critical section.
      if (masked && this.kernel && !scheduling.hasTask(cpu)) return;
      // A section that an interrupt opens belongs to its handler, not to the code that it happened to hit.
      if (masked) return scheduling.section(cycle, cpu, 'interruptsOff', true, vector ?? pc);
      // RTEMS enables interrupts by a trap. Its handler's line would say nothing.
      const returns = disassembler.control(memory.u32(pc) ?? 0) === 'trap-return';
      scheduling.section(cycle, cpu, 'interruptsOff', false, returns ? (trapPc ?? pc) : pc);
      // An interrupt's service has ended when the CPU would take that level again.
      const accepted = levels.length > 0 ? this.priorityLevel(cpu) : Infinity;
      while (levels.length > 0 && levels.at(-1)! > accepted) this.interrupt(cycle, cpu, levels.pop()!, false);
    });
  }

  private priorityLevel(cpu: number): number {
    const { psr, pil } = this.board.registers(cpu);
    return pil === undefined ? (Number(psr) >> PSR_PIL_SHIFT) & LEVEL_MASK : Number(pil);
  }
}
