/** Generates the interpreter from an instruction table. It decodes from memory each time, so it caches nothing. */
import { Builder, type Conditions, type RamAccess } from './builder.js';
import { decisionTree, type DecisionTree } from './decoder.js';
import type { Flow, InstructionSet, Role, Slot, Transfer } from './instruction-set.js';
import { FunctionWriter, NO_ADDRESS, type Label } from './ir/function-writer.js';
import { i32, select, toValue, type Operand, type Value } from './ir/value.js';
import { Control, INSTRUCTION_BYTES, Mark, Request, type Layout } from './layout.js';
import {
  Covered,
  cutBudget,
  ifObserving,
  logInstruction,
  markCovered,
  noteTrap,
  Observe,
} from './observation.js';
import { Exit, isInOrder, recordJump } from './protocol.js';
import { ACCESS_BYTES, type Access, type ValueType } from './wasm/encoding.js';
import type { FunctionBody, Signature } from './wasm/module.js';

export const HELPER: Signature = { params: ['i32', 'i32'], result: 'i32' };

/**
 * The heat that an arrival adds. Calls count most, so that a function is translated whole, from its entry, before
 * the places that its callees return to.
 */
export const ARRIVAL_HEAT = { call: 4, branch: 3, indirect: 2, return: 1 } satisfies Record<Role, number>;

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

class InterpreterBuilder extends Builder {
  readonly pc = this.out.variable(this.isa.word);
  readonly npc = this.out.variable(this.isa.word);
  /** Where the instruction lies in memory. */
  readonly offset = this.out.variable('i32');
  readonly trap = this.out.variable('i32');
  /** Not zero once control has moved to a place where a region might start. */
  readonly arrivalHeat = this.out.variable('i32');
  onTrap: Label = 0;
  onRetire: Label = 0;

  get(slot: Slot): Value {
    return this.getAt(slot.type, this.baseOf(slot), slot.offset);
  }

  set(slot: Slot, value: Operand): void {
    this.setAt(this.baseOf(slot), slot.offset, toValue(slot.type, value));
  }

  rareMode(): Value {
    const { rareMode } = this.isa;
    return rareMode ? this.get(rareMode.slot).and(rareMode.mask) : i32(0);
  }

  protected remainingBudget(): Value {
    return this.out.load('i32', NO_ADDRESS, Control.budget);
  }

  rebase(change: () => void): void {
    change();
  }

  unlessRare(
    conditions: Conditions,
    type: ValueType | undefined,
    rare: () => Value | void,
    usual: () => Value | void,
  ): Value {
    const { out } = this;
    const result = type ? out.temporary(type) : NO_ADDRESS;
    const keep = (value: Value | void): void => void (type && value && out.assign(result, value));
    const done = out.openBlock();
    const toRare = out.openBlock();
    for (const condition of conditions) out.jumpIf(condition(), toRare, 'unlikely');
    keep(usual());
    out.jump(done);
    out.end();
    keep(rare());
    out.end();
    return result;
  }

  helper(name: string, first: Operand = 0, second: Operand = 0): Value {
    const index = this.isa.helpers.indexOf(name);
    if (index < 0) throw new TypeError(`${name} is not among the helpers`);
    return this.out.call(index, [toValue('i32', first), toValue('i32', second)]);
  }

  raise(trap: Operand): void {
    this.out.assign(this.trap, trap);
    this.out.jump(this.onTrap);
  }

  finish(flow: Flow): void {
    if ('condition' in flow) {
      this.out.if(flow.condition, () => this.branch(flow.taken, Covered.taken));
      this.branch(flow.notTaken, Covered.notTaken);
    } else {
      this.transfer(flow);
    }
  }

  loadPosition(): void {
    this.out.assign(this.pc, this.get(this.isa.pc));
    this.out.assign(this.npc, this.get(this.isa.npc));
  }

  storePosition(): void {
    this.set(this.isa.pc, this.pc);
    this.set(this.isa.npc, this.npc);
  }

  /** Notes that the instruction has run, or which way it went, as one of the `Covered` bits. */
  note?(bit: number): void;

  private branch(transfer: Transfer, way: number): void {
    this.note?.(way);
    this.transfer(transfer);
  }

  private transfer({ to, then, role }: Transfer): void {
    const { out } = this;
    const following = out.let(then ?? to.add(INSTRUCTION_BYTES));
    if (role === 'branch') {
      // Only a backward branch can close a loop.
      out.assign(this.arrivalHeat, select(following.leU(this.npc), ARRIVAL_HEAT.branch, this.arrivalHeat));
    } else if (role) {
      out.assign(this.arrivalHeat, ARRIVAL_HEAT[role]);
    }
    if (role === 'indirect') recordJump(out, this.pc.to('i32'), (then ?? to).to('i32'));
    out.assign(this.pc, to);
    out.assign(this.npc, following);
    out.jump(this.onRetire);
  }
}

