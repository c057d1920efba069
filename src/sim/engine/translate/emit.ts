/** Writes regions as a WebAssembly module, a function each. */
import type { InstructionSet, Slot, Transfer } from '../instruction-set.js';
import { FunctionWriter, NO_ADDRESS, type Label } from '../ir/function-writer.js';
import { constant, i32, toValue, type Operand, type Value } from '../ir/value.js';
import { Control, INSTRUCTION_BYTES, Mark, type Layout } from '../layout.js';
import { Covered, markCovered } from '../observation.js';
import * as protocol from '../protocol.js';
import { Exit, isInOrder, recordJump } from '../protocol.js';
import { encodeModule, type FunctionBody } from '../wasm/module.js';
import { loopUsage } from './loop-usage.js';
import type { Edge, Node, Region, Target } from './region.js';
import { intersect, NOTHING_KNOWN, SlotCache, type CacheState } from './slot-cache.js';
import { structure, type Shape } from './structure.js';
import { UsualPathBuilder } from './usual-path.js';

/** The index of the function that `generateLeave` makes. */
const LEAVE = 0;

/** A loop's header or a merge, and what holds there on every way in. */
interface Join {
  readonly label: Label;
  state?: CacheState;
}

/** Gives the `Covered` bits at an offset, where coverage is wanted. */
type CoverageSoFar = ((offset: number) => number) | undefined;

class RegionEmitter extends UsualPathBuilder {
  private readonly cache = new SlotCache(this.out);
  private readonly budget = this.out.variable('i32');
  private readonly computedNpc = this.out.variable(this.isa.word);
  private readonly reached = this.out.variable('i32');
  private readonly loops = new Map<Shape, Join>();
  private readonly merges = new Map<Shape, Join>();
  private shapes = new Map<Node, Shape>();
  /** Instructions that have run and are not yet taken off `budget`. */
  private owed = 0;
  private hasChangedState = false;

  private covered: CoverageSoFar;

  emit(region: Region, covered: CoverageSoFar): FunctionBody {
    this.covered = covered;
    const entry = region.nodes[0]!;
    this.shapes = structure(entry);
    this.out.load('i32', NO_ADDRESS, Control.budget, this.budget);
    this.emitFrom(this.shapes.get(entry));
    return this.out.finish();
  }

  get(slot: Slot): Value {
    return this.let(this.cache.read(slot));
  }

  set(slot: Slot, value: Operand): void {
    this.hasChangedState = true;
    this.cache.write(slot, toValue(slot.type, value));
  }

  rebase(change: () => void, moved: readonly (readonly [Slot, Slot])[]): void {
    this.cache.rebase(change, moved);
  }

  override expect(slot: Slot, mask: number, expected: number, otherwise: () => void): void {
    const { tested } = this.cache.state.get(slot) ?? NOTHING_KNOWN;
    if (tested && (tested.mask & mask) === mask && (tested.expected & mask) === expected) return;
    super.expect(slot, mask, expected, otherwise);
    if (!this.cache.state.get(slot)?.constant) {
      const both = { mask: mask | (tested?.mask ?? 0), expected: expected | (tested?.expected ?? 0) };
      this.cache.state.set(slot, { tested: both });
    }
  }

  protected remainingBudget(): Value {
    return this.budget.sub(this.owed + 1);
  }

  protected leaveIf(condition: Value): void {
    if (this.hasChangedState)
      throw new TypeError('An instruction tests for a rare case after changing state');
    this.cache.flush();
    this.out.if(condition, () => this.leave(this.pc, this.npc, Exit.step), 'unlikely');
  }

  /** Emits a node and all that it dominates. Straight lines iterate, which keeps the recursion shallow. */
  private emitFrom(start: Shape | undefined): void {
    let openLoops = 0;
    for (let shape = start; shape;) {
      if (shape.latches.length > 0) {
        this.openLoop(shape);
        openLoops++;
      }
      const { merges } = shape;
      for (const merge of merges.toReversed()) this.merges.set(merge, { label: this.out.openBlock() });
      shape = this.emitInstruction(shape);
      for (const merge of merges) {
        this.emitFrom(shape);
        this.out.end();
        // Constants can make a merge unreachable.
        const { state } = this.merges.get(merge)!;
        shape = state && merge;
        if (state) this.resume(state, 0);
      }
    }
    while (openLoops-- > 0) this.out.end();
  }

