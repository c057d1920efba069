import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { build, WORKLOADS } from '../../bench/workloads.js';
import { has } from '../support/needs.js';
import { batch, seeds } from './random/batches.js';
import { firstDifference, flatsat, qemu } from './random/compare.js';
import { V9 } from './random/v9/dialect.js';
import * as v9 from './random/v9/harness.js';
import { qemuUser } from './random/v9/qemu.js';

describe.runIf(has('qemu-system-sparc'))('random instruction sequences end as on QEMU', () => {
  it.each(seeds(1))('interpreted, seed %i', (seed) => {
    const cases = batch(seed, 400, { forQemu: true, iterations: 3 });
    expect(firstDifference(cases, [flatsat('interpret'), qemu])).toBeNull();
  });

  it.each(seeds(1))('translated at first sight, seed %i', (seed) => {
    const cases = batch(seed, 80, { forQemu: true, iterations: 6 });
    expect(firstDifference(cases, [flatsat('eager'), qemu])).toBeNull();
  });
});

describe.runIf(has('qemu-sparc64'))('random V9 instruction sequences end as on QEMU', () => {
  it.each(seeds(1))('interpreted, seed %i', (seed) => {
    const cases = batch(seed, 400, { forQemu: true, iterations: 3, dialect: V9 });
    expect(firstDifference(cases, [flatsat('interpret', 'usiii'), qemuUser], undefined, v9)).toBeNull();
  });

  it.each(seeds(1))('translated at first sight, seed %i', (seed) => {
    const cases = batch(~seed, 80, { forQemu: true, iterations: 6, dialect: V9 });
    expect(firstDifference(cases, [flatsat('eager', 'niagara'), qemuUser], undefined, v9)).toBeNull();
  });
});

describe.runIf(has('qemu-system-sparc', 'sparc64-linux-gnu-gcc'))('compiled C prints as on QEMU', () => {
  // QEMU's LEON3 has one CPU, and the large program takes long to compile.
  const workloads = WORKLOADS.filter(({ name, cpus }) => !cpus && name !== 'footprint');
  const LEVELS = ['-O0', '-Os', '-O2', '-O3'];
  const builds = seeds(1).flatMap((seed) =>
    workloads.map((workload, index) => ({ ...workload, level: LEVELS[(seed + index) % LEVELS.length] })),
  );
  it.each(builds)('$name at $level', (workload) => {
    const image = readFileSync(build({ ...workload, rounds: 2 }, 'leon3', workload.level));
    const expected = qemu(image).toString();
    expect(expected).toContain('checksum');
    expect(flatsat('translate')(image).toString()).toBe(expected);
  });
});
