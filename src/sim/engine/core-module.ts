/** The module that every board instantiates: the interpreter, and the dispatcher that chooses between it and regions. */
import { setFlagsFromString } from 'node:v8';
import type { InstructionSet } from './instruction-set.js';
import {
  AT_NEXT_ARRIVAL,
  type CoreKind,
  generateInterpreter,
  generateSeldomInterpreter,
  generateTrapEntry,
  HELPER,
  locateCode,
} from './interpreter.js';
import { ARRIVAL_HEAT } from './interpreter-builder.js';
import { FunctionWriter, NO_ADDRESS } from './ir/function-writer.js';
import { i32, select, type Value } from './ir/value.js';
import { Control, INSTRUCTION_BYTES, LIVE_CPU, Mark, Request, type Layout } from './layout.js';
import type { Memory } from './memory.js';
import {
  callRegion,
  DISPATCHER,
  DISPATCHER_ELEMENT,
  Exit,
  INDIRECT_TYPES,
  isInOrder,
  MAX_CALL_DEPTH,
  NO_RETURN,
  storePosition,
} from './protocol.js';
import { TYPE_BYTES } from './wasm/encoding.js';
import { encodeModule, type FunctionBody } from './wasm/module.js';

const V8_FLAGS = [
  // Without the hints, V8 lays exits out in line and spends registers on them.
  '--experimental-wasm-branch-hinting',
  // By default V8 optimises a function that has run for microseconds, which takes it milliseconds.
  '--wasm-tiering-budget=40000000',
  // A region checks its budget and its depth itself. V8's own check would take a register in every loop.
  '--no-wasm-stack-checks',
];

export interface Core {
  /** Runs until the budget is spent or there is a request, and may return sooner. */
  run(): void;
  /** With `Exit.finish`, interprets until the budget is spent or there is a request. */
  interpret(mode: number): void;
  enterTrap(trap: number): void;
  readonly table: WebAssembly.Table;
}

/** The functions' order in the module, after the helpers. */
const Index = { interpret: 0, dispatch: 1, seldom: 2 } as const;

function generateDispatcher(isa: InstructionSet, layout: Layout): FunctionBody {
  const out = new FunctionWriter(DISPATCHER);
  const [address, returnAddress, depth] = out.params as [Value, Value, Value];
  const [offset, heat] = [out.variable('i32'), out.variable('i32')];
  const control = (word: number): Value => out.load('i32', NO_ADDRESS, word);
  const storeAddress = (): void => {
    const pc = address.toU(isa.word);
    storePosition(out, isa, pc, pc.add(INSTRUCTION_BYTES));
  };
  const stopHere = (): void => {
    storeAddress();
    out.return(Exit.stop);
  };
  const returnIfThere = (): void => out.if(address.eq(returnAddress), () => out.return(address));

  out.assign(heat, ARRIVAL_HEAT.call);
  const again = out.openLoop();
  out.if(address.eq(Exit.stop), () => out.return(address));
  const toInterpreter = out.openBlock();
  out.jumpIf(address.and(INSTRUCTION_BYTES - 1), toInterpreter);
  out.if(depth.gtU(MAX_CALL_DEPTH), stopHere, 'unlikely');

  const untranslated = out.openBlock();
  locateCode(out, layout, address, offset, () => out.jump(untranslated));
  const mark = out.load('u16', offset.shrU(1), layout.codeMap);
  out.if(mark.geU(Mark.region), () => {
    callRegion(out, mark, depth, address);
    returnIfThere();
    out.assign(heat, ARRIVAL_HEAT.return);
    out.jump(again);
  });
  out.jumpIf(mark.ltU(Mark.cold), untranslated);
  const warmer = out.let(mark.add(heat));
  out.if(warmer.geU(control(Control.hotMark)), () => {
    out.store('i32', NO_ADDRESS, Control.request, Request.translate);
    stopHere();
  });
  out.store('u16', offset.shrU(1), layout.codeMap, warmer);
  out.end();
  storeAddress();
  out.assign(address, AT_NEXT_ARRIVAL);
  out.end();

  const executed = (): Value => out.let(control(Control.granted).sub(control(Control.budget)));
  const [mode, before] = [out.let(address), executed()];
  out.call(isa.helpers.length + Index.interpret, [mode], address);
  const count = out.let(executed().sub(before));
  const counter = mode.mul(TYPE_BYTES.i64);
  const total = out.load('i64', counter, Control.interpretedBy).add(count.toU('i64'));
  out.store('i64', counter, Control.interpretedBy, total);
  out.if(mode.ne(Exit.finish), () => {
    out.store('i32', NO_ADDRESS, Control.interpreted, control(Control.interpreted).add(count));
  });
  returnIfThere();
  out.load('i32', NO_ADDRESS, Control.arrivalHeat, heat);
  out.jump(again);
  out.end();
  return out.finish();
}