  private openLoop(header: Shape): void {
    const usage = loopUsage(header);
    this.settle();
    for (const slot of usage.carried) this.cache.read(slot);
    const state: CacheState = new Map();
    for (const [slot, known] of this.cache.state) {
      const holds = usage.keeps(slot, known.constant);
      if (usage.carried.has(slot)) state.set(slot, holds ? known : NOTHING_KNOWN);
      else if (holds && known.constant) state.set(slot, known);
    }
    this.loops.set(header, { label: this.out.openLoop(), state });
    this.resume(state, 0);
  }

  /** Returns the node that is to follow in line, if there is one. So do the methods for edges. */
  private emitInstruction(shape: Shape): Shape | undefined {
    const { node } = shape;
    if (shape.checksBudget) {
      this.cache.flush();
      const leave = (): void => this.leave(this.address(node.pc), this.npcOf(node), Exit.finish);
      this.out.if(this.budget.lt(shape.reach + this.owed), leave, 'unlikely');
    }
    this.hasChangedState = false;
    this.cover(node, Covered.ran);
    const { condition, transfers } = this.describe(node, this.computedNpc);
    if (transfers.length === 0) {
      this.cache.discard();
      this.out.return(Exit.stop);
      return undefined;
    }
    this.owed++;
    const follow = (index: number): Shape | undefined => {
      if (condition) this.cover(node, index === 0 ? Covered.taken : Covered.notTaken);
      return this.emitEdge(shape, node.edges[index]!, transfers[index]!);
    };
    if (!condition) return follow(0);
    if (condition.isConstant) return follow(condition.known ? 0 : 1);
    this.cache.flush();
    this.out.if(condition, () => this.aside(() => follow(0)));
    return follow(1);
  }

  /** Most of a region has run before it is translated, so few marks are left to make. */
  private cover({ pc }: Node, bit: number): void {
    if (!this.covered) return;
    const offset = this.layout.offsetOf(pc, INSTRUCTION_BYTES)!;
    if (!(this.covered(offset) & bit)) markCovered(this.out, this.layout, i32(offset), bit);
  }

  private emitEdge(from: Shape, edge: Edge, { to, then }: Transfer): Shape | undefined {
    switch (edge.kind) {
      case 'direct':
        if (edge.target.npc === undefined) this.out.assign(this.computedNpc, then!);
        return this.goTo(from, edge.target);
      case 'call':
        this.emitCall(to, edge.target.pc);
        return this.goTo(from, edge.target);
      case 'guess':
        this.checkGuess(edge, to, then);
        return this.goTo(from, edge.target);
      case 'table':
        this.emitTable(from, edge, to);
        return undefined;
      case 'leave':
        this.exit(to, then);
        return undefined;
    }
  }

  private checkGuess(
    { target: { pc: address }, jump }: Edge & { kind: 'guess' },
    to: Value,
    then?: Value,
  ): void {
    const elsewhere = to.ne(this.address(address));
    const misses = then ? elsewhere.or(then.ne(this.address(address + INSTRUCTION_BYTES))) : elsewhere;
    this.cache.flush();
    const leave = (): void => {
      if (jump !== undefined) recordJump(this.out, i32(jump), to.to('i32'));
      this.exit(to, then);
    };
    this.out.if(misses, leave, 'unlikely');
  }

  /** A translated callee that comes straight back needs no dispatcher. */
  private emitCall(to: Value, returnAddress: number): void {
    const { out } = this;
    const { ram, codeMap } = this.layout;
    const depth = out.params[0]!.add(1);
    this.cache.flush();
    this.leaveUnlessInOrder(to);
    out.store('i32', NO_ADDRESS, Control.budget, this.budget.sub(this.owed));
    const offset = this.let(to.to('i32').sub(ram.base));
    out.assign(this.reached, to.to('i32'));

    const returned = out.openBlock();
    const dispatch = out.openBlock();
    out.jumpIf(offset.geU(ram.size).or(depth.gtU(protocol.MAX_CALL_DEPTH)), dispatch, 'unlikely');
    const mark = out.load('u16', offset.shrU(1), codeMap);
    out.jumpIf(mark.ltU(Mark.region), dispatch, 'unlikely');
    protocol.callRegion(out, mark, depth, this.reached);
    out.jumpIf(this.reached.ne(returnAddress), dispatch, 'unlikely');
    out.jump(returned);
    out.end();
    const type = protocol.INDIRECT_TYPES.indexOf(protocol.DISPATCHER);
    out.callIndirect(
      type,
      i32(protocol.DISPATCHER_ELEMENT),
      [this.reached, i32(returnAddress), depth],
      this.reached,
    );
    out.if(this.reached.eq(Exit.stop), () => out.return(Exit.stop));
    out.end();
    out.load('i32', NO_ADDRESS, Control.budget, this.budget);
    this.resume(new Map(), 0);
  }