/** Also notes down what probes ask for. */
class ObservingBuilder extends InterpreterBuilder {
  override note(bit: number): void {
    const { out } = this;
    ifObserving(out, Observe.coverage, () => markCovered(out, this.layout, this.offset, bit));
    if (bit === Covered.ran) ifObserving(out, Observe.trace, () => logInstruction(out, this.pc.to('i32')));
  }

  override set(slot: Slot, value: Operand): void {
    super.set(slot, value);
    if (this.isa.interruptControl.includes(slot))
      ifObserving(this.out, Observe.trace, () => cutBudget(this.out));
  }

  override enterTrap(type: Value): Transfer {
    const trap = this.let(type);
    const transfer = super.enterTrap(trap);
    ifObserving(this.out, Observe.trace, () => noteTrap(this.out, trap, this.pc.to('i32')));
    return transfer;
  }

  override ram(access: Access, address: Value): RamAccess {
    const plain = super.ram(access, address);
    const isWatched = (): Value => {
      const offset = address.to('i32').sub(this.layout.ram.base);
      const first = this.out.load('i32', NO_ADDRESS, Control.firstWatchedRead);
      const end = this.out.load('i32', NO_ADDRESS, Control.endOfWatchedReads);
      return offset.ltU(end).and(offset.add(ACCESS_BYTES[access]).gtU(first));
    };
    return { ...plain, loadMisses: [...plain.loadMisses, isWatched] };
  }
}

function emitTree(out: FunctionWriter, b: InterpreterBuilder, tree: DecisionTree, word: Value): void {
  if ('fields' in tree) {
    const index = tree.fields.reduceRight(
      (high, { low, width }) => high.shl(width).or(word.bits(low + width - 1, low)),
      i32(0),
    );
    out.switch(index, tree.children, tree.children[0]!, (child) => emitTree(out, b, child, word));
    return;
  }
  for (const row of tree.rows) {
    const emitRow = (): void => {
      out.releaseTemporaries();
      b.finish(row.execute(b, word) ?? b.next());
    };
    if (row === tree.rows.at(-1)) emitRow();
    else out.if(word.and(row.mask).eq(row.match), emitRow);
  }
}

/** Runs from the position in the CPU's state. Returns an address for the dispatcher, or `Exit.stop`. */
export function generateInterpreter(isa: InstructionSet, layout: Layout, observes: boolean): FunctionBody {
  const out = new FunctionWriter({ params: ['i32'], result: 'i32' });
  const mode = out.params[0]!;
  const b = new (observes ? ObservingBuilder : InterpreterBuilder)(out, isa, layout);
  const { offset } = b;
  const [budget, word] = [out.variable('i32'), out.variable('i32')];
  const spend = (): void => out.store('i32', NO_ADDRESS, Control.budget, budget.sub(1));

  b.loadPosition();
  out.assign(b.arrivalHeat, select(mode.eq(Exit.step), ARRIVAL_HEAT.indirect, 0));
  const nextInstruction = out.openLoop();
  out.load('i32', NO_ADDRESS, Control.budget, budget);
  out.if(budget.le(0), () => out.return(Exit.stop), 'unlikely');

  b.onRetire = out.openBlock();
  b.onTrap = out.openBlock();
  locateCode(out, layout, b.pc, offset, () => {
    spend();
    b.raise(isa.fetchFault);
  });
  const mark = out.load('u16', offset.shrU(1), layout.codeMap);
  out.openIf(mark.ltU(Mark.cold), 'unlikely');
  out.if(mark.eq(Mark.neverRun), () => out.store('u16', offset.shrU(1), layout.codeMap, Mark.cold));
  out.if(mark.eq(Mark.breakpoint).and(out.load('i32', NO_ADDRESS, Control.stepOver).eq(0)), () => {
    out.store('i32', NO_ADDRESS, Control.request, Request.breakpoint);
    out.return(Exit.stop);
  });
  out.end();
  spend();
  b.note?.(Covered.ran);
  out.load('i32', i32(layout.top - INSTRUCTION_BYTES).sub(offset), 0, word);
  emitTree(out, b, decisionTree(isa), word);
  out.end();

  out.releaseTemporaries();
  b.finish(b.enterTrap(b.trap));
  out.end();

  b.storePosition();
  out.jumpIf(b.arrivalHeat.eq(0), nextInstruction);
  out.jumpIf(isInOrder(b.pc, b.npc).eq(0).or(mode.eq(Exit.finish)), nextInstruction);
  out.store('i32', NO_ADDRESS, Control.arrivalHeat, b.arrivalHeat);
  out.return(b.pc.to('i32'));
  out.end();
  return out.finish();
}

/** Enters the trap that its argument names, between two instructions. */
export function generateTrapEntry(isa: InstructionSet, layout: Layout, observes: boolean): FunctionBody {
  const out = new FunctionWriter({ params: ['i32'], result: 'i32' });
  const b = new (observes ? ObservingBuilder : InterpreterBuilder)(out, isa, layout);
  b.loadPosition();
  b.onRetire = out.openBlock();
  b.finish(b.enterTrap(out.params[0]!));
  out.end();
  b.storePosition();
  out.return(0);
  return out.finish();
}