function generateRun(isa: InstructionSet): FunctionBody {
  const out = new FunctionWriter({ params: [], result: 'i32' });
  const pc = out.load(isa.word, NO_ADDRESS, LIVE_CPU + isa.pc.offset);
  const npc = out.load(isa.word, NO_ADDRESS, LIVE_CPU + isa.npc.offset);
  const start = select(isInOrder(pc, npc), pc.to('i32'), Exit.step);
  out.return(out.call(isa.helpers.length + Index.dispatch, [start, NO_RETURN, i32(0)]));
  return out.finish();
}

function generateCore(kind: CoreKind): Uint8Array<ArrayBuffer> {
  const { isa, layout } = kind;
  return encodeModule({
    imports: Object.fromEntries(isa.helpers.map((name) => [name, HELPER])),
    functions: {
      interpret: generateInterpreter(kind, isa.helpers.length + Index.seldom),
      dispatch: generateDispatcher(isa, layout),
      seldom: generateSeldomInterpreter(kind),
      run: generateRun(isa),
      enterTrap: generateTrapEntry(kind),
    },
    indirect: INDIRECT_TYPES,
  });
}

/** Gives the bytes of the core with this name, perhaps from a store. The name is fit for a file. */
export type CoreSource = (name: string, generate: () => Uint8Array<ArrayBuffer>) => Uint8Array<ArrayBuffer>;

let source: CoreSource = (_, generate) => generate();

/** Generating a core takes longer than most RTEMS tests, so the build makes the usual ones. */
export function takeCoresFrom(store: CoreSource): void {
  source = store;
}

/** Boards of one kind share a module. Few kinds are in use at once, but memory sizes make the set unbounded. */
const MAX_CACHED_MODULES = 16;
const modules = new Map<string, WebAssembly.Module>();

function coreModule(kind: CoreKind): WebAssembly.Module {
  const name = `${kind.isa.key} ${kind.layout.key} ${kind.observes}`.replace(/\W+/g, '-');
  let module = modules.get(name);
  if (!module) {
    // As late as this, because with other flags V8 refuses the cached code of Node's modules and of ours.
    if (modules.size === 0) for (const flag of V8_FLAGS) setFlagsFromString(flag);
    if (modules.size === MAX_CACHED_MODULES) modules.clear();
    modules.set(name, (module = new WebAssembly.Module(source(name, () => generateCore(kind)))));
  }
  return module;
}

export function instantiateCore(
  isa: InstructionSet,
  memory: Memory,
  helpers: WebAssembly.ModuleImports,
  observes: boolean,
): Core {
  const table = new WebAssembly.Table({ element: 'anyfunc', initial: DISPATCHER_ELEMENT + 1 });
  const env = { ...helpers, memory: memory.wasm, table };
  const { exports } = new WebAssembly.Instance(coreModule({ isa, layout: memory.layout, observes }), { env });
  table.set(DISPATCHER_ELEMENT, exports.dispatch);
  return { ...exports, table } as Core;
}
