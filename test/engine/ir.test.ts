/** A translation folds what the interpreter computes, so folding must agree with WebAssembly itself. */
import fc from 'fast-check';
import { describe, it } from 'vitest';
import { sparc } from '../../src/sim/cpu/sparc/index.js';
import * as models from '../../src/sim/cpu/sparc/models.js';
import { decode } from '../../src/sim/engine/decoder.js';
import { FunctionWriter } from '../../src/sim/engine/ir/function-writer.js';
import { OPERATORS } from '../../src/sim/engine/ir/operators.js';
import { constant } from '../../src/sim/engine/ir/value.js';
import { encodeModule } from '../../src/sim/engine/wasm/module.js';

const SEEDED = { seed: 1, numRuns: 200 };

function compile(params, result, expression) {
  const out = new FunctionWriter({ params, result });
  out.return(expression(...out.params));
  const module = new WebAssembly.Module(encodeModule({ indirect: [], functions: { f: out.finish() } }));
  const table = new WebAssembly.Table({ element: 'anyfunc', initial: 0 });
  return new WebAssembly.Instance(module, {
    env: { memory: new WebAssembly.Memory({ initial: 0, maximum: 0, shared: true }), table },
  }).exports.f;
}

describe.each([
  ['i32', fc.integer()],
  ['i64', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
])('on %s', (type, integer) => {
  const folding = Object.entries(OPERATORS).filter(([, operator]) => 'fold32' in operator);

  it.each(folding)('%s folds to what it computes', (name, operator) => {
    const computed = compile([type, type], operator.compares ? 'i32' : type, (a, b) => a[name](b));
    const agrees = (a, b) => constant(type, a)[name](b).immediate === computed(a, b);
    fc.assert(
      fc.property(integer, integer, fc.boolean(), (a, b, same) => agrees(a, same ? a : b)),
      SEEDED,
    );
  });

  it('a constant comes back as it was written', () => {
    fc.assert(
      fc.property(integer, (value) => compile([], type, () => constant(type, value))() === value),
      SEEDED,
    );
  });
});

it.each(Object.entries(models))('the decision tree of %s finds the first row that matches', (_, model) => {
  const { isa } = sparc(model);
  const rows = isa.instructions;
  const nearRow = fc.tuple(fc.constantFrom(...rows), fc.noBias(fc.integer()));
  fc.assert(
    fc.property(nearRow, ([{ mask, match }, noise]) => {
      const word = match | (noise & ~mask);
      return decode(isa, word) === rows.find((row) => ((word ^ row.match) & row.mask) === 0);
    }),
    { ...SEEDED, numRuns: 3000 },
  );
});
