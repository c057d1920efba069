/** The module that every board instantiates: the interpreter, and the dispatcher that chooses between it and regions. */
import type { InstructionSet } from './instruction-set.js';
import {
  ARRIVAL_HEAT,
  AT_NEXT_ARRIVAL,
  generateInterpreter,
  generateTrapEntry,
  HELPER,
  locateCode,
  storePosition,
} from './interpreter.js';
import { FunctionWriter, NO_ADDRESS } from './ir/function-writer.js';
import { i32, type Value } from './ir/value.js';
import { Control, INSTRUCTION_BYTES, LIVE_CPU, Mark, Request, type Layout } from './layout.js';
import { Exit, isInOrder, NO_RETURN, regionImports } from './protocol.js';
import { encodeModule, type FunctionBody } from './wasm/module.js';

export interface CoreExports {
  /** Runs until the budget is spent or there is a request, and may return sooner. */
  run(): void;
  /** With `Exit.finish`, interprets until the budget is spent or there is a request. */
  interpret(mode: number): void;
  enterTrap(trap: number): void;
  dispatch: WebAssembly.ExportValue;
  leave: WebAssembly.ExportValue;
}

/** Deeper guest calls drop the host's stack and start again, so that it cannot overflow. */
const MAX_CALL_DEPTH = 128;

/** The functions' order in the module, after the helpers. */
const Index = { interpret: 0, dispatch: 1 } as const;

function generateDispatcher(isa: InstructionSet, layout: Layout): FunctionBody {
  const out = new FunctionWriter(regionImports(isa).dispatch);
  const [address, returnAddress, depth] = out.params as [Value, Value, Value];
  const [offset, heat] = [out.variable('i32'), out.variable('i32')];
  const interpreter = isa.helpers.length + Index.interpret;
  // The interpreter and regions have the same signature, so its type serves for both.
  const regionType = interpreter;
  const storeAddress = (): void => {
    const pc = address.toU(isa.word);
    storePosition(out, isa, pc, pc.add(INSTRUCTION_BYTES));
  };
  const stopHere = (): void => {
    storeAddress();
    out.return(Exit.stop);
  };
  const returnIfDone = (): void => {
    out.if(address.eq(returnAddress), () => out.return(address));
    out.if(address.eq(Exit.stop), () => out.return(address));
  };

  out.if(depth.gtU(MAX_CALL_DEPTH), stopHere, 'unlikely');
  out.assign(heat, ARRIVAL_HEAT.call);
  const again = out.openLoop();
  const toInterpreter = out.openBlock();
  const untranslated = out.openBlock();
  locateCode(out, layout, address, offset, () => out.jump(untranslated));
  const mark = out.load('u16', offset.shrU(1), layout.codeMap);
  out.openIf(mark.ltU(Mark.region), 'unlikely');
  out.jumpIf(mark.ltU(Mark.cold), untranslated);
  const warmer = out.let(mark.add(heat));
  out.if(warmer.geU(out.load('i32', NO_ADDRESS, Control.hotMark)), () => {
    out.store('i32', NO_ADDRESS, Control.request, Request.translate);
    stopHere();
  });
  out.store('u16', offset.shrU(1), layout.codeMap, warmer);
  out.jump(untranslated);
  out.end();

  out.callIndirect(regionType, mark.sub(Mark.region), [depth], address);
  returnIfDone();
  out.assign(heat, ARRIVAL_HEAT.return);
  out.jumpIf(address.and(INSTRUCTION_BYTES - 1).eq(0), again);
  out.jump(toInterpreter);
  out.end();

  storeAddress();
  out.assign(address, AT_NEXT_ARRIVAL);
  out.end();

  out.call(interpreter, [address], address);
  returnIfDone();
  out.load('i32', NO_ADDRESS, Control.arrivalHeat, heat);
  out.jump(again);
  out.end();
  return out.finish();
}

function generateRun(isa: InstructionSet): FunctionBody {
  const out = new FunctionWriter({ params: [], result: 'i32' });
  const pc = out.load(isa.word, NO_ADDRESS, LIVE_CPU + isa.pc.offset);
  const npc = out.load(isa.word, NO_ADDRESS, LIVE_CPU + isa.npc.offset);
  out.if(isInOrder(pc, npc), () => {
    out.return(out.call(isa.helpers.length + Index.dispatch, [pc.to('i32'), NO_RETURN, i32(0)]));
  });
  out.return(out.call(isa.helpers.length + Index.interpret, [i32(Exit.step)]));
  return out.finish();
}

function generateLeave(isa: InstructionSet): FunctionBody {
  const out = new FunctionWriter(regionImports(isa).leave);
  const [pc, npc, budget, exit] = out.params as [Value, Value, Value, Value];
  storePosition(out, isa, pc, npc);
  out.store('i32', NO_ADDRESS, Control.budget, budget);
  out.return(exit);
  return out.finish();
}

/** Boards of one kind share a module. Few kinds are in use at once, but memory sizes make the set unbounded. */
const MAX_CACHED_MODULES = 16;
const modules = new Map<string, WebAssembly.Module>();

export function coreModule(isa: InstructionSet, layout: Layout): WebAssembly.Module {
  const key = `${isa.key} ${layout.key}`;
  let module = modules.get(key);
  if (!module) {
    const bytes = encodeModule({
      imports: Object.fromEntries(isa.helpers.map((name) => [name, HELPER])),
      functions: {
        interpret: generateInterpreter(isa, layout),
        dispatch: generateDispatcher(isa, layout),
        run: generateRun(isa),
        leave: generateLeave(isa),
        enterTrap: generateTrapEntry(isa, layout),
      },
      usesTable: true,
    });
    if (modules.size === MAX_CACHED_MODULES) modules.clear();
    modules.set(key, (module = new WebAssembly.Module(bytes)));
  }
  return module;
}
