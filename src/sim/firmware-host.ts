import type { Console } from './console-line.js';
import type { Cpu, CpuType } from './engine/cpu.js';
import type { Memory } from './engine/memory.js';
import type { System } from './engine/system.js';
import type { FirmwareHost } from './machines/machine.js';
import type { BoardConfig } from './types.js';

interface Parts {
  readonly system: System;
  readonly memory: Memory;
  readonly console: Console;
  readonly cpuType: CpuType;
}

export function firmwareHost({ system, memory, console, cpuType }: Parts, config: BoardConfig): FirmwareHost {
  const cpu = (): Cpu => system.cpus[system.executor.current]!;
  return {
    memory,
    console,
    clockHz: config.clockHz,
    now: () => system.now(),
    isRam: (address, length) => address >= 0 && length >= 0 && address + length <= config.ramBytes,
    argument: () => Number(cpu().callArguments()[0]),
    setResult: (value) => cpu().setCallResult(BigInt(value)),
    stackPointer: () => Number(cpu().registers().o6) + cpuType.stackBias,
    exit: () => system.stop({ kind: 'exit', cpu: system.executor.current }),
    crash: () => system.enterErrorMode(),
  };
}
