/** What every UART does with its line. Bytes move at once, and input stays on the line until it is read. */
import type { ConsoleLine, DeviceHost } from '../engine/device.js';

/**
 * Some drivers read a byte and then clear the interrupt, which wipes out the request for the next byte.
 * A real line's next byte would come later than that, so the request is made once more after this long.
 */
const REMINDER_CYCLES = 50_000;

const UNCONNECTED: ConsoleLine = { write: () => {}, available: 0, read: () => undefined };

export interface SerialWiring {
  readonly irq: number;
  /** Whether the port leads to the console. If not, it receives nothing and its output is dropped. */
  readonly console: boolean;
}

export class SerialPort {
  readonly line: ConsoleLine;

  constructor(
    private readonly host: DeviceHost,
    private readonly wiring: SerialWiring,
    /** The owner's event tag for which it calls `remind`. */
    private readonly reminderTag: number,
  ) {
    this.line = wiring.console ? host.console : UNCONNECTED;
  }

  get hasInput(): boolean {
    return this.line.available > 0;
  }

  interrupt(): void {
    this.host.raise(this.wiring.irq);
  }

  /** Requests the receive interrupt if a byte waits. */
  announceInput(): void {
    if (!this.hasInput) return;
    this.interrupt();
    this.host.schedule(this.reminderTag, this.host.now() + REMINDER_CYCLES);
  }

  remind(): void {
    if (this.hasInput) this.interrupt();
  }
}
