/** Puts the built-in executive on a board. */
import { V8Port } from './cpu/sparc/v8/port.js';
import { V9Port } from './cpu/sparc/v9/port.js';
import type { Cpu, CpuState, CpuType } from './engine/cpu.js';
import type { Link } from './engine/link.js';
import type { Memory } from './engine/memory.js';
import type { System } from './engine/system.js';
import { Pseudo } from './kernel/abi/constants.js';
import type { PulseSource } from './kernel/core/kernel.js';
import { Executive } from './kernel/executive.js';
import type { Machine } from './machines/machine.js';
import type { BoardConfig } from './types.js';

interface Parts {
  readonly system: System;
  readonly memory: Memory;
  readonly link: Link;
  readonly cpuType: CpuType;
  readonly extensions: { readonly pulseSources: readonly PulseSource[] };
}

/** A manager's events are owned by this and its name. No device's name has a space. */
export const EXECUTIVE_OWNER = 'executive ';

export function attachExecutive(parts: Parts, machine: Machine, config: BoardConfig): Executive {
  const { system, memory, link, cpuType } = parts;
  const cpu = system.cpus[0]!;
  const createCpu = (state: CpuState): Cpu => cpuType.create(0, state, system);
  const Port = machine.cpu.version === 9 ? V9Port : V8Port;
  const executive = new Executive({
    port: new Port(memory.wasm.buffer, createCpu),
    memory,
    link,
    clockHz: config.clockHz,
    workAreaEnd: machine.ram.base + config.ramBytes - (machine.firmware?.bytes ?? 0),
    pulseSources: parts.extensions.pulseSources,
    now: () => system.now(),
    finishCall(cycles) {
      system.stall(cycles);
      if (cpu.acceptedInterrupt() > 0) system.checkInterrupts();
    },
    schedule: (manager, cycle) => system.schedule(EXECUTIVE_OWNER + manager, 0, cycle),
    cancel: (manager) => system.cancel(EXECUTIVE_OWNER + manager, 0),
    raise: (line) => system.interrupts?.raise(line),
    halt: () => system.stop({ kind: 'exit', cpu: 0 }),
  });
  const refuse = (): void =>
    system.stop({
      kind: 'device',
      cpu: system.executor.current,
      cause: 'The built-in executive runs only on CPU 0',
    });
  system.pseudoInstructions.set(Pseudo.call, () =>
    system.executor.current === 0 ? executive.call() : refuse(),
  );
  system.pseudoInstructions.set(Pseudo.trap, () =>
    system.executor.current === 0 ? executive.trap() : refuse(),
  );
  return executive;
}
