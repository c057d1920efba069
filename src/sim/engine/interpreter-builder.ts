/** Writes an instruction's description as the interpreter runs it: with its rare paths, and all state in memory. */
import { Builder, type Conditions, type RamAccess } from './builder.js';
import type { Flow, Role, Slot, Transfer } from './instruction-set.js';
import { NO_ADDRESS, type Label } from './ir/function-writer.js';
import { i32, select, toValue, type Operand, type Value } from './ir/value.js';
import { Control, INSTRUCTION_BYTES } from './layout.js';
import {
  Covered,
  cutBudget,
  ifObserving,
  logInstruction,
  markCovered,
  noteTrap,
  Observe,
} from './observation.js';
import { recordJump } from './protocol.js';
import { ACCESS_BYTES, type Access, type ValueType } from './wasm/encoding.js';

/**
 * The heat that an arrival adds. Calls count most, so that a function is translated whole, from its entry, before
 * the places that its callees return to.
 */
export const ARRIVAL_HEAT = { call: 4, computedCall: 4, branch: 3, indirect: 2, return: 1 } satisfies Record<
  Role,
  number
>;

export class InterpreterBuilder extends Builder {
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
    if (role === 'indirect' || role === 'computedCall')
      recordJump(out, this.pc.to('i32'), (then ?? to).to('i32'));
    out.assign(this.pc, to);
    out.assign(this.npc, following);
    out.jump(this.onRetire);
  }
}

/** Also notes down what probes ask for. */
export class ObservingBuilder extends InterpreterBuilder {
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
