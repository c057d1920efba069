/** Builds a machine's parts and wires them together, and saves and loads them as a whole. */
import type { SavedBoard } from './board-state.js';
import { Console } from './console-line.js';
import { sparc } from './cpu/sparc/index.js';
import { Clock, CLOCK_FORMAT } from './engine/clock.js';
import type { Policy } from './engine/code-cache.js';
import type { CpuType } from './engine/cpu.js';
import type { CpuLines, Device, DeviceHost, DeviceModel } from './engine/device.js';
import { dmaOf } from './engine/dma.js';
import { Layout } from './engine/layout.js';
import { type Link, LINK_OWNER } from './engine/link.js';
import { Memory, PAGE_BYTES } from './engine/memory.js';
import { loadState, saveState } from './engine/saved-state.js';
import { System } from './engine/system.js';
import { BadInput } from './errors.js';
import { attachExecutive, EXECUTIVE_OWNER } from './executive-host.js';
import { Extensions } from './extensions/extensions.js';
import { firmwareHost } from './firmware-host.js';
import { hex } from './hex.js';
import type { Image } from './image/image.js';
import type { Executive } from './kernel/executive.js';
import type { Machine } from './machines/machine.js';
import type { BoardConfig, PageSource } from './types.js';

export interface HardwareHooks {
  onConsole(byte: number): void;
  onBreakpoint(): void;
}

type Watch = SavedBoard['cpus'][number]['lastWatch'];

function damaged(what: string): BadInput {
  return new BadInput(`The checkpoint is damaged: ${what}. Export it again.`);
}

export class Hardware {
  readonly cpuType: CpuType;
  readonly memory: Memory;
  readonly system: System;
  readonly console: Console;
  readonly extensions: Extensions;
  executive: Executive | undefined;
  /** For each CPU, the latest watched function that it entered. */
  readonly watches: Watch[];
  private readonly devices = new Map<string, { model: DeviceModel; device: Device }>();

  constructor(
    private readonly machine: Machine,
    private readonly config: BoardConfig,
    policy: Policy,
    readonly link: Link,
    hooks: HardwareHooks,
  ) {
    this.cpuType = sparc(machine.cpu);
    this.memory = new Memory(new Layout({ base: machine.ram.base, size: config.ramBytes }, machine.rom));
    this.console = new Console(hooks.onConsole);
    this.system = new System(this.cpuType, config.cpus, this.memory, new Clock(config.seed), policy, {
      onEvent: (event) => {
        if (event.owner === LINK_OWNER) return link.onEvent();
        if (event.owner.startsWith(EXECUTIVE_OWNER)) {
          return this.executive?.onEvent(event.owner.slice(EXECUTIVE_OWNER.length));
        }
        this.devices.get(event.owner)?.device.onEvent?.(event.tag);
        this.extensions.onEvent(event);
      },
      onBreakpoint: hooks.onBreakpoint,
      onWake: (cpu) => this.extensions.onWake(cpu),
      awaitsEvent: () => this.extensions.awaitsEvent,
    });
    this.watches = this.system.cpus.map(() => null);
    link.connect({
      clockHz: config.clockHz,
      now: () => this.system.now(),
      isAwake: () => this.system.clock.state.awake > 0,
      schedule: (cycle) => this.system.schedule(LINK_OWNER, 0, cycle),
    });
    if (link.sharedMemory) this.system.bus.attach(link.sharedMemory, link.sharedMemory);
    for (const [name, model] of Object.entries(machine.devices(config))) this.attach(name, model);
    for (const [number, call] of machine.firmware?.calls(config, firmwareHost(this, config)) ?? []) {
      this.system.pseudoInstructions.set(number, call);
    }
    this.extensions = new Extensions(machine, config, {
      system: this.system,
      memory: this.memory,
      link,
      wordBytes: this.cpuType.isa.word === 'i64' ? 8 : 4,
      deviceHost: (name) => this.deviceHost(name),
    });
  }

  /** For an image that asks for it, before `boot` or `load`. */
  addExecutive(): void {
    this.executive = attachExecutive(this, this.machine, this.config);
  }

  /** Does what a boot loader would. */
  boot(image: Image): void {
    const boot = this.machine.boot(this.config);
    for (const { address, bytes } of [...image.segments, ...(boot.firmware ? [boot.firmware] : [])]) {
      if (bytes.length > 0)
        this.memory.writeBytes(this.memory.layout.offsetOf(address, bytes.length)!, bytes);
    }
    this.system.cpus.forEach((cpu, index) => {
      const values = Object.entries({ ...boot.registers(index), pc: image.entry });
      cpu.setRegisters(Object.fromEntries(values.map(([name, value]) => [name, BigInt(value)])));
    });
    for (const [address, value] of boot.writes) this.system.bus.write(address, 4, value);
    this.extensions.start();
    this.system.disturb();
  }

