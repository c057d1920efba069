/** Runs a guest on a simulator, and explains where two simulators differ. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Board } from '../../../src/sim/board.js';
import { QEMU, qemuArguments } from '../../support/qemu.js';
import * as v8 from './harness.js';
import { type Case, listing } from './harness.js';

/** Returns the guest's console output. */
export type Simulator = (image: Uint8Array) => Buffer;

/** The guest that runs an architecture's cases. */
export interface Harness {
  FIELDS: string[];
  buildGuest(cases: Case[], timerCycles?: number): Uint8Array;
  readStates(output: Buffer): Record<string, number | bigint>[];
}

/** Far more than any guest here needs. */
const INSTRUCTION_LIMIT = 200_000_000;

export const flatsat =
  (engine, machine = 'leon3'): Simulator =>
  (image) => {
    const board = Board.boot(image, { machine }, engine);
    const output: number[] = [];
    board.onConsole = (byte) => (output.push(byte), false);
    board.run({ instructions: INSTRUCTION_LIMIT });
    return Buffer.from(output);
  };

/** Runs a command in a folder that holds the files, and returns its output. */
export function runWithFiles(command: string, args: string[], files: Record<string, Uint8Array>) {
  const cwd = mkdtempSync(join(tmpdir(), 'flatsat-qemu-'));
  try {
    for (const [name, bytes] of Object.entries(files)) writeFileSync(join(cwd, name), bytes, { mode: 0o700 });
    return spawnSync(command, args, { cwd, timeout: 50_000, maxBuffer: 2 ** 26 }).stdout;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export const qemu: Simulator = (image) =>
  runWithFiles(QEMU, qemuArguments('guest.elf'), { 'guest.elf': image });

const hex = (word?: number | bigint | string) => word?.toString(16).padStart(8, '0') ?? 'nothing';

/** For each case, a line for each field that differs. A case that does not end counts as differing. */
function differences(
  cases: Case[],
  simulators: Simulator[],
  timerCycles: number | undefined,
  harness: Harness,
) {
  const { FIELDS, buildGuest, readStates } = harness;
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
  const leaves = testCase.subroutines?.map((_, index) => `@sub${index}: retl; nop`);
  if (differs({ ...testCase, subroutines: leaves })) smallest = { ...testCase, subroutines: leaves };
  for (let index = testCase.statements.length - 1; index >= 0; index--) {
    const labelled = /^@\w+:[^;]*/.exec(smallest.statements[index])?.[0] ?? '';
    const candidate = { ...smallest, statements: smallest.statements.with(index, labelled) };
    if (differs(candidate)) smallest = candidate;
  }
  return smallest;
}

/** Describes the first case that ends differently on two simulators, made as short as it can be. */
export function firstDifference(
  cases: Case[],
  simulators: Simulator[],
  timerCycles?: number,
  harness: Harness = v8,
) {
  const all = differences(cases, simulators, timerCycles, harness);
  const index = all.findIndex((lines) => lines.length > 0);
  if (index < 0) return null;

  const alone = (testCase: Case) => differences([testCase], simulators, timerCycles, harness)[0];
  const smallest = shrink(cases[index], (candidate) => alone(candidate).length > 0);
  const lines = alone(smallest);
  const code = listing(smallest).replace(/^@\d+: \n/gm, '');
  return [`Case ${index} of ${cases.length} differs:`, ...(lines.length ? lines : all[index]), code].join(
    '\n',
  );
}
