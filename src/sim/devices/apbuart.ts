/** GRLIB's APBUART, without FIFOs. The LEON2's UARTs have the same four registers. */
import type { DeviceHost } from '../engine/device.js';
import { fields, flag, integer, nullable, type StateFormat } from '../engine/saved-state.js';
import { APB_SLOT_BYTES, DEVICE_ID, type AmbaModel } from './amba.js';
import { bitIf, RegisterDevice } from './register-device.js';
import { SerialPort, type SerialWiring } from './serial-port.js';

const STATUS_DATA_READY = 1 << 0;
const STATUS_SHIFTER_EMPTY = 1 << 1;
const STATUS_TRANSMITTER_EMPTY = 1 << 2;
const STATUS_OVERRUN = 1 << 4;

const CONTROL_RECEIVER_ENABLE = 1 << 0;
const CONTROL_TRANSMITTER_ENABLE = 1 << 1;
const CONTROL_RECEIVER_INTERRUPT = 1 << 2;
const CONTROL_TRANSMITTER_INTERRUPT = 1 << 3;
const CONTROL_LOOPBACK = 1 << 7;
/** Parity, flow control and the external clock (bits 4 to 6 and 8) are kept, and do nothing. */
const CONTROL_BITS = 0x1ff;
const SCALER_BITS = 0xf_ffff;
const DATA_BITS = 0xff;

const DATA = 0x0;
const STATUS = 0x4;
const CONTROL = 0x8;
const SCALER = 0xc;

const INPUT_REMINDER = 0;
const BYTE_SENT = 1;

interface State {
  control: number;
  scaler: number;
  /** The byte that loopback mode has sent to the receiver. */
  looped: number | null;
  overrun: boolean;
  /** A byte was sent while the transmit interrupt was off. */
  sentUnannounced: boolean;
}

const format: StateFormat<State> = {
  version: 1,
  fields: fields({
    control: integer(0, CONTROL_BITS),
    scaler: integer(0, SCALER_BITS),
    looped: nullable(integer(0, DATA_BITS)),
    overrun: flag,
    sentUnannounced: flag,
  }),
};

export interface ApbuartOptions extends SerialWiring {
  readonly base: number;
  readonly size?: number;
  /** Cycles from a byte to its transmit interrupt, for drivers that clear the interrupt after they send. */
  readonly transmitInterruptDelay?: number;
}

class Apbuart extends RegisterDevice<State> {
  private readonly port: SerialPort;

  constructor(
    host: DeviceHost,
    private readonly options: ApbuartOptions,
  ) {
    super(host, { control: 0, scaler: 0, looped: null, overrun: false, sentUnannounced: false });
    this.port = new SerialPort(host, options, INPUT_REMINDER);
  }

  protected readRegister(offset: number): number {
    switch (offset) {
      case DATA:
        return this.receive();
      case STATUS:
        return (
          STATUS_SHIFTER_EMPTY |
          STATUS_TRANSMITTER_EMPTY |
          bitIf(this.state.looped !== null || (this.listening && this.port.hasInput), STATUS_DATA_READY) |
          bitIf(this.state.overrun, STATUS_OVERRUN)
        );
      case CONTROL:
        return this.state.control;
      case SCALER:
        return this.state.scaler;
      default:
        return 0;
    }
  }

  protected writeRegister(offset: number, value: number): void {
    switch (offset) {
      case DATA:
        return this.transmit(value & DATA_BITS);
      case STATUS:
        this.state.overrun &&= (value & STATUS_OVERRUN) !== 0;
        return;
      case CONTROL:
        return this.setControl(value & CONTROL_BITS);
      case SCALER:
        this.state.scaler = value & SCALER_BITS;
    }
  }

  isSteady(offset: number): boolean {
    return offset >= STATUS;
  }

  onConsoleInput(): void {
    if (this.interruptsOnInput) this.port.announceInput();
  }

  onEvent(tag: number): void {
    if (tag === BYTE_SENT) this.port.interrupt();
    else if (this.interruptsOnInput) this.port.remind();
  }

  private has(controlBit: number): boolean {
    return (this.state.control & controlBit) !== 0;
  }

  private get listening(): boolean {
    return this.has(CONTROL_RECEIVER_ENABLE) && !this.has(CONTROL_LOOPBACK);
  }

  private get interruptsOnInput(): boolean {
    return this.listening && this.has(CONTROL_RECEIVER_INTERRUPT);
  }

  private receive(): number {
    const byte = this.state.looped ?? (this.listening ? this.port.line.read() : undefined);
    this.state.looped = null;
    this.onConsoleInput();
    return byte ?? 0;
  }

  /** Sends even with the transmitter disabled, as SIS does: a guest's last words are worth having. */
  private transmit(byte: number): void {
    if (this.has(CONTROL_LOOPBACK)) this.loopBack(byte);
    else this.port.line.write(byte);
    this.state.sentUnannounced = true;
    this.announceSent();
  }

  private loopBack(byte: number): void {
    if (!this.has(CONTROL_RECEIVER_ENABLE)) return;
    this.state.overrun ||= this.state.looped !== null;
    this.state.looped = byte;
    if (this.has(CONTROL_RECEIVER_INTERRUPT)) this.port.interrupt();
  }

  private announceSent(): void {
    if (!this.state.sentUnannounced || !this.has(CONTROL_TRANSMITTER_INTERRUPT)) return;
    this.state.sentUnannounced = false;
    const delay = this.options.transmitInterruptDelay;
    if (delay) this.host.schedule(BYTE_SENT, this.host.now() + delay);
    else this.port.interrupt();
  }

  private setControl(control: number): void {
    const interruptedOnInput = this.interruptsOnInput;
    this.state.control = control;
    if (!interruptedOnInput) this.onConsoleInput();
    // RTEMS writes a byte first and enables the interrupt second, trusting the byte to be still on its way.
    this.announceSent();
  }
}

export function apbuart(options: ApbuartOptions): AmbaModel<State> {
  return {
    kind: 'apbuart',
    identity: { device: DEVICE_ID.apbuart, version: 1 },
    base: options.base,
    size: options.size ?? APB_SLOT_BYTES,
    irqs: [options.irq],
    format,
    create: (host) => new Apbuart(host, options),
    bootWrites: () => [[CONTROL, CONTROL_RECEIVER_ENABLE | CONTROL_TRANSMITTER_ENABLE]],
  };
}
