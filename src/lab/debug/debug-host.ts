/** A worker's GDB sessions. Each takes turns with the boards, and one on a live board sits beside that board. */
import { Board, TIMING_MODEL } from '../../sim/board.js';
import { GdbSession } from '../../sim/debug/gdb/session.js';
import { History } from '../../sim/debug/replay/history.js';
import { type LiveBoard, Timeline } from '../../sim/debug/replay/timeline.js';
import { BadInput } from '../../sim/errors.js';
import type { BoardOptions, EngineKind, Moment, PageSource } from '../../sim/types.js';
import type { Blob } from '../../store/blobs.js';
import type { BoardDriver } from '../driver/board-driver.js';
import { conflict, LabError, messageOf, unusable } from '../errors.js';
import { logBytes, type StampedInput, toLogged } from '../inputs.js';
import { inMiB, MAX_INPUT_LOG_BYTES } from '../limits.js';
import { imageBytes } from '../workers/image-reader.js';
import type { BoardMessage, ImageRef, Slot } from '../workers/protocol.js';
import type { Scheduler, Task } from '../workers/scheduler.js';

const SLICE_MS = 4;
/** Well within the two seconds that GDB waits for a reply. */
const KEEP_ALIVE_MS = 400;

/** A run that has come to an end, or as far as it had come. */
export interface RecordedRun {
  image: ImageRef;
  options: BoardOptions;
  engine: EngineKind;
  /** It is one of a cluster's. */
  isLinked?: boolean;
  timingModel: number;
  end: { moment: Moment } | { state: unknown; pages: Blob[] };
}

export interface PausedBoard {
  slot: Slot;
  engine: EngineKind;
  isLinked: boolean;
}

export type DebugRequest =
  | { type: 'open'; subject: PausedBoard | RecordedRun; inputs: StampedInput[] }
  | { type: 'bytes'; bytes: Uint8Array }
  /** While the client takes no output. */
  | { type: 'hold'; held: boolean };

export interface Surroundings {
  scheduler: Scheduler;
  send(slot: Slot, message: BoardMessage): void;
  /** Gives a board a turn soon. */
  wake(slot: Slot): BoardDriver;
  pageSource(pages: Blob[]): PageSource;
}

export class DebugHost {
  private readonly sessions = new Map<Slot, HostedSession>();

  constructor(private readonly surroundings: Surroundings) {}

  command(slot: Slot, request: DebugRequest): void {
    if (request.type === 'open') {
      this.sessions.set(slot, new HostedSession(this.surroundings, slot, request.subject, request.inputs));
    }
    const hosted = this.sessions.get(slot);
    if (request.type === 'bytes') hosted?.receive(request.bytes);
    else hosted?.hold(request.type === 'hold' && request.held);
  }

  release(slot: Slot): void {
    this.sessions.get(slot)?.close();
    this.sessions.delete(slot);
  }
}

