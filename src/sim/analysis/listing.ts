/** The disassembly of an image, or of a part of it. */
import { INSTRUCTION_BYTES } from '../engine/layout.js';
import { BadInput } from '../errors.js';
import { hex } from '../hex.js';
import { Functions } from './functions.js';
import { fitsGlob } from './glob.js';
import { MAX_LISTED_INSTRUCTIONS } from './limits.js';
import type { Program } from './program.js';
import { SourceLines } from './source-lines.js';
import { each, lastAtOrBefore, type Work } from './work.js';

export interface ListingOptions {
  /** Patterns of function names. */
  match?: string[];
  /** Symbols or addresses. `to` is the first that is left out. */
  from?: string;
  to?: string;
  count?: number;
  /** Adds each instruction's source line. */
  lines?: boolean;
}

export interface ListedInstruction {
  pc: string;
  word: string;
  symbol: string | null;
  text: string;
  file?: string;
  line?: number;
}

export interface Listing {
  instructions: ListedInstruction[];
}

export function* list(program: Program, options: ListingOptions): Work<Listing> {
  const lines = options.lines ? yield* SourceLines.of(program) : undefined;
  const instructions: ListedInstruction[] = [];
  // Some linker scripts put constants among the code.
  const variables = program.image.symbols
    .all()
    .flatMap(({ address, end, isCode }) => (isCode ? [] : { start: address, end }));
  const wanted = options.count ?? Infinity;
  for (const { start, end } of yield* extentsOf(program, options)) {
    for (const [pc, word] of program.words(start, end)) {
      if (instructions.length === wanted) return { instructions };
      if (instructions.length === MAX_LISTED_INSTRUCTIONS) {
        throw new BadInput(
          `A listing holds at most ${MAX_LISTED_INSTRUCTIONS} instructions. Ask for a part.`,
        );
      }
      const listed = describeInstruction(program, pc, word, lines);
      const isData = pc < (variables[lastAtOrBefore(variables, pc)]?.end ?? 0);
      instructions.push(isData ? { ...listed, text: `.word ${listed.word}` } : listed);
      yield;
    }
  }
  if (instructions.length > 0) return { instructions };
  const code = program.code
    .slice(0, 3)
    .map(({ start, end }) => `${program.hex(start)} to ${program.hex(end)}`);
  throw new BadInput(`The image has no code in that range. It has code from ${code.join(', ')}.`);
}

export function describeInstruction(
  program: Program,
  pc: number,
  word: number,
  lines: SourceLines | undefined,
): ListedInstruction {
  const source = lines?.at(pc);
  const value = completedValue(program, pc, word);
  const text =
    program.disassembler.text(word, pc) + (value === undefined ? '' : ` ! ${program.label(value)}`);
  return {
    pc: program.hex(pc),
    word: hex(word),
    symbol: program.symbolic(pc),
    text,
    ...(source && { file: source.file, line: source.line }),
  };
}

/** The constant that an instruction makes with the `sethi` just before it, or just before its branch. */
function completedValue(program: Program, pc: number, word: number): number | undefined {
  const { disassembler } = program;
  const lower = disassembler.lowerPart(word);
  if (!lower) return undefined;
  const before = (count: number): number => program.wordAt(pc - count * INSTRUCTION_BYTES) ?? 0;
  // V9's `return` has changed the window, so its delay slot sees other registers.
  const isDelaySlot =
    disassembler.control(before(1)) && !disassembler.text(before(1), pc).startsWith('return');
  const upper = disassembler.upperPart(before(isDelaySlot ? 2 : 1));
  return upper?.register === lower.register ? lower.complete(upper.value) : undefined;
}

function* extentsOf(
  program: Program,
  { match, from, to }: ListingOptions,
): Work<{ start: number; end: number }[]> {
  const start = from === undefined ? 0 : program.addressOf(from);
  const end = to === undefined ? Infinity : program.addressOf(to);
  if (!match) return [{ start, end }];
  const extents: { start: number; end: number }[] = [];
  yield* each((yield* Functions.of(program)).extents, (extent) => {
    if (!match.some((pattern) => fitsGlob(pattern, extent.routine.name))) return;
    extents.push({ start: Math.max(start, extent.start), end: Math.min(end, extent.end) });
  });
  if (extents.length > 0) return extents;
  throw new BadInput(`No function matches ${JSON.stringify(match.join(', '))}. A * stands for any text.`);
}
