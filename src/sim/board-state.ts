/** The outer form of a board's saved state. Each part that is left `unknown` here checks its own. */
import * as v from 'valibot';
import { MAX_CPUS } from './engine/layout.js';
import { scheduledEvent } from './engine/events.js';
import { checkSaved, count, fields, hexWord, integer, list, nullable } from './engine/saved-state.js';

const MAX_EVENTS = 4096;
const MAX_CAUSE_CHARACTERS = 1000;
export const CALL_ARGUMENTS = 6;

const cpuIndex = integer(0, MAX_CPUS - 1);
const pages = v.array(v.strictTuple([count, v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/))]));

const boardState = fields({
  version: v.literal(1),
  config: fields({
    machine: v.string(),
    cpus: count,
    ramBytes: count,
    clockHz: count,
    seed: count,
    loadAddress: v.optional(count),
    entry: v.optional(count),
    m5: v.optional(v.boolean()),
    // Configuring the board checks these two.
    initParam: v.optional(v.any()),
    devices: v.optional(v.any()),
    plugins: v.optional(v.array(v.string())),
  }),
  moment: fields({ cycle: count, instructions: count }),
  memories: v.objectWithRest({ ram: pages, rom: pages }, pages),
  clock: v.unknown(),
  currentCpu: cpuIndex,
  cpus: list(
    fields({
      power: v.picklist(['running', 'down', 'waiting']),
      state: v.unknown(),
      lastWatch: nullable(fields({ address: count, outs: list(hexWord, CALL_ARGUMENTS) })),
    }),
    1,
    MAX_CPUS,
  ),
  devices: v.record(v.string(), v.unknown()),
  events: list(scheduledEvent, 0, MAX_EVENTS),
  console: v.unknown(),
  extensions: v.unknown(),
  executive: v.optional(v.unknown()),
  halt: nullable(
    v.variant('kind', [
      fields({ kind: v.picklist(['errorMode', 'haltLoop', 'panic']), cpu: cpuIndex }),
      fields({
        kind: v.literal('exit'),
        cpu: cpuIndex,
        status: v.optional(integer(-(2 ** 31), 2 ** 31 - 1)),
      }),
      fields({
        kind: v.literal('device'),
        cpu: cpuIndex,
        cause: v.pipe(v.string(), v.maxLength(MAX_CAUSE_CHARACTERS)),
      }),
    ]),
  ),
});

export type SavedBoard = v.InferOutput<typeof boardState>;

export function checkBoardState(state: unknown): SavedBoard {
  return checkSaved('board', boardState, state);
}
