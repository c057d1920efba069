/** What a user does to the hardware from outside, now or at a stated time. Those that wait are part of the board. */
import type { Memory } from '../engine/memory.js';
import { fields, list, loadState, saveState, type Field, type SavedState } from '../engine/saved-state.js';
import type { System } from '../engine/system.js';
import { BadInput, placed, quoted } from '../errors.js';
import { hex } from '../hex.js';
import { MAX_STIMULI, type Stimulus } from '../types.js';
import type { AttachedPart } from './attached-part.js';
import { checkField } from './fields.js';
import type { Host, Register } from './interface.js';
import { STIMULUS } from './stimulus-schema.js';

const DUE = 0;

const FORMAT = {
  version: 1,
  fields: fields({ waiting: list(STIMULUS as Field<Stimulus>, 0, MAX_STIMULI) }),
};

type Flip = Extract<Stimulus, { kind: 'flip' }>;
type Action = () => void;

export interface Targets {
  readonly system: System;
  readonly memory: Memory;
  readonly wordBytes: 4 | 8;
  lastLine(): number;
  device(name: string): AttachedPart;
}

export class Stimuli {
  /** In the order in which they happen. */
  waiting: Stimulus[] = [];

  constructor(
    private readonly targets: Targets,
    private readonly host: Host,
  ) {}

  /** Throws `BadField` if `add` would refuse one of a request's `stimuli`. */
  checkAll(stimuli: readonly Stimulus[]): void {
    stimuli.forEach((stimulus, index) => {
      try {
        this.check(stimulus);
      } catch (error) {
        throw error instanceof BadInput ? placed(['stimuli', index], error) : error;
      }
    });
  }

  private check(stimulus: Stimulus): void {
    checkField([], STIMULUS, stimulus);
    this.actionOf(stimulus);
    const { host } = this;
    const cycle = this.cycleOf(stimulus);
    if (cycle < host.now()) {
      throw new BadInput(
        `The board is past atNs, at ${host.toNs(host.now())}. It counts from reset: give a later time, or none.`,
      );
    }
    if (cycle > host.now() && this.waiting.length >= MAX_STIMULI) {
      throw new BadInput(`At most ${MAX_STIMULI} stimuli can wait. Let the board run first.`);
    }
  }

  add(stimulus: Stimulus): void {
    this.check(stimulus);
    if (this.cycleOf(stimulus) === this.host.now()) return this.actionOf(stimulus)();
    const before = this.waiting.findLastIndex((other) => (other.atNs ?? 0) <= stimulus.atNs!);
    this.waiting.splice(before + 1, 0, stimulus);
    if (before < 0) this.scheduleNext();
  }

  onEvent(): void {
    while (this.waiting[0] && this.cycleOf(this.waiting[0]) <= this.host.now()) {
      try {
        this.actionOf(this.waiting.shift()!)();
      } catch (error) {
        if (!(error instanceof BadInput)) throw error;
        this.host.emit('warning', { message: `A stimulus was left out. ${error.message}` });
      }
    }
    this.scheduleNext();
  }

  save(): SavedState {
    return saveState(FORMAT, { waiting: this.waiting });
  }

  load(saved: unknown): void {
    this.waiting = loadState('stimuli', FORMAT, saved).waiting;
  }

  private scheduleNext(): void {
    if (this.waiting[0]) this.host.schedule(DUE, this.cycleOf(this.waiting[0]));
  }

  private cycleOf({ atNs }: Stimulus): number {
    return atNs === undefined ? this.host.now() : this.host.toCycle(atNs);
  }

  /** Checks all that does not depend on the moment, and changes nothing. */
  private actionOf(stimulus: Stimulus): Action {
    switch (stimulus.kind) {
      case 'interrupt':
        return this.interrupt(stimulus.line);
      case 'device':
        return this.setDevice(stimulus.device, stimulus.values);
      case 'flip':
        return this.flip(stimulus);
    }
  }

