/** The ERC32's two UARTs. A is the console. Each interrupts for every byte, sent or received. */
import type { DeviceModel } from '../engine/device.js';
import { bitIf, NO_STATE, RegisterDevice, WORD_BYTES, type NoState } from './register-device.js';
import { SerialPort } from './serial-port.js';

const STATUS_DATA_READY = 1 << 0;
const STATUS_SHIFTER_EMPTY = 1 << 1;
const STATUS_HOLDING_EMPTY = 1 << 2;
const STATUS_B_SHIFT = 16;
const DATA_BITS = 0xff;

const IRQ_A = 4;
const IRQ_B = 5;

/** The data registers of A and B come first, and then the status of both. */
const SIZE = 0xc;

function status(port: SerialPort): number {
  return STATUS_SHIFTER_EMPTY | STATUS_HOLDING_EMPTY | bitIf(port.hasInput, STATUS_DATA_READY);
}

class MecUarts extends RegisterDevice<NoState> {
  protected override readonly refusesNarrowWrites = true;

  private readonly a = new SerialPort(this.host, { irq: IRQ_A, console: true }, 0);
  private readonly b = new SerialPort(this.host, { irq: IRQ_B, console: false }, 1);
  private readonly ports = [this.a, this.b];

  protected readRegister(offset: number): number {
    const port = this.ports[offset / WORD_BYTES];
    if (!port) return status(this.a) | (status(this.b) << STATUS_B_SHIFT);
    const byte = port.line.read();
    port.announceInput();
    return byte ?? 0;
  }

  /** A write to the status register clears errors, of which there are none. */
  protected writeRegister(offset: number, value: number): void {
    const port = this.ports[offset / WORD_BYTES];
    port?.line.write(value & DATA_BITS);
    port?.interrupt();
  }

  isSteady(offset: number): boolean {
    return offset >= this.ports.length * WORD_BYTES;
  }

  onConsoleInput(): void {
    this.a.announceInput();
  }

  onEvent(tag: number): void {
    this.ports[tag]?.remind();
  }
}

export function mecUarts({ base }: { base: number }): DeviceModel<NoState> {
  return {
    kind: 'mec-uarts',
    base,
    size: SIZE,
    irqs: [IRQ_A, IRQ_B],
    format: NO_STATE,
    create: (host) => new MecUarts(host, {}),
  };
}