  private emitTable(from: Shape, { jump, targets }: Edge & { kind: 'table' }, to: Value): void {
    const first = targets[0]?.pc ?? 0;
    const cases: (Target | undefined)[] = [];
    for (const target of targets) cases[(target.pc - first) / INSTRUCTION_BYTES] = target;
    this.cache.flush();
    this.leaveUnlessInOrder(to);
    // Temporaries do not outlive the arms, but no arm runs after another.
    const address = this.computedNpc;
    this.out.assign(address, to);
    const index = address.to('i32').sub(first).shrU(Math.log2(INSTRUCTION_BYTES));
    this.out.switch(index, [...cases], undefined, (target) => {
      this.aside(() => {
        if (target) return this.goTo(from, target);
        recordJump(this.out, i32(jump), address.to('i32'));
        this.exit(address);
        return undefined;
      });
    });
  }

  private goTo(from: Shape, target: Target): Shape | undefined {
    const next = target.node && this.shapes.get(target.node)!;
    if (!next) {
      this.exit(this.address(target.pc), this.npcOf(target));
      return undefined;
    }
    const closesLoop = next.order <= from.order;
    if (!closesLoop && next.predecessors.length === 1) return next;

    const join = (closesLoop ? this.loops : this.merges).get(next)!;
    this.settle();
    if (closesLoop) for (const slot of join.state!.keys()) this.cache.read(slot);
    else if (join.state) intersect(join.state, this.cache.state);
    else join.state = new Map(this.cache.state);
    this.out.jump(join.label);
    return undefined;
  }

  /** Emits a path that does not come back to this one. */
  private aside(emitEdge: () => Shape | undefined): void {
    const { owed, cache } = this;
    const { state } = cache;
    this.resume(state, owed);
    this.emitFrom(emitEdge());
    cache.state = state;
    this.owed = owed;
  }

  private resume(state: CacheState, owed: number): void {
    this.cache.state = new Map(state);
    this.owed = owed;
  }

  /** Brings memory and the budget up to date. */
  private settle(): void {
    this.cache.flush();
    if (this.owed > 0) this.out.assign(this.budget, this.budget.sub(this.owed));
    this.owed = 0;
  }

  /** Returns to the dispatcher. */
  private exit(pc: Value, npc?: Value): void {
    this.cache.flush();
    this.leaveUnlessInOrder(pc, npc);
    this.out.store('i32', NO_ADDRESS, Control.budget, this.budget.sub(this.owed));
    this.out.return(pc.to('i32'));
  }

  private leaveUnlessInOrder(pc: Value, npc?: Value): void {
    if (!npc && pc.type === 'i32') return;
    const following = npc ?? pc.add(INSTRUCTION_BYTES);
    const inOrder = isInOrder(pc, following);
    if (!inOrder.known) this.out.if(inOrder.eq(0), () => this.leave(pc, following, Exit.step));
  }

  private leave(pc: Value, npc: Value, exit: number): void {
    this.out.returnCall(LEAVE, [pc, npc, this.budget.sub(this.owed), i32(exit)]);
  }

  private address(address: number): Value {
    return constant(this.isa.word, address);
  }

  private npcOf({ npc }: { npc: number | undefined }): Value {
    return npc === undefined ? this.computedNpc : this.address(npc);
  }
}

/** Stores the position and the budget, and returns the `Exit`. A region has many exits, so each must be short. */
function generateLeave(isa: InstructionSet): FunctionBody {
  const out = new FunctionWriter({ params: [isa.word, isa.word, 'i32', 'i32'], result: 'i32' });
  const [pc, npc, budget, exit] = out.params as [Value, Value, Value, Value];
  protocol.storePosition(out, isa, pc, npc);
  out.store('i32', NO_ADDRESS, Control.budget, budget);
  out.return(exit);
  return out.finish();
}

export function exportName(entry: number): string {
  return `region_${entry.toString(16)}`;
}

export function emitModule(
  isa: InstructionSet,
  layout: Layout,
  regions: readonly Region[],
  covered: CoverageSoFar,
): Uint8Array<ArrayBuffer> {
  const functions: Record<string, FunctionBody> = { leave: generateLeave(isa) };
  for (const region of regions) {
    functions[exportName(region.nodes[0]!.pc)] = new RegionEmitter(
      new FunctionWriter(protocol.REGION),
      isa,
      layout,
    ).emit(region, covered);
  }
  return encodeModule({ indirect: protocol.INDIRECT_TYPES, functions });
}
