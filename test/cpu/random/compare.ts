/** Runs a guest on a simulator, and explains where two simulators differ. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Board } from '../../../src/sim/board.js';
import { QEMU, qemuArguments } from '../../support/qemu.js';
import { buildGuest, type Case, FIELDS, listing, readStates } from './harness.js';

/** Returns the guest's console output. */
export type Simulator = (image: Uint8Array) => Buffer;

/** Far more than any guest here needs. */
const INSTRUCTION_LIMIT = 200_000_000;

export const flatsat =
  (engine): Simulator =>
  (image) => {
    const board = Board.boot(image, { machine: 'leon3' }, engine);
    const output: number[] = [];
    board.onConsole = (byte) => (output.push(byte), false);
    board.run({ instructions: INSTRUCTION_LIMIT });
    return Buffer.from(output);
  };

export const qemu: Simulator = (image) => {
  const folder = mkdtempSync(join(tmpdir(), 'flatsat-qemu-'));
  try {
    const file = join(folder, 'guest.elf');
    writeFileSync(file, image);
    return spawnSync(QEMU, qemuArguments(file), { timeout: 50_000, maxBuffer: 2 ** 26 }).stdout;
  } finally {
    rmSync(folder, { recursive: true });
  }
};

const hex = (word?: number) => word?.toString(16).padStart(8, '0') ?? 'nothing';

/** For each case, a line for each field that differs. A case that does not end counts as differing. */
function differences(cases: Case[], simulators: Simulator[], timerCycles?: number) {
  const image = buildGuest(cases, timerCycles);
  const [ours, theirs] = simulators.map((run) => readStates(run(image)));
  return cases.map((_, index) => {
    const [a, b] = [ours[index], theirs[index]];
    if (!a || !b) return [`the case ends on the first: ${Boolean(a)}, on the second: ${Boolean(b)}`];
    return FIELDS.filter((field) => a[field] !== b[field]).map(
      (field) =>
        `${field}: ${hex(a[field])} against ${hex(b[field])} (was ${hex(cases[index].state[field])})`,
    );
  });
}

/** Empties statements for as long as the difference stays. */
function shrink(testCase: Case, differs: (candidate: Case) => boolean) {
  let smallest = testCase;
  for (let index = testCase.statements.length - 1; index >= 0; index--) {
    const labelled = /^@\w+:[^;]*/.exec(smallest.statements[index])?.[0] ?? '';
    const candidate = { ...smallest, statements: smallest.statements.with(index, labelled) };
    if (differs(candidate)) smallest = candidate;
  }
  return smallest;
}

/** Describes the first case that ends differently on two simulators, made as short as it can be. */
export function firstDifference(cases: Case[], simulators: Simulator[], timerCycles?: number) {
  const all = differences(cases, simulators, timerCycles);
  const index = all.findIndex((lines) => lines.length > 0);
  if (index < 0) return null;

  const alone = (testCase: Case) => differences([testCase], simulators, timerCycles)[0];
  const smallest = shrink(cases[index], (candidate) => alone(candidate).length > 0);
  const lines = alone(smallest);
  const code = listing(smallest).replace(/^@\d+: \n/gm, '');
  return [`Case ${index} of ${cases.length} differs:`, ...(lines.length ? lines : all[index]), code].join(
    '\n',
  );
}