class HostedSession {
  private readonly timeline: Timeline;
  private readonly session: GdbSession;
  private readonly task: Task = () => this.slice();
  private driver: BoardDriver | undefined;
  private output: Uint8Array[] = [];
  private inputBytes = 0;
  private deadline = 0;
  private heardAt = performance.now();
  private held = false;
  private closed = false;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly slot: Slot,
    subject: PausedBoard | RecordedRun,
    inputs: StampedInput[],
  ) {
    this.timeline = 'slot' in subject ? this.attach(subject, inputs) : this.load(subject, inputs);
    this.session = new GdbSession(this.timeline, {
      send: (bytes) => void this.output.push(bytes),
      close: () => this.end(),
    });
    this.timeline.onLeaveBoard = () => this.leaveBoard();
  }

  receive(bytes: Uint8Array): void {
    this.session.receive(bytes);
    this.flush();
    this.wake();
  }

  hold(held: boolean): void {
    this.held = held;
    this.wake();
  }

  close(): void {
    this.session.close();
  }

  private readonly keepGoing = (): boolean => performance.now() < this.deadline;

  private load({ image, timingModel, end, ...run }: RecordedRun, inputs: StampedInput[]): Timeline {
    if (timingModel !== TIMING_MODEL) {
      throw unusable(
        `This was recorded under timing model ${timingModel}. Debug it with the flatsat that recorded it.`,
      );
    }
    const history = new History({ ...run, image: imageBytes(image), inputs }, this.keepGoing);
    if ('moment' in end) return new Timeline(history, { end: end.moment });
    const stopped = Board.restore(
      imageBytes(image),
      end.state,
      this.surroundings.pageSource(end.pages),
      run.engine,
    );
    const timeline = new Timeline(history, { stopped });
    stopped.dispose();
    return timeline;
  }

  private attach({ slot: boardSlot, ...run }: PausedBoard, inputs: StampedInput[]): Timeline {
    const driver = this.surroundings.wake(boardSlot);
    if (driver.debugger) throw conflict('Another GDB is connected to the board. Disconnect it first.');
    const { image, config } = driver.board;
    const options = { plugins: [], ...config };
    const history = new History({ ...run, image: image.bytes, options, inputs }, this.keepGoing);
    const timeline = new Timeline(history, { live: this.liveBoard(boardSlot, driver) });
    for (const input of inputs) this.inputBytes += logBytes(toLogged(input));
    this.driver = driver;
    driver.debugger = {
      input: (input) => {
        this.inputBytes += logBytes(toLogged(input));
        timeline.noteInput(input);
      },
      progress: () => timeline.noteProgress(),
      paused: () => this.wake(),
      stopped: ({ message }) => {
        timeline.noteStop(message);
        this.wake();
      },
      released: () => this.close(),
    };
    return timeline;
  }

  private liveBoard(boardSlot: Slot, driver: BoardDriver): LiveBoard {
    return {
      board: driver.board,
      get running() {
        return driver.state === 'running';
      },
      resume: () => this.surroundings.wake(boardSlot).resume(),
      pause: () => driver.pause(),
      apply: (input) => {
        if (
          this.inputBytes + logBytes(toLogged({ moment: driver.board.moment, input })) >
          MAX_INPUT_LOG_BYTES
        ) {
          throw new BadInput(
            `The board's input log would pass its limit of ${inMiB(MAX_INPUT_LOG_BYTES)}. Reset it.`,
          );
        }
        try {
          driver.apply(input);
        } catch (error) {
          throw error instanceof LabError ? new BadInput(error.message) : error;
        }
      },
    };
  }

  /** A fault costs only the session that met it. */
  private slice(): number {
    if (this.held || this.closed) return Infinity;
    this.deadline = performance.now() + SLICE_MS;
    try {
      const wantsMore = this.session.work();
      if (wantsMore && performance.now() - this.heardAt > KEEP_ALIVE_MS) this.session.keepAlive();
      this.flush();
      return wantsMore ? 0 : Infinity;
    } catch (error) {
      this.surroundings.send(this.slot, {
        type: 'lost',
        message: messageOf(error),
        stack: (error as Error).stack,
      });
      this.held = true;
      return Infinity;
    }
  }

  private wake(): void {
    if (!this.closed) this.surroundings.scheduler.wake(this.task);
  }

  private flush(): void {
    if (this.output.length === 0) return;
    // A copy, because a pooled buffer would take its whole pool along.
    this.surroundings.send(this.slot, {
      type: 'debugger',
      bytes: new Uint8Array(Buffer.concat(this.output)),
    });
    this.output = [];
    this.heardAt = performance.now();
  }

  private leaveBoard(): void {
    if (this.driver) this.driver.debugger = undefined;
    this.driver = undefined;
  }

  private end(): void {
    this.closed = true;
    this.leaveBoard();
    this.surroundings.scheduler.remove(this.task);
    this.flush();
    this.surroundings.send(this.slot, { type: 'debugger', bytes: null });
  }
}
