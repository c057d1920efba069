/** Holds spans to a latency budget. */
import type { Board } from '../../board.js';
import { printable } from '../../debug/printable.js';
import { BadInput } from '../../errors.js';
import { fitsGlob } from '../glob.js';
import type { Program } from '../program.js';
import { entry } from '../work.js';
import { Describer, taskLabel, taskRef } from './describe.js';
import { NO_KERNEL } from './kernel-watch.js';
import { Monitor, type ResponseSpec } from './monitor.js';
import { duration, explainInversion, explainShare, instant, place } from './prose.js';
import type { Span } from './spans.js';

export interface LatencyBudget {
  /** By a pattern of task names, or a task's id: from becoming ready until running. */
  wakeUpNs?: Record<string, number>;
  interruptsOffNs?: number;
  dispatchOffNs?: number;
  inversionNs?: number;
  responses?: (ResponseSpec & { ns: number })[];
}

const SECTIONS = { interruptsOff: 'Interrupts were off', dispatchOff: 'Dispatch was off' };
const SHARES_TOLD = 3;
const MAX_REMEMBERED_NAMES = 4096;

export class BudgetJudge {
  /** The first span that broke the budget. */
  failure: string | undefined;
  /** The parts of the budget that nothing has been measured against. A misspelt name must not pass. */
  private readonly untried = new Map<unknown, string>();
  private readonly wakeUpLimits = new Map<string, number>();

  constructor(
    private readonly budget: LatencyBudget,
    private readonly describer: Describer,
  ) {
    for (const pattern of Object.keys(budget.wakeUpNs ?? {})) {
      this.untried.set(pattern, `no task that matches ${JSON.stringify(printable(pattern))} was woken`);
    }
    for (const response of budget.responses ?? []) {
      this.untried.set(response, `interrupt ${response.interrupt} never came`);
    }
  }

  /** Throws `BadInput` for a budget that this image cannot be held to. */
  requireMeasurable({ kernel }: Monitor): void {
    const { wakeUpNs, dispatchOffNs, inversionNs } = this.budget;
    if (kernel || (wakeUpNs ?? dispatchOffNs ?? inversionNs) === undefined) return;
    throw new BadInput(`${NO_KERNEL} Give a budget for interrupts only: their response, or their time off.`);
  }

  check(span: Span): void {
    if (this.failure) return;
    const limit = this.limitFor(span);
    if (limit === undefined) return;
    const { startNs, durationNs } = this.describer.interval(span);
    if (durationNs <= limit) return;
    this.failure = `The latency budget of ${duration(limit)} was broken from ${instant(startNs)} on. ${this.explain(span)}.`;
  }

  /** After the last span. */
  finish(): string | undefined {
    const [untried] = this.untried.values();
    return this.failure ?? (untried && `The latency budget could not be checked: ${untried}.`);
  }

  private limitFor(span: Span): number | undefined {
    const { budget } = this;
    switch (span.kind) {
      case 'interruptsOff':
      case 'dispatchOff':
        // A guest ends with both off.
        return span.unfinished ? undefined : budget[`${span.kind}Ns`];
      case 'inversion':
        return budget.inversionNs;
      case 'wakeUp': {
        const task = taskRef(span.task);
        if (this.wakeUpLimits.size === MAX_REMEMBERED_NAMES) this.wakeUpLimits.clear();
        return entry(this.wakeUpLimits, `${task.id} ${task.name}`, () => {
          const limits = Object.entries(budget.wakeUpNs ?? {});
          const own = limits.filter(([pattern]) => pattern === task.id || fitsGlob(pattern, taskLabel(task)));
          for (const [pattern] of own) this.untried.delete(pattern);
          return Math.min(...own.map(([, ns]) => ns));
        });
      }
      case 'response': {
        const own =
          budget.responses?.filter((it) => it.interrupt === span.interrupt && it.symbol === span.symbol) ??
          [];
        for (const response of own) this.untried.delete(response);
        return Math.min(...own.map(({ ns }) => ns));
      }
      default:
        return undefined;
    }
  }

  private explain(span: Span): string {
    const { describer } = this;
    const taken = duration(describer.interval(span).durationNs);
    switch (span.kind) {
      case 'wakeUp': {
        const shares = describer.shares(span.behind.slice(0, SHARES_TOLD)).map(explainShare);
        return `${taskLabel(taskRef(span.task))} was ready for ${taken} without running: ${shares.join(', ')}`;
      }
      case 'inversion':
        return explainInversion(describer.inversion(span));
      case 'interruptsOff':
      case 'dispatchOff': {
        const { from, to } = describer.section(span);
        return `${SECTIONS[span.kind]} for ${taken}, from ${place(from)} to ${place(to)}`;
      }
      case 'response': {
        const symbol = printable(span.symbol);
        const outcome = span.unfinished
          ? `had not led to ${symbol} after ${taken}`
          : `took ${taken} to lead to ${symbol}`;
        return `Interrupt ${span.interrupt} ${outcome}`;
      }
      default:
        return taken;
    }
  }
}

/** Holds a live board to a budget, and ends its run where a span breaks it. */
export class BudgetGuard {
  private readonly judge: BudgetJudge;
  private readonly monitor: Monitor;

  constructor(board: Board, program: Program, budget: LatencyBudget) {
    this.judge = new BudgetJudge(budget, new Describer(program, board.config.clockHz));
    this.monitor = new Monitor(board, program, budget.responses ?? [], (span) => {
      const hadFailed = this.failure !== undefined;
      this.judge.check(span);
      if (this.failure && !hadFailed) board.probes.stopWanted = true;
    });
    this.judge.requireMeasurable(this.monitor);
  }

  get failure(): string | undefined {
    return this.judge.failure;
  }

  /** When the board has stopped: a task may still be waiting. */
  finish(): string | undefined {
    this.monitor.finish();
    return this.judge.finish();
  }
}
