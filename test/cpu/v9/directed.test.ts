/**
 * Single facts from the SPARC V9 manual, UltraSPARC Architecture 2005 and the UltraSPARC III manual: the privileged
 * ones, and those that the random sequences must leave out to agree with QEMU. Where `qemu` says what QEMU 7.2 does
 * instead, the manual wins. QEMU's sun4u has to confirm every other fact that holds on `usiii`.
 */
import { describe, expect, it } from 'vitest';
import { has } from '../../support/needs.js';
import { flatsat } from '../random/compare.js';
import { buildGuest, readStates } from '../random/v9/harness.js';
import { qemuSystem } from '../random/v9/qemu.js';
import { PRIVILEGED_FACTS } from './privileged-facts.js';
import { UNPRIVILEGED_FACTS } from './unprivileged-facts.js';

const factsFor = (machine) =>
  [...UNPRIVILEGED_FACTS, ...PRIVILEGED_FACTS].filter((fact) => (fact.machine ?? machine) === machine);

const inHex = (state) =>
  Object.fromEntries(
    Object.entries(state).map(([name, value]) => [name, BigInt.asUintN(64, BigInt(value)).toString(16)]),
  );

function check(simulator, facts) {
  let states;
  it.each(facts.map((fact, index) => [fact.says, fact, index]))('%s', (_, { then }, index) => {
    const cases = facts.map(({ given = {}, code }) => ({ state: given, statements: [code] }));
    states ??= readStates(simulator(buildGuest(cases)));
    expect(inHex(states[index] ?? {})).toMatchObject(inHex({ trapCount: 0, ...then }));
  });
}

describe.each(['niagara', 'usiii'])('on %s', (machine) => {
  describe.each(['interpret', 'eager'])('with the engine %s', (engine) =>
    check(flatsat(engine, machine), factsFor(machine)),
  );
});

describe.runIf(has('qemu-system-sparc64'))('on QEMU', () => {
  const undisputed = factsFor('usiii').filter((fact) => !fact.qemu);
  check(qemuSystem, undisputed);
});
