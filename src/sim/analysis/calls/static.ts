/** The call graph that an image's code shows. */
import { INSTRUCTION_BYTES } from '../../engine/layout.js';
import { BadInput } from '../../errors.js';
import { Functions, type Routine } from '../functions.js';
import { MAX_STACKS } from '../limits.js';
import type { Program } from '../program.js';
import { each, type Work } from '../work.js';
import { type CallGraph, Calls, type GraphFilter, INDIRECT } from './graph.js';

export function* staticGraph(program: Program, filter: GraphFilter): Work<CallGraph> {
  program.requireReadable();
  const { disassembler } = program;
  const functions = yield* Functions.of(program);
  const calls = new Calls();
  const indirect = functions.standIn(INDIRECT);
  const taken = new Set<Routine>();
  const take = (address: number): void => {
    const routine = functions.startingAt(address);
    if (routine) taken.add(routine);
  };

  for (const { start, end, routine } of functions.extents) {
    /** By register: the latest `sethi`. */
    const uppers = new Map<number, number>();
    yield* each(program.words(start, end), ([pc, word]) => {
      const upper = disassembler.upperPart(word);
      if (upper) uppers.set(upper.register, upper.value);
      const lower = disassembler.lowerPart(word);
      if (lower && uppers.has(lower.register)) take(lower.complete(uppers.get(lower.register)!));

      const control = disassembler.control(word);
      if (!control) return;
      const target = disassembler.target(word, pc);
      const givesUpFrame = disassembler.makesTailCall(program.wordAt(pc + INSTRUCTION_BYTES) ?? 0);
      const kind = { indirect: target === undefined, tail: control !== 'call' || givesUpFrame };
      if (target === undefined) {
        if (control === 'call' || (control === 'jump' && givesUpFrame)) calls.add(routine, indirect, kind);
      } else if (target < start || target >= end || (control === 'call' && target === start)) {
        calls.add(routine, functions.at(target).routine, kind);
      }
    });
    yield;
  }
  yield* each(pointers(program), take);
  for (const routine of taken) calls.add(indirect, routine, { indirect: true, tail: false });
  if (calls.isFull)
    throw new BadInput(`The image has over ${MAX_STACKS} different calls. Analyse a smaller one.`);

  const all = functions.extents.map(({ routine }) => routine);
  return yield* calls.graph(program, filter, all);
}

/** Every aligned word of the image. Some linker scripts put constant tables among the code. */
function* pointers({ code, data, wordBytes }: Program): Generator<number> {
  for (const { start, view } of [...data, ...code]) {
    for (let at = -start & (wordBytes - 1); at + wordBytes <= view.byteLength; at += wordBytes) {
      yield wordBytes === 4 ? view.getUint32(at) : Number(view.getBigUint64(at));
    }
  }
}
