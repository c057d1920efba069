/** Where a run's instructions went, by task, function and call stack. Every instruction is counted. */
import { hex } from '../../hex.js';
import type { Routine } from '../functions.js';
import { MAX_STACKS } from '../limits.js';
import type { Covered, Playback, Range } from '../playback.js';
import { entry, type Work } from '../work.js';
import type { StackNode } from './shadow-stack.js';
import { CallTracker, type Thread } from './tracker.js';

export interface FunctionProfile {
  name: string;
  address: string | null;
  /** Instructions of its own, and with those of all that it called. */
  self: number;
  total: number;
}

export interface TaskProfile {
  /** Null for what a CPU ran outside any known task. */
  id: string | null;
  name: string;
  instructions: number;
  functions: FunctionProfile[];
}

export interface Profile {
  range: Covered;
  functions: (FunctionProfile & { calls: number })[];
  tasks: TaskProfile[];
}

export interface Profiled {
  profile: Profile;
  /** In the order of `profile.tasks`. */
  roots: StackNode[];
}

type Costs = Map<Routine, { self: number; total: number }>;

export function* profile(playback: Playback, range: Range): Work<Profiled> {
  const tracker = yield* CallTracker.over(playback, range);
  if (!tracker.hasAllStacks) {
    playback.warning ??= `The run has over ${MAX_STACKS} different stacks; later ones count towards their callers.`;
  }
  const describe = ([{ name, address }, cost]: [
    Routine,
    { self: number; total: number },
  ]): FunctionProfile => ({
    name,
    address: address === null ? null : playback.program.hex(address),
    ...cost,
  });
  const bySelf = (a: FunctionProfile, b: FunctionProfile): number => b.self - a.self || b.total - a.total;

  const overall: Costs = new Map();
  const tasks: [TaskProfile, StackNode][] = [];
  for (const thread of tracker.threads) {
    const costs: Costs = new Map();
    const instructions = yield* addCosts(thread.stack.root, [costs, overall], new Set());
    if (instructions === 0) continue;
    const functions = [...costs].map(describe).sort(bySelf);
    const id = thread.task && hex(thread.task.id);
    tasks.push([{ id, name: nameOf(thread), instructions, functions }, thread.stack.root]);
  }
  tasks.sort(([a], [b]) => b.instructions - a.instructions);
  const functions = [...overall].map((cost) => ({
    ...describe(cost),
    calls: tracker.calls.countOf(cost[0]),
  }));
  return {
    profile: { range: tracker.range, functions: functions.sort(bySelf), tasks: tasks.map(([task]) => task) },
    roots: tasks.map(([, root]) => root),
  };
}

function nameOf({ task, cpu }: Thread): string {
  return task ? (task.name ?? hex(task.id)) : `CPU ${cpu}`;
}

/** Returns the node's total. A routine that is `outer` already has these instructions in its total. */
function* addCosts(node: StackNode, tables: Costs[], outer: Set<Routine>): Work<number> {
  const isOutermost = !outer.has(node.routine);
  outer.add(node.routine);
  let total = node.instructions;
  for (const child of node.children.values()) total += yield* addCosts(child, tables, outer);
  if (isOutermost) outer.delete(node.routine);
  for (const costs of total > 0 && node.depth > 0 ? tables : []) {
    const cost = entry(costs, node.routine, () => ({ self: 0, total: 0 }));
    cost.self += node.instructions;
    if (isOutermost) cost.total += total;
  }
  if (node.children.size > 1) yield;
  return total;
}

/** Each stack that ran instructions, outermost routine first. The array is valid until the next. */
export function* stacksOf(root: StackNode): Generator<[routines: readonly Routine[], instructions: number]> {
  const routines: Routine[] = [];
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    routines.length = Math.max(0, node.depth - 1);
    if (node.depth > 0) routines.push(node.routine);
    if (node.instructions > 0) yield [routines, node.instructions];
    for (const child of [...node.children.values()].reverse()) pending.push(child);
  }
}
