/** Generates the interpreter from an instruction table. It decodes from memory each time, so it caches nothing. */
import { decisionTree, type DecisionTree } from './decoder.js';
import type { Instruction, InstructionSet } from './instruction-set.js';
import { ARRIVAL_HEAT, InterpreterBuilder, ObservingBuilder } from './interpreter-builder.js';
import { FunctionWriter, NO_ADDRESS } from './ir/function-writer.js';
import { i32, select, type Value } from './ir/value.js';
import { Control, INSTRUCTION_BYTES, Mark, Request, type Layout } from './layout.js';
import { Covered } from './observation.js';
import { Exit, isInOrder } from './protocol.js';
import type { FunctionBody, Signature } from './wasm/module.js';

export const HELPER: Signature = { params: ['i32', 'i32'], result: 'i32' };

/** All that the generated code depends on. */
export interface CoreKind {
  readonly isa: InstructionSet;
  readonly layout: Layout;
  readonly observes: boolean;
}

/** The interpreter's argument: when it goes back to the dispatcher. `Exit.step` and `Exit.finish` also serve. */
export const AT_NEXT_ARRIVAL = 0;

/** Sets `offset` to that of the instruction at `address`, or runs `outside`, which must not fall through. */
export function locateCode(
  out: FunctionWriter,
  { ram, rom }: Layout,
  address: Value,
  offset: Value,
  outside: () => void,
): void {
  out.assign(offset, address.sub(ram.base).to('i32'));
  out.openIf(address.sub(ram.base).geU(ram.size), 'unlikely');
  out.if(address.sub(rom.base).geU(rom.size), outside);
  out.assign(offset, address.sub(rom.base).add(ram.size).to('i32'));
  out.end();
}

function rowsOf(tree: DecisionTree): readonly Instruction[] {
  return 'rows' in tree ? tree.rows : [...new Set(tree.children)].flatMap(rowsOf);
}

/** Emits the rows that are or are not seldom, and `other` for the rest. */
function emitRows(
  out: FunctionWriter,
  b: InterpreterBuilder,
  word: Value,
  seldom: boolean,
  other: () => void,
): void {
  const isOwn = (row: Instruction): boolean => (row.seldom ?? false) === seldom;
  const emitRow = (row: Instruction): void => {
    out.releaseTemporaries();
    if (isOwn(row)) b.finish(row.execute(b, word) ?? b.next());
    else other();
  };
  const emitTree = (tree: DecisionTree): void => {
    if (!rowsOf(tree).some(isOwn)) return other();
    if ('fields' in tree) {
      const index = tree.fields.reduceRight(
        (high, { low, width }) => high.shl(width).or(word.bits(low + width - 1, low)),
        i32(0),
      );
      return out.switch(index, tree.children, tree.children[0]!, emitTree);
    }
    for (const row of tree.rows.slice(0, -1)) out.if(word.and(row.mask).eq(row.match), () => emitRow(row));
    emitRow(tree.rows.at(-1)!);
  };
  emitTree(decisionTree(b.isa));
}

function builderFor(out: FunctionWriter, { isa, layout, observes }: CoreKind): InterpreterBuilder {
  return new (observes ? ObservingBuilder : InterpreterBuilder)(out, isa, layout);
}

/** Emits `body`, which runs one instruction, with the entry to its trap. The position is in memory afterwards. */
function emitStep(out: FunctionWriter, b: InterpreterBuilder, body: () => void): void {
  b.onRetire = out.openBlock();
  b.onTrap = out.openBlock();
  body();
  out.end();
  out.releaseTemporaries();
  b.finish(b.enterTrap(b.trap));
  out.end();
  b.storePosition();
}

/** Runs from the position in the CPU's state. Returns an address for the dispatcher, or `Exit.stop`. */
export function generateInterpreter(kind: CoreKind, seldomFunction: number): FunctionBody {
  const { isa, layout } = kind;
  const out = new FunctionWriter({ params: ['i32'], result: 'i32' });
  const mode = out.params[0]!;
  const b = builderFor(out, kind);
  const { offset } = b;
  const [budget, word] = [out.variable('i32'), out.variable('i32')];
  const spend = (): void => out.store('i32', NO_ADDRESS, Control.budget, budget.sub(1));

  b.loadPosition();
  out.assign(b.arrivalHeat, select(mode.eq(Exit.step), ARRIVAL_HEAT.indirect, 0));
  const nextInstruction = out.openLoop();
  out.load('i32', NO_ADDRESS, Control.budget, budget);
  out.if(budget.le(0), () => out.return(Exit.stop), 'unlikely');

  emitStep(out, b, () => {
    locateCode(out, layout, b.pc, offset, () => {
      spend();
      b.raise(isa.fetchFault);
    });
    checkMark(out, layout, offset);
    spend();
    b.note?.(Covered.ran);
    out.load('i32', i32(layout.top - INSTRUCTION_BYTES).sub(offset), 0, word);
    const toSeldom = out.openBlock();
    emitRows(out, b, word, false, () => out.jump(toSeldom));
    out.end();
    out.call(seldomFunction, [word, offset, b.arrivalHeat], b.arrivalHeat);
    b.loadPosition();
    out.jump(b.onRetire);
  });

  out.jumpIf(b.arrivalHeat.eq(0), nextInstruction);
  out.jumpIf(isInOrder(b.pc, b.npc).eq(0).or(mode.eq(Exit.finish)), nextInstruction);
  out.store('i32', NO_ADDRESS, Control.arrivalHeat, b.arrivalHeat);
  out.return(b.pc.to('i32'));
  out.end();
  return out.finish();
}

/** Notes that the instruction has run, or returns to the host at a breakpoint. */
function checkMark(out: FunctionWriter, { codeMap }: Layout, offset: Value): void {
  const mark = out.load('u16', offset.shrU(1), codeMap);
  out.openIf(mark.ltU(Mark.cold), 'unlikely');
  out.if(mark.eq(Mark.neverRun), () => out.store('u16', offset.shrU(1), codeMap, Mark.cold));
  out.if(mark.eq(Mark.breakpoint).and(out.load('i32', NO_ADDRESS, Control.stepOver).eq(0)), () => {
    out.store('i32', NO_ADDRESS, Control.request, Request.breakpoint);
    out.return(Exit.stop);
  });
  out.end();
}

/** Runs one seldom instruction, given its word, its offset and the arrival heat. Returns the new heat. */
export function generateSeldomInterpreter(kind: CoreKind): FunctionBody {
  const out = new FunctionWriter({ params: ['i32', 'i32', 'i32'], result: 'i32' });
  const [word, offset, heat] = out.params as [Value, Value, Value];
  const b = builderFor(out, kind);
  out.assign(b.offset, offset);
  out.assign(b.arrivalHeat, heat);
  b.loadPosition();
  emitStep(out, b, () => emitRows(out, b, word, true, () => out.unreachable()));
  out.return(b.arrivalHeat);
  return out.finish();
}

/** Enters the trap that its argument names, between two instructions. */
export function generateTrapEntry(kind: CoreKind): FunctionBody {
  const out = new FunctionWriter({ params: ['i32'], result: 'i32' });
  const b = builderFor(out, kind);
  b.loadPosition();
  emitStep(out, b, () => b.raise(out.params[0]!));
  out.return(0);
  return out.finish();
}
