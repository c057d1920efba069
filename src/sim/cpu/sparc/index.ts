import type { CpuType } from '../../engine/cpu.js';
import type { SparcModel } from './models.js';
import { V8Cpu } from './v8/cpu.js';
import { v8InstructionSet } from './v8/instruction-set.js';
import { trapName } from './v8/state.js';

const types = new Map<SparcModel, CpuType>();

export function sparc(model: SparcModel): CpuType {
  let type = types.get(model);
  if (!type) {
    type = {
      isa: v8InstructionSet(model),
      stackBias: 0,
      trapName,
      create: (index, state, host) => new V8Cpu(model, index, state, host),
    };
    types.set(model, type);
  }
  return type;
}
