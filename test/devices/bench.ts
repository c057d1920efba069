/** A machine's devices on a bus with no CPUs: a test plays the CPU, and moves time by hand. */
import { BUS_ERROR, type AccessSize, type DeviceHost } from '../../src/sim/engine/device.js';
import { NO_LINK } from '../../src/sim/engine/link.js';
import { loadState, saveState } from '../../src/sim/engine/saved-state.js';
import { readImage } from '../../src/sim/image/image.js';
import { configure, listMachines } from '../../src/sim/machines/index.js';
import type { BoardOptions } from '../../src/sim/types.js';

export const MACHINE_NAMES = listMachines().map(({ name }) => name);

function configured(options: BoardOptions & { machine: string }) {
  const { memoryMap } = listMachines().find(({ name }) => name === options.machine)!;
  const loadAddress = Number(memoryMap.find(({ kind }) => kind === 'ram')!.base);
  return configure(readImage(new Uint8Array(4), { loadAddress }), { ...options, loadAddress });
}

export class Bench {
  cycle = 0;
  readonly input: number[] = [];
  readonly output: number[] = [];
  readonly halts: string[] = [];
  /** The interrupt level that each CPU sees. */
  readonly levels: number[];
  readonly poweredDown: boolean[];
  readonly events = new Map<string, { cycle: number; name: string; tag: number }>();
  readonly slots;

  constructor(name: string, options: BoardOptions = {}) {
    const { machine, config } = configured({ machine: name, ...options });
    this.levels = new Array(config.cpus).fill(0);
    this.poweredDown = this.levels.map((_, cpu) => cpu > 0);
    this.slots = Object.entries(machine.devices(config))
      .map(([name, model]) => ({ name, model, device: model.create(this.hostFor(name, config.clockHz)) }))
      .sort((a, b) => a.model.size - b.model.size);
    for (const [address, value] of machine.boot(config).writes) {
      if (this.write(address, value) === BUS_ERROR) throw new Error(`The boot write to ${address} failed.`);
    }
  }

  private hostFor(name: string, clockHz: number): DeviceHost {
    const { input } = this;
    return {
      clockHz,
      cpus: {
        count: this.levels.length,
        current: 0,
        setInterruptLevel: (cpu, level) => void (this.levels[cpu] = level),
        isPoweredDown: (cpu) => this.poweredDown[cpu],
        powerDown: (cpu) => void (this.poweredDown[cpu] = true),
        start: (cpu) => void (this.poweredDown[cpu] = false),
      },
      console: {
        write: (byte) => void this.output.push(byte),
        get available() {
          return input.length;
        },
        read: () => input.shift(),
      },
      ethernet: NO_LINK.ethernet,
      dma: { read: () => undefined, write: () => false },
      now: () => this.cycle,
      schedule: (tag, cycle) => {
        if (!Number.isSafeInteger(cycle) || cycle <= this.cycle)
          throw new Error(`An event is set for ${cycle}.`);
        this.events.set(`${name} ${tag}`, { cycle, name, tag });
      },
      cancel: (tag) => void this.events.delete(`${name} ${tag}`),
      raise: (line) => this.raise(line),
      halt: (cause) => void this.halts.push(cause),
    };
  }

  private get controller() {
    return this.slots.find(({ device }) => device.interrupts)!.device.interrupts!;
  }

  private slotAt(address: number) {
    return this.slots.find(({ model }) => address >= model.base && address < model.base + model.size);
  }

  read(address: number, size: AccessSize = 4) {
    const slot = this.slotAt(address);
    return slot ? slot.device.read(address - slot.model.base, size) : BUS_ERROR;
  }

  write(address: number, value: number, size: AccessSize = 4) {
    const slot = this.slotAt(address);
    return slot ? slot.device.write(address - slot.model.base, size, value >>> 0) : BUS_ERROR;
  }

  raise(line: number) {
    this.controller.raise(line);
  }

  /** Takes the interrupt that a CPU sees, and returns its level. */
  take(cpu = 0) {
    const level = this.levels[cpu];
    if (level) this.controller.acknowledge(cpu, level);
    return level;
  }

  type(text: string) {
    this.input.push(...Buffer.from(text, 'latin1'));
    for (const { device } of this.slots) device.onConsoleInput?.();
  }

  get nextEvent() {
    return [...this.events.values()].sort((a, b) => a.cycle - b.cycle).at(0);
  }

  advance(cycles: number) {
    const end = this.cycle + cycles;
    for (let event = this.nextEvent; event && event.cycle <= end; event = this.nextEvent) {
      const { name, tag } = event;
      this.events.delete(`${name} ${tag}`);
      this.cycle = event.cycle;
      this.slots.find((slot) => slot.name === name)!.device.onEvent!(tag);
    }
    this.cycle = end;
  }

  /** Passes every device's state through JSON and its checks, as a checkpoint does. */
  reload(edit = (fields: unknown) => fields) {
    for (const { name, model, device } of this.slots) {
      const saved = JSON.parse(JSON.stringify(saveState(model.format, device.state)));
      device.state = loadState(name, model.format, { ...saved, fields: edit(saved.fields) });
    }
  }
}