  receive(bytes: Uint8Array): void {
    this.console.receive(bytes);
    for (const { device } of this.devices.values()) device.onConsoleInput?.();
  }

  noteWatch(): void {
    const { current, pc } = this.system.executor;
    const outs = this.system.cpus[current]!.callArguments().map((value) => hex(value));
    this.watches[current] = { address: pc, outs };
  }

  save(): SavedBoard {
    const { system } = this;
    const { cycle, instructions } = system.clock.state;
    const ramPages = this.config.ramBytes / PAGE_BYTES;
    const pages = [...this.memory.pageHashes()].sort(([a], [b]) => a - b);
    const devices = [...this.devices].map(([name, { model, device }]) => [
      name,
      saveState(model.format, device.state),
    ]);
    const extensions = this.extensions.save();
    return {
      version: 1,
      config: { ...this.config },
      moment: { cycle, instructions },
      memories: {
        ...extensions.memories,
        ram: pages.filter(([page]) => page < ramPages),
        rom: pages.filter(([page]) => page >= ramPages).map(([page, hash]) => [page - ramPages, hash]),
      },
      clock: saveState(CLOCK_FORMAT, system.clock.state),
      currentCpu: system.executor.current,
      cpus: system.cpus.map((cpu, i) => ({
        power: system.power[i]!,
        state: cpu.save(),
        lastWatch: this.watches[i]!,
      })),
      devices: Object.fromEntries(devices),
      events: structuredClone(system.events.events),
      console: this.console.save(),
      extensions: extensions.state,
      ...(this.executive && { executive: this.executive.save() }),
      halt: system.halt ?? null,
    };
  }

  load(saved: SavedBoard, page: PageSource): void {
    const { system, config } = this;
    if (
      saved.cpus.length !== config.cpus ||
      Math.max(saved.currentCpu, saved.halt?.cpu ?? 0) >= config.cpus
    ) {
      throw damaged('its CPUs do not match its options');
    }
    system.clock.state = loadState('clock', CLOCK_FORMAT, saved.clock);
    saved.cpus.forEach(({ power, state, lastWatch }, index) => {
      system.cpus[index]!.load(`cpus.${index}`, state);
      system.power[index] = power;
      this.watches[index] = lastWatch;
    });
    system.executor.select(saved.currentCpu);
    for (const [name, { model, device }] of this.devices) {
      device.state = loadState(`devices.${name}`, model.format, saved.devices[name]);
    }
    system.events.events = saved.events.toSorted((a, b) => a.cycle - b.cycle);
    system.halt = saved.halt ?? undefined;
    this.console.load(saved.console);
    this.executive?.load(saved.executive);
    this.extensions.load(saved.extensions, saved.memories, page);

    const { ram, rom } = this.memory.layout;
    this.loadPages(saved.memories.ram, 0, ram.size, page);
    this.loadPages(saved.memories.rom, ram.size, rom.size, page);
  }

  private loadPages(
    pages: readonly [number, string][],
    offset: number,
    size: number,
    source: PageSource,
  ): void {
    let previous = -1;
    for (const [page, hash] of pages) {
      if (page <= previous || page * PAGE_BYTES >= size) throw damaged(`page ${page} is out of place`);
      this.memory.restorePage(offset / PAGE_BYTES + page, hash, source);
      previous = page;
    }
  }

  private attach(name: string, model: DeviceModel): void {
    const device = model.create(this.deviceHost(name));
    this.system.interrupts ??= device.interrupts;
    this.system.bus.attach(model, device);
    this.devices.set(name, { model, device });
  }

  private deviceHost(name: string): DeviceHost {
    const { system } = this;
    const cpus: CpuLines = {
      count: this.config.cpus,
      get current() {
        return system.executor.current;
      },
      setInterruptLevel: (cpu, level) => system.setInterruptLevel(cpu, level),
      isPoweredDown: (cpu) => system.power[cpu] !== 'running',
      powerDown: (cpu) => system.setPower(cpu, 'down'),
      start: (cpu) => system.setPower(cpu, 'running'),
    };
    return {
      clockHz: this.config.clockHz,
      cpus,
      console: this.console,
      ethernet: this.link.ethernet,
      dma: dmaOf(this.memory),
      now: () => system.now(),
      schedule: (tag, cycle) => system.schedule(name, tag, cycle),
      cancel: (tag) => system.events.cancel(name, tag),
      raise: (line) => system.interrupts?.raise(line),
      halt: (cause) => system.stop({ kind: 'device', cpu: cpus.current, cause }),
    };
  }
}
