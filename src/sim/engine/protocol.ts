/**
 * How the dispatcher, the interpreter and translated regions call each other.
 *
 * Each returns the address at which to go on in order, or an `Exit`, which no aligned address equals. A guest's call
 * is a nested call of the dispatcher that ends when the guest reaches the return address. That is only a prediction:
 * all CPU state is in memory whenever control passes, so the host's stack can be dropped at any time.
 */
import type { InstructionSet } from './instruction-set.js';
import { NO_ADDRESS, type FunctionWriter } from './ir/function-writer.js';
import { i32, type Value } from './ir/value.js';
import {
  INSTRUCTION_BYTES,
  JUMP_PROFILE,
  JUMP_PROFILE_ENTRIES,
  JUMP_PROFILE_ENTRY_BYTES,
  LIVE_CPU,
  Mark,
} from './layout.js';
import type { Signature } from './wasm/module.js';

/** With each of these, the position is in the `pc` and `npc` slots. */
export const Exit = {
  /** Return to the host. */
  stop: 1,
  /** Interpret one instruction, and its delay slot if it has one. */
  step: 2,
  /** Interpret what is left of the budget. */
  finish: 3,
} as const;

/** Takes the depth of nested calls. */
export const REGION: Signature = { params: ['i32'], result: 'i32' };

/**
 * Takes an address or an `Exit`, a return address, and the depth. Runs until the return address, which it returns, or
 * until `Exit.stop`.
 */
export const DISPATCHER: Signature = { params: ['i32', 'i32', 'i32'], result: 'i32' };

/** The table holds the dispatcher and then the regions. */
export const INDIRECT_TYPES = [REGION, DISPATCHER];
export const DISPATCHER_ELEMENT = 0;

/** Deeper guest calls drop the host's stack and start again, so that it cannot overflow. */
export const MAX_CALL_DEPTH = 128;

export function callRegion(out: FunctionWriter, mark: Value, depth: Value, into: Value): void {
  out.callIndirect(INDIRECT_TYPES.indexOf(REGION), mark.sub(Mark.region), [depth], into);
}

export function storePosition(out: FunctionWriter, isa: InstructionSet, pc: Value, npc: Value): void {
  out.store(isa.word, NO_ADDRESS, LIVE_CPU + isa.pc.offset, pc);
  out.store(isa.word, NO_ADDRESS, LIVE_CPU + isa.npc.offset, npc);
}

/** Whether a position can be passed on as one address: it is not in a delay slot, and is below 4 GiB. */
export function isInOrder(pc: Value, npc: Value): Value {
  return npc.eq(pc.to('i32').toU(pc.type).add(INSTRUCTION_BYTES)).and(pc.to('i32').toU(pc.type).eq(pc));
}

/** Targets of one jump collide only when they lie far apart. */
function jumpProfileEntry(jump: Value, target: Value): Value {
  const SPREAD = 37;
  const index = jump.mul(SPREAD).add(target).shrU(Math.log2(INSTRUCTION_BYTES));
  return index.and(JUMP_PROFILE_ENTRIES - 1).mul(JUMP_PROFILE_ENTRY_BYTES);
}

export function recordJump(out: FunctionWriter, jump: Value, target: Value): void {
  const entry = out.let(jumpProfileEntry(jump, target));
  out.store('i32', entry, JUMP_PROFILE, jump);
  out.store('i32', entry, JUMP_PROFILE + 4, target);
}

function targetAt(memory: DataView, entry: number, jump: number): number | undefined {
  const isOfJump = memory.getUint32(JUMP_PROFILE + entry, true) === jump;
  return isOfJump ? memory.getUint32(JUMP_PROFILE + entry + 4, true) : undefined;
}

export function isRecorded(memory: DataView, jump: number, target: number): boolean {
  return targetAt(memory, jumpProfileEntry(i32(jump), i32(target)).known!, jump) === target;
}

/** The targets that the indirect jump at `jump` has been seen to take, in order of address. */
export function recordedTargets(memory: DataView, jump: number): number[] {
  const targets: number[] = [];
  for (let index = 0; index < JUMP_PROFILE_ENTRIES; index++) {
    const target = targetAt(memory, index * JUMP_PROFILE_ENTRY_BYTES, jump);
    if (target) targets.push(target);
  }
  return targets.sort((a, b) => a - b);
}

/** A return address that is never reached. */
export const NO_RETURN = i32(-1);
