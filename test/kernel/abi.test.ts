import { expect, test } from 'vitest';
import { CALLS, FAMILY_SIZE } from '../../src/sim/kernel/abi/calls.js';
import { InternalError, Status } from '../../src/sim/kernel/abi/constants.js';
import { codeName, Source } from '../../src/sim/rtems/fatal-names.js';
import { abiHeader } from './abi-header.js';

test("the SDK's header says what the TypeScript says", async () => {
  await expect(abiHeader()).toMatchFileSnapshot('../../sdk/include/flatsat/abi.h');
});

test('the codes have the numbers by which fatal records name them', () => {
  for (const [name, code] of Object.entries(InternalError)) {
    expect(codeName(Source.CORE, code, 6)).toBe(`INTERNAL_ERROR_${name}`);
  }
  for (const [name, code] of Object.entries(Status))
    expect(codeName(Source.RTEMS_API, code, 6)).toBe(`RTEMS_${name}`);
});

test('no family of calls reaches into the next', () => {
  for (const names of Object.values(CALLS)) expect(names.length).toBeLessThanOrEqual(FAMILY_SIZE);
});
