import { formatRatio, formatSeconds, median } from './figures.js';
import { alternate, type Command, timeSuccess, type Timing } from './timing.js';

/** Runs the commands in turn. One that is undefined has no runs. */
export async function race<Name extends string>(
  repetitions: number,
  commands: Record<Name, Command | undefined>,
): Promise<Record<Name, Timing[]>> {
  const entries = Object.entries<Command | undefined>(commands);
  const runs = await alternate(
    repetitions,
    entries.map(
      ([, command]) =>
        async () =>
          command ? [await timeSuccess(command)] : [],
    ),
  );
  return Object.fromEntries(entries.map(([name], index) => [name, runs[index]!.flat()])) as Record<
    Name,
    Timing[]
  >;
}

export const whole = (runs: Timing[]): number[] => runs.map(({ seconds }) => seconds);
export const guest = (runs: Timing[]): number[] => runs.map(({ outputSeconds }) => outputSeconds);

/** A peer's time over flatsat's. */
export function ratioOf(theirs: number[], ours: number[]): number | undefined {
  return theirs.length > 0 ? median(theirs) / median(ours) : undefined;
}

const ABSENT = '-';
export const timeCell = (seconds: number[]): string => (seconds.length > 0 ? formatSeconds(seconds) : ABSENT);
export const ratioCell = (ratio: number | undefined): string =>
  ratio === undefined ? ABSENT : formatRatio(ratio);
