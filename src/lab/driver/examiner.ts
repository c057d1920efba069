import type { Stop } from '../../contract/types.js';
import type { LatencyBudget } from '../analysis/tools.js';
import { type Script, ScriptRunner } from '../judge/script.js';
import { BannerReader, judge, type Judgement } from '../judge/verdict.js';

const LINE_FEED = 0x0a;
const NOTHING = new Uint8Array(0);

/** Watches the board itself for what would fail its run, and ends `Board.run` there. */
export interface Guard {
  readonly failure: string | undefined;
  /** The failure, once the board has stopped. */
  finish(): string | undefined;
}

export interface TestOptions {
  latencyBudget?: LatencyBudget;
  /** Made from the budget, beside the board. */
  guard?: Guard;
  script?: Script;
  expectFailure?: boolean;
  /** Nobody will type, so a test that says it needs input is stopped there. */
  unattended?: boolean;
  /** Someone may type while it runs. */
  awaitsTyping?: boolean;
  /** What the guest printed before its checkpoint. Banners count in it; the script does not see it. */
  earlierConsole?: Uint8Array[];
}

/** Watches the console of a run's board, plays its script and gives the verdict. */
export class Examiner {
  private readonly banners = new BannerReader();
  private readonly script: ScriptRunner | undefined;

  constructor(private readonly options: TestOptions) {
    this.script = options.script && new ScriptRunner(options.script);
    for (const piece of options.earlierConsole ?? []) this.banners.feedAll(piece);
    this.options = { ...options, earlierConsole: undefined };
  }

  get deadlineNs(): number | undefined {
    return this.script?.deadlineNs;
  }

  /** Why the board should be stopped now, if it should. */
  get stop(): Stop | undefined {
    const message = this.options.guard?.failure;
    if (message) return { reason: 'latency', message };
    if (this.script?.result) return { reason: 'script', message: this.script.result.message };
    if (this.lacksUser)
      return { reason: 'user-input', message: 'The test needs input, and the run has none.' };
    return undefined;
  }

  /** Returns true when the board must not run on before `advance`. */
  feed(byte: number): boolean {
    this.banners.feed(byte);
    return this.script ? this.script.feed(byte) : byte === LINE_FEED && this.lacksUser;
  }

  /** Returns the bytes to type now. */
  advance(simulatedNs: number): Uint8Array {
    return this.script?.advance(simulatedNs) ?? NOTHING;
  }

  judge(stop: Stop): Judgement {
    const { expectFailure, guard } = this.options;
    const judgement = judge({
      banners: this.banners.finish(),
      stop,
      script: this.script?.finish(),
      expectFailure,
    });
    // A run that has failed in another way keeps that cause.
    const isOpen =
      stop.reason === 'latency' || judgement.verdict === 'passed' || judgement.verdict === 'benchmark';
    const cause = isOpen ? guard?.finish() : undefined;
    return cause ? { verdict: expectFailure ? 'expected-fail' : 'failed', cause } : judgement;
  }

  private get lacksUser(): boolean {
    return this.options.unattended === true && !this.script && this.banners.state === 'USER_INPUT';
  }
}
