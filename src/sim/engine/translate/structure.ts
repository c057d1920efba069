/**
 * Works out how a region's graph nests into WebAssembly's loops and blocks, from its dominator tree as in Ramsey's
 * "Beyond Relooper" (ICFP 2022), and where it must check the instruction budget.
 */
import { targetsOf, type Node, type Target } from './region.js';

/** A check that fails hands the rest of the budget to the interpreter, so checks must not be far apart. */
const MAX_UNCHECKED_INSTRUCTIONS = 40;

export interface Shape {
  readonly node: Node;
  /** Its place in reverse postorder: only the edges that close loops lead to an earlier or equal place. */
  order: number;
  dominator: Shape | undefined;
  readonly predecessors: Shape[];
  /** The nodes that jump back to it. */
  readonly latches: Shape[];
  /** The nodes with several predecessors that it immediately dominates, in order. */
  readonly merges: Shape[];
  checksBudget: boolean;
  /** The most instructions that can run from here before the next check. */
  reach: number;
}

function targets(node: Node): Target[] {
  const inside = [];
  for (const edge of node.edges) for (const target of targetsOf(edge)) if (target.node) inside.push(target);
  return inside;
}

function reversePostorder(entry: Node): Node[] {
  const postorder: Node[] = [];
  const seen = new Set([entry]);
  const stack = [{ node: entry, unvisited: targets(entry) }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.unvisited.shift()?.node;
    if (!next) {
      postorder.push(stack.pop()!.node);
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({ node: next, unvisited: targets(next) });
    }
  }
  return postorder.reverse();
}

function commonDominator(a: Shape, b: Shape): Shape {
  while (a !== b) {
    if (a.order > b.order) a = a.dominator!;
    else b = b.dominator!;
  }
  return a;
}

/** Cuts the edges that would enter a loop from the side: they become exits. */
export function structure(entry: Node): Map<Node, Shape> {
  const ordered = reversePostorder(entry).map((node, order): Shape => ({
    node,
    order,
    dominator: undefined,
    predecessors: [],
    latches: [],
    merges: [],
    checksBudget: order === 0,
    reach: 0,
  }));
  const shapes = new Map(ordered.map((shape) => [shape.node, shape]));

  for (const shape of ordered) {
    if (shape.predecessors.length > 1) shape.dominator!.merges.push(shape);
    const calls = shape.node.edges.some((edge) => edge.kind === 'call');
    for (const target of targets(shape.node)) {
      const next = shapes.get(target.node!)!;
      if (next.order > shape.order) {
        next.predecessors.push(shape);
        next.dominator = commonDominator(next.dominator ?? shape, shape);
        next.checksBudget ||= calls;
      } else if (commonDominator(next, shape) === next) {
        next.latches.push(shape);
        next.checksBudget = true;
      } else {
        target.node = undefined;
      }
    }
  }

  for (const shape of ordered.reverse()) {
    shape.reach = 1;
    for (const target of targets(shape.node)) {
      const next = shapes.get(target.node!)!;
      if (!next.checksBudget) shape.reach = Math.max(shape.reach, 1 + next.reach);
    }
    shape.checksBudget ||= shape.reach >= MAX_UNCHECKED_INSTRUCTIONS;
  }
  return shapes;
}
