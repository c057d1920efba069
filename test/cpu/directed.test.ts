/**
 * Single facts from the SPARC V8 manual, above all those that the random sequences must leave out to agree with
 * QEMU. Where `qemu` says what QEMU 7.2 does instead, the manual wins. QEMU has to confirm every other fact.
 */
import { describe, expect, it } from 'vitest';
import { has } from '../support/needs.js';
import { FACTS } from './facts.js';
import { flatsat, qemu } from './random/compare.js';
import { buildGuest, readStates } from './random/harness.js';

function check(simulator, facts) {
  let states;
  it.each(facts.map((fact, index) => [fact.says, fact, index]))('%s', (_, { then }, index) => {
    const cases = facts.map(({ given = {}, code }) => ({ state: given, statements: [code] }));
    states ??= readStates(simulator(buildGuest(cases)));
    expect(states[index]).toMatchObject({ trapCount: 0, ...then });
  });
}

describe.each(['interpret', 'eager'])('with the engine %s', (engine) => check(flatsat(engine), FACTS));

describe.runIf(has('qemu-system-sparc'))('on QEMU', () => {
  const undisputed = FACTS.filter((fact) => !fact.qemu);
  check(qemu, undisputed);
});
