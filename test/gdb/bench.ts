/** A GDB session on a recorded run, with no service, socket or clock. */
import { Board } from '../../src/sim/board.js';
import { GdbSession } from '../../src/sim/debug/gdb/session.js';
import { History } from '../../src/sim/debug/replay/history.js';
import { Timeline } from '../../src/sim/debug/replay/timeline.js';
import { packet } from './client.js';

export class Bench {
  readonly timeline: Timeline;
  readonly session: GdbSession;
  closed = false;
  private sent = '';
  private polls = 0;

  /** `stopped` is where the run ended. A slice is a few polls long. */
  constructor(stopped: Board, inputs = []) {
    const recording = { image: stopped.image.bytes, options: stopped.config, inputs };
    this.timeline = new Timeline(new History(recording, () => ++this.polls < 4), { stopped });
    this.session = new GdbSession(this.timeline, {
      send: (bytes) => (this.sent += Buffer.from(bytes).toString('latin1')),
      close: () => (this.closed = true),
    });
    this.work();
  }

  /** Interrupts what takes more slices than these. */
  work(slices = Infinity) {
    for (let slice = 0; (this.polls = 0), this.session.work(); slice++)
      if (slice >= slices) this.session.receive(Uint8Array.of(3));
  }

  /** Gives all that came back. */
  exchange(bytes: Uint8Array, slices?: number) {
    this.sent = '';
    this.session.receive(bytes);
    this.work(slices);
    return this.sent;
  }

  /** Gives the last packet that came back. */
  ask(text: string, slices?: number) {
    return /\$([^#$]*)#..$/.exec(this.exchange(packet(text), slices))?.[1];
  }
}

export function ranTo(image: Uint8Array, goal = {}, options = {}) {
  const board = Board.boot(image, options);
  board.run(goal);
  return board;
}
