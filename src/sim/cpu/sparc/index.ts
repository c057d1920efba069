import type { CpuType } from '../../engine/cpu.js';
import type { SparcModel, V8Model, V9Model } from './models.js';
import { V8Cpu } from './v8/cpu.js';
import { v8InstructionSet } from './v8/instruction-set.js';
import * as v8 from './v8/state.js';
import { V9Cpu } from './v9/cpu.js';
import { v9InstructionSet } from './v9/instruction-set.js';
import * as v9 from './v9/state.js';

function v8Type(model: V8Model): CpuType {
  return {
    isa: v8InstructionSet(model),
    stackBias: 0,
    trapName: v8.trapName,
    create: (index, state, host) => new V8Cpu(model, index, state, host),
  };
}

function v9Type(model: V9Model): CpuType {
  return {
    isa: v9InstructionSet(model),
    stackBias: v9.STACK_BIAS,
    trapName: v9.trapName,
    create: (index, state, host) => new V9Cpu(model, index, state, host),
  };
}

const types = new Map<SparcModel, CpuType>();

export function sparc(model: SparcModel): CpuType {
  let type = types.get(model);
  if (!type) types.set(model, (type = model.version === 9 ? v9Type(model) : v8Type(model)));
  return type;
}
