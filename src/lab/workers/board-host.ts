import type { Pace, Registers, Until } from '../../contract/types.js';
import { Board, TIMING_MODEL } from '../../sim/board.js';
import type { Link } from '../../sim/engine/link.js';
import { readImage } from '../../sim/image/image.js';
import { configure, listMachines } from '../../sim/machines/index.js';
import type { BoardConfig, BoardOptions, Input, PageSource } from '../../sim/types.js';
import type { Blob } from '../../store/blobs.js';
import { guardLatency } from '../analysis/guard.js';
import { type AnalysisJob, analysisTask } from '../analysis/job.js';
import { askKernel, type KernelAnswer, type KernelQuestion } from '../boards/kernel.js';
import { packSync, unpackSync } from '../checkpoints/blobs.js';
import { pageHashes } from '../checkpoints/pages.js';
import type { ClusterCommands } from '../clusters/protocol.js';
import { DebugHost, type DebugRequest } from '../debug/debug-host.js';
import { BoardDriver, type Progress } from '../driver/board-driver.js';
import { conflict, messageOf, unusable } from '../errors.js';
import { describeImageFile, imageBytes } from './image-reader.js';
import type { BoardMessage, Capture, Commands, ImageRef, Loaded, LoadSpec, Slot } from './protocol.js';
import type { Scheduler, Task } from './scheduler.js';

/** The boards of one worker, and the commands on them. */
export class BoardHost implements Omit<Commands, keyof ClusterCommands> {
  readonly machines = listMachines;
  readonly describeImage = describeImageFile;
  private readonly boards = new Map<Slot, { driver: BoardDriver; task: Task }>();
  private readonly debuggers: DebugHost;

  constructor(
    protected readonly scheduler: Scheduler,
    private readonly send: (slot: Slot, message: BoardMessage) => void,
  ) {
    this.debuggers = new DebugHost({ scheduler, send, wake: (slot) => this.wake(slot), pageSource });
  }

  configure(image: ImageRef, options: BoardOptions): BoardConfig {
    return configure(readImage(imageBytes(image), options), options).config;
  }

  load(
    slot: Slot,
    { image, from, timingModel = TIMING_MODEL, engine, driver: options, stimuli = [] }: LoadSpec,
    link?: Link,
  ): Loaded {
    if (timingModel !== TIMING_MODEL) {
      throw unusable(
        `This was recorded under timing model ${timingModel}, and this flatsat has model ${TIMING_MODEL}, ` +
          'so it would not run the same. Use the flatsat version that recorded it.',
      );
    }
    const board =
      'options' in from
        ? Board.boot(imageBytes(image), from.options, engine, link)
        : Board.restore(imageBytes(image), from.state, pageSource(from.pages), engine, link);
    board.extensions.stimuli.checkAll(stimuli);
    const { test } = options;
    if (test?.latencyBudget) test.guard = guardLatency(board, imageBytes(image), test.latencyBudget);
    const driver = this.drive(slot, board, options);
    this.boards.set(slot, { driver, task: () => this.slice(slot) });
    return { config: board.config, progress: driver.progress, timingModel, ended: board.ending !== null };
  }

  release(slot: Slot): void {
    this.debuggers.release(slot);
    const hosted = this.boards.get(slot);
    hosted?.driver.debugger?.released();
    if (hosted) this.scheduler.remove(hosted.task);
    hosted?.driver.board.dispose();
    this.boards.delete(slot);
  }

  resume(slot: Slot, until?: Until, pace?: Pace): void {
    if (this.driver(slot).debugger) throw conflict('GDB has the board. Continue there, or disconnect it.');
    this.wake(slot).resume(until, pace);
  }

  pause(slot: Slot): void {
    this.upToDate(slot).pause();
  }

  progress(slot: Slot): Progress {
    return this.upToDate(slot).progress;
  }

  isDebugged(slot: Slot): boolean {
    return this.driver(slot).debugger !== undefined;
  }

  cancel(slot: Slot): void {
    this.boards.get(slot)?.driver.cancel();
  }

  apply(slot: Slot, input: Input): void {
    this.wake(slot).apply(input);
  }

