/** Each instruction of a range, with what it did to the registers. */
import { DEFAULT_TRACED_INSTRUCTIONS, MAX_TRACED_INSTRUCTIONS } from './limits.js';
import { describeInstruction, type ListedInstruction } from './listing.js';
import type { Covered, Playback, Range } from './playback.js';
import { SourceLines } from './source-lines.js';
import { entry, type Work } from './work.js';

export interface TracedInstruction extends ListedInstruction {
  /** How many instructions came before it. */
  instructions: number;
  simulatedNs: number;
  cpu: number;
  /** The integer and floating-point registers to which it gave a new value, unless it changed the window. */
  results?: Record<string, string>;
  /** The trap that it caused, or the interrupt that followed it. */
  trap?: string;
}

export interface Trace {
  range: Covered;
  instructions: TracedInstruction[];
}

type Registers = Record<string, string>;

const DATA_REGISTER = /^([goli][0-7]|[fd]\d+|y)$/;
const PSR_CWP = 0x1f;

const windowOf = ({ psr, cwp }: Registers): number =>
  cwp === undefined ? Number(psr) & PSR_CWP : Number(cwp);

export function* trace(playback: Playback, range: Range): Work<Trace> {
  const { board, program } = playback;
  const lines = yield* SourceLines.of(program);
  const described = new Map<string, ListedInstruction>();
  const instructions: TracedInstruction[] = [];
  /** By CPU: its latest instruction, and the registers before it. */
  const latest = new Map<number, { traced: TracedInstruction; before: Registers }>();
  const most = range.count === undefined && !range.to ? DEFAULT_TRACED_INSTRUCTIONS : MAX_TRACED_INSTRUCTIONS;

  function complete(cpu: number): Registers {
    const after = board.registers(cpu);
    const { traced, before } = latest.get(cpu) ?? {};
    if (!traced || !before || traced.trap || windowOf(before) !== windowOf(after)) return after;
    for (const name in after) {
      if (after[name] !== before[name] && DATA_REGISTER.test(name))
        (traced.results ??= {})[name] = after[name]!;
    }
    return after;
  }

  const covered = yield* playback.through(range, () => {
    const { trapName } = board.view();
    board.probes.onInstruction(({ cpu, pc, word }) => {
      if (instructions.length === most) {
        return playback.full(`The trace ends after ${most} instructions. Choose another range for more.`);
      }
      const before = complete(cpu);
      const listed = entry(described, `${pc} ${word}`, () => describeInstruction(program, pc, word, lines));
      const traced = {
        instructions: board.moment.instructions,
        simulatedNs: board.simulatedNs,
        cpu,
        ...listed,
      };
      instructions.push(traced);
      latest.set(cpu, { traced, before });
      return false;
    });
    board.probes.onTrap(({ cpu, type }) => {
      const traced = latest.get(cpu)?.traced;
      if (traced) traced.trap ??= trapName(type);
    });
  });
  for (const cpu of latest.keys()) complete(cpu);
  // The range may end before an instruction that was already announced.
  if (instructions.at(-1)?.instructions === covered.to.instructions) instructions.pop();
  return { range: covered, instructions };
}
