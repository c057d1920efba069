/** A call graph in Graphviz's language. */
import type { CallGraph } from '../calls/graph.js';

const SHADE = '#ffd98a';

/** In a label, a backslash starts an escape and an ampersand an entity. */
const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`;

export function* dot({ range, functions, calls }: CallGraph): Generator<string> {
  yield 'digraph calls {';
  yield '  rankdir=LR;';
  yield '  node [shape=box, style=rounded, fontname="Helvetica", fontsize=10, height=0.3];';
  yield '  edge [fontname="Helvetica", fontsize=9, color="#555555", arrowsize=0.7];';
  for (const { id, name, address, matches } of functions) {
    const look = matches ? `, style="rounded,filled", fillcolor="${SHADE}"` : '';
    yield `  f${id} [label=${quoted(name)}${address === null ? ', shape=ellipse' : ''}${look}];`;
  }
  for (const { from, to, count, indirect, tail } of calls) {
    const looks = [range && `label="${count}"`, indirect && 'style=dashed', tail && 'arrowhead=empty'].filter(
      Boolean,
    );
    yield `  f${from} -> f${to}${looks.length > 0 ? ` [${looks.join(', ')}]` : ''};`;
  }
  yield '}';
}
