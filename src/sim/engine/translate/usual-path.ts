/** Runs an instruction's description for the translator, which keeps only the usual path. */
import { Builder, type Conditions } from '../builder.js';
import type { Slot, Transfer } from '../instruction-set.js';
import { constant, i32, local, toValue, type Operand, type Value } from '../ir/value.js';
import type { ValueType } from '../wasm/encoding.js';
import type { Node } from './region.js';

/** The base of builders that translate: they have no rare paths. */
export abstract class UsualPathBuilder extends Builder {
  pc = constant(this.isa.word, 0);
  npc = this.pc;
  /** The instruction has turned out to take a rare path always. */
  alwaysRare = false;

  /** Leaves for the interpreter if the condition, which is not known to be false, holds. */
  protected abstract leaveIf(condition: Value): void;

  unlessRare(conditions: Conditions, _type: unknown, _rare: unknown, usual: () => Value | void): Value {
    for (const test of conditions) {
      const condition = test();
      if (condition.known === 0 || this.alwaysRare) continue;
      this.leaveIf(condition);
      this.alwaysRare = condition.isConstant;
    }
    return usual() as Value;
  }

  rareMode(): Value {
    return i32(0);
  }

  helper(): never {
    throw new TypeError('Helpers, traps and early ends belong on rare paths');
  }

  raise(): never {
    return this.helper();
  }

  finish(): never {
    return this.helper();
  }

  /** Describes a node's instruction, and returns its transfers with the condition of the first. */
  describe(node: Node, computedNpc: Value): { condition?: Value; transfers: Transfer[] } {
    this.out.releaseTemporaries();
    this.alwaysRare = false;
    this.pc = constant(this.isa.word, node.pc);
    this.npc = node.npc === undefined ? this.let(computedNpc) : constant(this.isa.word, node.npc);
    const flow = node.instruction.execute(this, i32(node.word)) ?? this.next();
    if (this.alwaysRare) return { transfers: [] };
    if ('condition' in flow) return { condition: flow.condition, transfers: [flow.taken, flow.notTaken] };
    return { transfers: [flow] };
  }
}

export const UNKNOWN: Record<ValueType, Value> = {
  i32: local('i32', 0),
  i64: local('i64', 0),
  f32: local('f32', 0),
  f64: local('f64', 0),
};

/** Learns what an instruction touches. The code that it writes is thrown away. */
export class Surveyor extends UsualPathBuilder {
  accesses: Node['accesses'] = [];

  get(slot: Slot): Value {
    if (slot.base) this.get(slot.base);
    this.accesses.push({ slot });
    return UNKNOWN[slot.type];
  }

  set(slot: Slot, value: Operand): void {
    if (slot.base) this.get(slot.base);
    this.accesses.push({ slot, value: toValue(slot.type, value) });
  }

  rebase(change: () => void): void {
    change();
  }

  protected remainingBudget(): Value {
    return UNKNOWN.i32;
  }

  protected leaveIf(): void {}
}
