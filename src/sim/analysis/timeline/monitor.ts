/** Puts the probes on a board from which its timeline is made. */
import type { Board } from '../../board.js';
import { MAX_WATCHED_TASKS } from '../limits.js';
import type { Program } from '../program.js';
import { watchInterrupts } from './interrupt-watch.js';
import { type KernelKind, type KernelListener, watchKernel } from './kernel-watch.js';
import { Scheduling } from './scheduling.js';
import type { SpanSink } from './spans.js';

/** Measure from each entry of this interrupt until a CPU reaches this symbol. */
export interface ResponseSpec {
  interrupt: number;
  symbol: string;
}

export class Monitor {
  readonly kernel: KernelKind | undefined;
  private readonly scheduling: Scheduling;
  /** Each with the cycle of the earliest interrupt that has had no response. */
  private readonly responses: { spec: ResponseSpec; address: number; start?: number }[];

  constructor(
    private readonly board: Board,
    program: Program,
    responses: readonly ResponseSpec[],
    private readonly emit: SpanSink,
  ) {
    const scheduling = new Scheduling(board.config.cpus, board.moment.cycle, (span) => {
      // The executive always dispatches. What looks like a lapse is the time that it charges for the switch.
      const isCharge =
        this.kernel === 'executive' && span.kind === 'inversion' && span.cause === 'notDispatched';
      if (!isCharge) emit(span);
    });
    this.scheduling = scheduling;
    const distinct = new Map(
      responses.map(({ interrupt, symbol }) => [`${interrupt} ${symbol}`, { interrupt, symbol }]),
    );
    this.responses = Array.from(distinct.values(), (spec) => ({
      spec,
      address: program.addressOf(spec.symbol),
    }));
    for (const response of this.responses) {
      board.probes.onAddress(response.address, () => this.respond(response, false));
    }
    const listener: Required<KernelListener> = {
      changed: (...event) => scheduling.changed(...event),
      switched: (...event) => scheduling.switched(...event),
      section: (...event) => scheduling.section(...event),
      interrupt: (...event) => this.interrupt(...event),
      spread: () => scheduling.spread(),
      ended: (cycle) => scheduling.ended(cycle),
    };
    this.kernel = watchKernel(board, program, listener);
    watchInterrupts(board, program, listener, {
      // The executive tells of its interrupts itself.
      tellsOfInterrupts: this.kernel !== 'executive',
      // A kernel boots with interrupts off, and that is no critical section.
      isBooting: (cpu) => this.kernel !== undefined && !scheduling.hasTask(cpu),
    });
  }

  get warning(): string | undefined {
    return this.scheduling.overflowed ? `Only ${MAX_WATCHED_TASKS} tasks at a time are followed.` : undefined;
  }

  /** Emits the spans that are still open. */
  finish(): void {
    this.scheduling.ended(this.board.moment.cycle);
    // A run that broke its budget ends at the symbol, before a replay's probe would hear of it.
    const { nextPc } = this.board.probes;
    for (const response of this.responses) this.respond(response, response.address !== nextPc);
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
}
