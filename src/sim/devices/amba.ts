/** GRLIB's bus controllers, AHBCTRL and APBCTRL, and the plug-and-play records that they hold. */
import type { DeviceHost, DeviceModel } from '../engine/device.js';
import { KiB, MiB } from '../units.js';
import type { BootedModel } from './model.js';
import { NO_STATE, RegisterDevice, WORD_BYTES, type NoState } from './register-device.js';

const VENDOR_GAISLER = 0x01;

export const DEVICE_ID = {
  leon3: 0x003,
  dsu: 0x004,
  apbctrl: 0x006,
  sdctrl: 0x009,
  apbuart: 0x00c,
  irqmp: 0x00d,
  gptimer: 0x011,
  greth: 0x01d,
  l2cache: 0x04b,
} as const;

// A bank address register's low bits.
const TYPE_APB_IO = 1;
const TYPE_AHB_MEMORY = 2;
const CACHEABLE = 1 << 16;
const PREFETCHABLE = 1 << 17;
const FIELD_MASK = 0xfff;

/** The smallest range that a record can describe, on each bus. */
export const APB_SLOT_BYTES = 256;
export const AHB_SLOT_BYTES = MiB;

const AHB_RECORDS_BASE = 0xffff_f000;
const AHB_RECORDS_BYTES = 4 * KiB;
const AHB_SLAVES_OFFSET = 0x800;
const AHB_RECORD_WORDS = 8;
const AHB_FIRST_BANK_WORD = 4;
const APB_RECORDS_OFFSET = 0xf_f000;

/** What a core says about itself in its record. */
export interface Identity {
  readonly device: number;
  readonly version?: number;
  /** Which of an AHB slave's four banks holds its registers. */
  readonly bank?: number;
  /** It is also an AHB master. */
  readonly master?: boolean;
}

export interface AmbaModel<State = unknown> extends BootedModel<State> {
  readonly identity: Identity;
}

interface Range {
  readonly base: number;
  readonly size: number;
}

function identification({ device, version = 0 }: Identity, irq = 0): number {
  return (VENDOR_GAISLER << 24) | (device << 12) | (version << 5) | irq;
}

/** A record can only give a power of two, so the size is rounded up to one. */
function bankAddress({ base, size }: Range, slotBytes: number, flags: number): number {
  const slots = 2 ** (32 - Math.clz32(Math.ceil(size / slotBytes) - 1));
  const address = (base / slotBytes) & FIELD_MASK;
  return (address << 20) | ((-slots & FIELD_MASK) << 4) | flags;
}

function ahbRecord(identity: Identity, bank = 0): number[] {
  const record = new Array<number>(AHB_RECORD_WORDS).fill(0);
  record[0] = identification(identity);
  record[AHB_FIRST_BANK_WORD + (identity.bank ?? 0)] = bank;
  return record;
}

function ahbSlaveRecord(identity: Identity, range: Range, flags = 0): number[] {
  return ahbRecord(identity, bankAddress(range, AHB_SLOT_BYTES, TYPE_AHB_MEMORY | flags));
}

function apbRecord(model: AmbaModel): number[] {
  return [identification(model.identity, model.irqs?.[0]), bankAddress(model, APB_SLOT_BYTES, TYPE_APB_IO)];
}

/** Lists of constant words, by the offset of each list's first. */
type Tables = readonly (readonly [offset: number, words: readonly number[]])[];

class ConstantRegisters extends RegisterDevice<NoState> {
  constructor(
    host: DeviceHost,
    private readonly tables: Tables,
  ) {
    super(host, {});
  }

  protected readRegister(offset: number): number {
    const table = this.tables.findLast(([start]) => start <= offset);
    return table?.[1][(offset - table[0]) / WORD_BYTES] ?? 0;
  }

  protected writeRegister(): void {}
}

function constantRegisters(kind: string, range: Range, tables: Tables): DeviceModel<NoState> {
  return { kind, ...range, format: NO_STATE, create: (host) => new ConstantRegisters(host, tables) };
}

/** An APB bridge's range. An address in it that no device claims reads as zero and ignores writes. */
export function apbWindow(base: number, records: readonly number[] = []): DeviceModel<NoState> {
  return constantRegisters('apbctrl', { base, size: AHB_SLOT_BYTES }, [[APB_RECORDS_OFFSET, records]]);
}

export interface AmbaSystem {
  readonly cpus: number;
  readonly ram: Range;
  readonly apbBase: number;
  readonly devices: Record<string, AmbaModel>;
}

/** The devices, plus the two bus controllers with records that describe them. */
export function withPlugAndPlay({ cpus, ram, apbBase, devices }: AmbaSystem): Record<string, DeviceModel> {
  const cores = Object.values(devices);
  const onApb = (core: AmbaModel): boolean => core.base >= apbBase && core.base < apbBase + AHB_SLOT_BYTES;
  const apb = apbWindow(apbBase, cores.filter(onApb).flatMap(apbRecord));

  const masters = [
    ...Array.from({ length: cpus }, () => ahbRecord({ device: DEVICE_ID.leon3 })),
    ...cores.filter(({ identity }) => identity.master).map(({ identity }) => ahbRecord(identity)),
  ];
  const slaves = [
    ahbSlaveRecord({ device: DEVICE_ID.apbctrl }, apb),
    ahbSlaveRecord({ device: DEVICE_ID.sdctrl }, ram, CACHEABLE | PREFETCHABLE),
    ...cores.filter((core) => !onApb(core)).map((core) => ahbSlaveRecord(core.identity, core)),
  ];
  const ahb = constantRegisters('ahbctrl', { base: AHB_RECORDS_BASE, size: AHB_RECORDS_BYTES }, [
    [0, masters.flat()],
    [AHB_SLAVES_OFFSET, slaves.flat()],
  ]);
  return { ...devices, apb, ahb };
}