  type(slot: Slot, bytes: Uint8Array): number {
    const driver = this.wake(slot);
    const count = Math.min(bytes.length, driver.inputRoom);
    // A running board makes room, and gets through its replay, by itself.
    if (driver.state === 'running' && (count === 0 || driver.replaying)) return 0;
    if (driver.state === 'paused' && count < bytes.length) {
      throw conflict(`The board is paused and has room for only ${count} more input bytes. Resume it first.`);
    }
    driver.apply({ kind: 'console', bytes: bytes.slice(0, count) });
    return count;
  }

  registers(slot: Slot, cpu: number): Registers {
    return this.driver(slot).board.registers(cpu);
  }

  kernel(slot: Slot, question: KernelQuestion): KernelAnswer {
    return askKernel(this.driver(slot).board, question);
  }

  readMemory(slot: Slot, address: number, length: number): Uint8Array {
    return this.driver(slot).board.readMemory(address, length);
  }

  extensions(slot: Slot): ReturnType<Commands['extensions']> {
    const { devices, stimuli } = this.driver(slot).board.extensions;
    return { devices, stimuli: stimuli.waiting };
  }

  proceed(slot: Slot): void {
    if (this.boards.has(slot)) this.wake(slot).proceed();
  }

  analyse(slot: Slot, job: AnalysisJob): void {
    const { board } = this.driver(slot);
    const hosted = this.boards.get(slot)!;
    hosted.task = analysisTask(board, job, (result) => this.send(slot, { type: 'analysed', result }));
    this.scheduler.wake(hosted.task);
  }

  debug(slot: Slot, request: DebugRequest): void {
    this.debuggers.command(slot, request);
  }

  capture(slot: Slot, knownPages: string[]): Capture {
    const driver = this.upToDate(slot);
    driver.flush();
    const { state, page } = driver.board.snapshot();
    const known = new Set(knownPages);
    const fresh = pageHashes(state).filter((hash) => !known.has(hash));
    return { state, progress: driver.progress, pages: fresh.map((hash) => packSync(hash, page(hash))) };
  }

  private drive(slot: Slot, board: Board, options: LoadSpec['driver']): BoardDriver {
    const driver: BoardDriver = new BoardDriver(
      board,
      { ...options, paused: true },
      {
        console: (bytes) => this.send(slot, { type: 'console', bytes }),
        notices: (notices) => this.send(slot, { type: 'notices', notices }),
        artifacts: (changes) => this.send(slot, { type: 'artifacts', changes }),
        checkpoint: () => this.send(slot, { type: 'checkpoint', progress: driver.progress }),
        input: (input) => this.send(slot, { type: 'input', input }),
        progress: () => this.send(slot, { type: 'progress', progress: driver.progress }),
        state: (state) => this.send(slot, { type: 'state', state, progress: driver.progress }),
        stopped: (stopped) => this.send(slot, { type: 'stopped', stopped, progress: driver.progress }),
      },
    );
    return driver;
  }

  /** A fault in the simulator costs only the board that met it. */
  protected slice(slot: Slot): number {
    const driver = this.driver(slot);
    try {
      return driver.slice();
    } catch (error) {
      driver.flush();
      this.release(slot);
      const message = `The simulator failed: ${messageOf(error)}`;
      this.send(slot, { type: 'lost', message, stack: (error as Error).stack });
      return Infinity;
    }
  }

  protected driver(slot: Slot): BoardDriver {
    const hosted = this.boards.get(slot);
    if (!hosted) throw conflict('The board has stopped. Reset it, or start another.');
    return hosted.driver;
  }

  private upToDate(slot: Slot): BoardDriver {
    const { task, driver } = this.boards.get(slot) ?? {};
    if (driver?.isBehind) this.scheduler.runNow(task!);
    return this.driver(slot);
  }

  /** Its turn comes after the present command. */
  private wake(slot: Slot): BoardDriver {
    const driver = this.upToDate(slot);
    this.scheduler.wake(this.boards.get(slot)!.task);
    return driver;
  }
}

export function pageSource(pages: Blob[]): PageSource {
  const byHash = new Map(pages.map((page) => [page.hash, page]));
  return (hash) => {
    const page = byHash.get(hash);
    if (!page) throw unusable(`The checkpoint is damaged: it lacks page ${hash}. Export it again.`);
    return unpackSync(page);
  };
}