  private interrupt(line: number): Action {
    const last = this.targets.lastLine();
    if (Number.isInteger(line) && line >= 1 && line <= last) {
      return () => this.targets.system.interrupts?.raise(line);
    }
    throw new BadInput(`The board has no interrupt line ${line}. Choose one from 1 to ${last}.`);
  }

  private setDevice(device: string, values: Record<string, string>): Action {
    const part = this.targets.device(device);
    const settings = Object.entries(values).map(([name, text]) => {
      const register = settableRegister(part, name);
      const value = BigInt(text);
      if (value >> BigInt(register.bits) === 0n) return () => register.set(value);
      throw new BadInput(`The register ${name} cannot be ${hex(value)}: it has ${register.bits} bits.`);
    });
    return () => part.use(() => settings.forEach((set) => set()));
  }

  private flip({ address, size, register, cpu, device, bit }: Flip): Action {
    const [ofMemory, ofRegister] = [address ?? size, register ?? cpu ?? device];
    if (address !== undefined && ofRegister === undefined) return this.flipMemory(address, size ?? 1, bit);
    if (register !== undefined && ofMemory === undefined) {
      if (device === undefined) return this.flipCpu(cpu ?? 0, register, bit);
      if (cpu === undefined) return this.flipDevice(device, register, bit);
    }
    throw new BadInput(
      'A flip needs one target: an "address" with an optional "size", or a "register" with a "cpu" or a "device".',
    );
  }

  private flipMemory(address: string, size: number, bit: number): Action {
    const { memory } = this.targets;
    const start = memory.layout.offsetOf(Number(address), size);
    if (start === undefined) throw new BadInput(`${address} is not in RAM or ROM. Check the memory map.`);
    requireBit(bit, 8 * size, `A value of "size" ${size}`);
    const offset = start + size - 1 - Math.floor(bit / 8);
    return () => memory.write(offset, 1, memory.read(offset, 1) ^ (1 << (bit % 8)));
  }

  private flipCpu(index: number, name: string, bit: number): Action {
    const { cpus } = this.targets.system;
    const cpu = cpus[index];
    if (!cpu) throw new BadInput(`The board has no CPU ${index}. Choose one from 0 to ${cpus.length - 1}.`);
    if (!Object.hasOwn(cpu.registers(), name)) {
      throw new BadInput(
        `The CPU has no register ${quoted(name)}. Use the names that reading the registers gives.`,
      );
    }
    requireBit(bit, 8 * this.targets.wordBytes, `The register ${name}`);
    return () => {
      const registers = cpu.registers();
      // Setting `pc` alone would move `npc` too.
      const kept = name === 'pc' && { npc: registers.npc! };
      cpu.setRegisters({ ...kept, [name]: registers[name]! ^ (1n << BigInt(bit)) });
    };
  }

  private flipDevice(device: string, name: string, bit: number): Action {
    const part = this.targets.device(device);
    const register = settableRegister(part, name);
    requireBit(bit, register.bits, `The register ${name}`);
    return () => part.use(() => register.set(register.get() ^ (1n << BigInt(bit))));
  }
}

function settableRegister(
  { part: { registers = {} }, plan }: AttachedPart,
  name: string,
): Required<Register> {
  const register = Object.hasOwn(registers, name) ? registers[name] : undefined;
  if (register?.set) return register as Required<Register>;
  const settable = Object.keys(registers).filter((each) => registers[each]!.set);
  const remedy = settable.length > 0 ? `Use only: ${settable.join(', ')}.` : 'It has none.';
  throw new BadInput(`${plan.name} has no register ${quoted(name)} that can be set. ${remedy}`);
}

function requireBit(bit: number, bits: number, of: string): void {
  if (Number.isInteger(bit) && bit >= 0 && bit < bits) return;
  throw new BadInput(`${of} has no bit ${bit}. Choose one from 0 to ${bits - 1}.`);
}
