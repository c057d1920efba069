/** One run on the calling thread, with no store and no worker: the quickest way to a verdict. */
import type { RunRequest } from '../contract/types.js';
import { Board, type EngineCounters } from '../sim/board.js';
import type { FatalReport, Stimulus } from '../sim/types.js';
import { startingInputs } from './boards/starting-inputs.js';
import './built-cores.js';
import { BoardDriver } from './driver/board-driver.js';
import type { Guard } from './driver/examiner.js';
import type { Judgement } from './judge/verdict.js';
import { boardOptions, RUN_LIMITS } from './options.js';

export { listMachines } from '../sim/machines/index.js';

const LONGEST_PAUSE_MS = 60_000;

export interface SoloResult extends Judgement {
  report: FatalReport | null;
  instructions: number;
  simulatedNs: number;
  counters: EngineCounters;
}

export class SoloRun {
  private readonly driver: BoardDriver;
  private result: SoloResult | undefined;
  private wake = (): void => {};
  /** Input that the board has no room for yet. */
  private waiting: { bytes: Uint8Array; taken(): void } | undefined;

  /** Throws BadInput. */
  constructor(
    image: Uint8Array,
    request: RunRequest,
    output: (bytes: Uint8Array) => void,
    guardOf?: (board: Board) => Guard,
  ) {
    const { engine, pace = 'fast', limits, script } = request;
    const board = Board.boot(image, boardOptions(request), engine);
    this.driver = new BoardDriver(
      board,
      {
        pace,
        limits: { ...RUN_LIMITS, ...limits },
        test: { script, awaitsTyping: !script, guard: guardOf?.(board) },
      },
      {
        console: output,
        stopped: ({ judgement, report }) => {
          const { moment, simulatedNs, codeCounters: counters } = board;
          this.result = { ...judgement!, report, instructions: moment.instructions, simulatedNs, counters };
        },
      },
    );
    board.extensions.stimuli.checkAll((request.stimuli ?? []) as Stimulus[]);
    for (const input of startingInputs(request)) this.driver.apply(input);
  }

  /** Resolves when the board has taken every byte. Await one call before the next. */
  type(bytes: Uint8Array): Promise<void> {
    return new Promise((taken) => {
      this.waiting = { bytes, taken };
      this.topUpInput();
      this.wake();
    });
  }

  endInput(): void {
    this.driver.awaitsTyping = false;
  }

  /** Runs the board until it stops, or `signal` cancels it. */
  async finish(signal: AbortSignal): Promise<SoloResult> {
    signal.addEventListener('abort', () => this.wake());
    for (;;) {
      if (signal.aborted) this.driver.cancel();
      const pauseMs = this.result ? 0 : this.driver.slice();
      if (this.result) return this.result;
      await this.pause(this.topUpInput() ? 0 : pauseMs);
    }
  }

  /** Returns whether the board got any. */
  private topUpInput(): boolean {
    const { waiting } = this;
    if (!waiting || this.result) return false;
    const bytes = waiting.bytes.subarray(0, this.driver.inputRoom);
    if (bytes.length > 0) this.driver.apply({ kind: 'console', bytes });
    waiting.bytes = waiting.bytes.subarray(bytes.length);
    if (waiting.bytes.length === 0) {
      this.waiting = undefined;
      waiting.taken();
    }
    return bytes.length > 0;
  }

  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (ms === 0) return void setImmediate(resolve);
      // Even an endless wait has a timer, or Node would exit once standard input has closed.
      const timer = setTimeout(resolve, Math.min(ms, LONGEST_PAUSE_MS));
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
