/** A board with its events gathered, for tests of the simulator alone. */
import { expect } from 'vitest';
import { Board } from '../../src/sim/board.js';
import { assemble } from '../support/assemble.js';

export const IRQMP_PENDING = 0x8000_0204;
const IRQMP_CLEAR = 0x8000_020c;

/** Busy for ever, so that it is neither idle nor halted. */
export const BUSY = 'busy: inc %l7; ba busy; nop';

export class Bench {
  notices = [];
  requests = [];
  console = '';

  constructor(
    readonly image: Uint8Array,
    options = {},
    public board = Board.boot(image, options),
  ) {
    this.listen();
  }

  static busy(options) {
    return new Bench(assemble(BUSY), { cpus: 1, ...options });
  }

  /** Goes on with a board that is restored from this one's state as JSON. */
  restore(engine?) {
    const { state, page } = this.board.snapshot();
    this.board = Board.restore(this.image, JSON.parse(JSON.stringify(state)), page, engine);
    this.listen();
    return this;
  }

  finish() {
    expect(this.board.run({ instructions: 50_000_000 })).toBe('stopped');
    return this.board.ending;
  }

  register(name: string, cpu = 0) {
    return BigInt(this.board.registers(cpu)[name]);
  }

  device(name: string) {
    return this.board.extensions.devices.find((device) => device.name === name).registers;
  }

  /** As a CPU sees it. -1 is a bus error. */
  get bus() {
    return this.board['hardware'].system.bus;
  }

  /** The lines that have been raised since the last call. */
  takeLines() {
    const pending = this.bus.read(IRQMP_PENDING, 4);
    this.bus.write(IRQMP_CLEAR, 4, pending);
    return [...Array(32).keys()].filter((line) => (pending >>> line) & 1);
  }

  private listen() {
    const { extensions } = this.board;
    extensions.onNotice = (notice) => this.notices.push(notice);
    extensions.onRequest = (request) => !this.requests.push([request, this.board['hardware'].system.now()]);
    this.board.onConsole = (byte) => !(this.console += String.fromCharCode(byte));
  }
}
