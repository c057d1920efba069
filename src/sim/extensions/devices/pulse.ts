/** A pulse source, such as a GNSS receiver's 1 PPS line, with a unit that latches the time of each edge. */
import * as v from 'valibot';
import { WORD_BYTES } from '../../devices/register-device.js';
import { count, fields, integer } from '../../engine/saved-state.js';
import { BadField } from '../../errors.js';
import { NS_PER_SECOND } from '../../units.js';
import { PLACE_FIELDS, record, unsigned, whole, yesOrNo } from '../fields.js';
import type { AccessSize, DeviceType, Host, Part, Register } from '../interface.js';

const STATUS_CAPTURED = 1 << 0;
/** An edge came while `STATUS_CAPTURED` was still set. */
const STATUS_OVERRUN = 1 << 1;

const STATUS = 0x04;
const REGISTER_BYTES = 0x18;

/** Ten cycles of the slowest clock. */
const MIN_PERIOD_NS = 10_000;
const EDGE = 0;

const OPTIONS = record(
  {
    periodNs: v.optional(whole(MIN_PERIOD_NS), NS_PER_SECOND),
    phaseNs: v.optional(whole(0), 0),
    jitterNs: v.optional(whole(0, NS_PER_SECOND), 0),
    seed: v.optional(unsigned(32), 0),
    events: v.optional(yesOrNo, false),
  },
  PLACE_FIELDS,
);

type Options = v.InferOutput<typeof OPTIONS>;

export interface PulseState {
  count: number;
  status: number;
  captureCycle: number;
}

/** SplitMix64's output number `index`, from 1. It needs no state, so jitter never builds up. */
function splitMix(seed: number, index: number): bigint {
  let z = BigInt.asUintN(64, BigInt(seed) + BigInt(index) * 0x9e37_79b9_7f4a_7c15n);
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58_476d_1ce4_e5b9n);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d0_49bb_1331_11ebn);
  return z ^ (z >> 31n);
}

class Pulse implements Part<PulseState> {
  state: PulseState = { count: 0, status: 0, captureCycle: 0 };
  /** In the order of their addresses. */
  readonly registers: Record<string, Register> = {
    count: { bits: 32, get: () => BigInt.asUintN(32, BigInt(this.state.count)) },
    status: { bits: 32, get: () => BigInt(this.state.status) },
    captureNs: { bits: 64, get: () => BigInt(this.host.toNs(this.state.captureCycle)) },
    captureCycle: { bits: 64, get: () => BigInt(this.state.captureCycle) },
  };

  constructor(
    private readonly host: Host,
    private readonly options: Options,
  ) {}

  start(): void {
    this.scheduleEdge();
  }

  read(offset: number, size: AccessSize): number {
    if (offset >= REGISTER_BYTES) return 0;
    const all = Object.values(this.registers).reduce(
      (bits, each) => (bits << BigInt(each.bits)) | each.get(),
      0n,
    );
    return Number(BigInt.asUintN(8 * size, all >> BigInt(8 * (REGISTER_BYTES - offset - size))));
  }

  write(offset: number, size: AccessSize, value: number): void {
    if (offset + size === STATUS + WORD_BYTES) this.state.status &= ~value;
  }

  onEvent(): void {
    const { host, state } = this;
    state.count++;
    state.status |= state.status & STATUS_CAPTURED ? STATUS_OVERRUN : STATUS_CAPTURED;
    state.captureCycle = host.now();
    if (this.options.events) host.emit('pulse', { count: state.count });
    host.raise();
    this.scheduleEdge();
  }

  private scheduleEdge(): void {
    const { periodNs, phaseNs, jitterNs, seed } = this.options;
    const passed = this.state.count;
    // There is no edge at reset itself.
    const nominalNs = (phaseNs || periodNs) + passed * periodNs;
    const jitter = Number(splitMix(seed, passed + 1) % BigInt(2 * jitterNs + 1)) - jitterNs;
    this.host.schedule(EDGE, this.host.toCycle(Math.max(0, nominalNs + jitter)));
  }
}

export const pulse: DeviceType<Options, PulseState> = {
  options: OPTIONS,
  size: () => REGISTER_BYTES,
  check({ periodNs, jitterNs }) {
    if (2 * jitterNs < periodNs) return;
    throw new BadField(['jitterNs'], 'Edges could change places. Give less than half of periodNs.');
  },
  state: () => fields({ count, status: integer(0, STATUS_CAPTURED | STATUS_OVERRUN), captureCycle: count }),
  create: (host, options) => new Pulse(host, options),
};
