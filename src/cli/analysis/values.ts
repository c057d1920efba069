/** The parsers of the analyses' flags. */
import { InvalidArgumentError, Option } from 'commander';
import type { LatencyBudget, Point } from '../../lab/analysis/tools.js';
import { integer } from '../options.js';

export const MAX_INTERRUPT_LEVEL = 15;
const NS_PER_UNIT: Record<string, number> = { ns: 1, us: 1e3, µs: 1e3, μs: 1e3, ms: 1e6, s: 1e9 };
const DURATION = /^(\d+(?:\.\d+)?) ?(ns|[uµμ]s|ms|s)$/;
const BUDGET_FIELDS = new Map([
  ['interrupts-off', 'interruptsOffNs'],
  ['dispatch-off', 'dispatchOffNs'],
  ['inversion', 'inversionNs'],
] as const);

export function nanoseconds(text: string): number {
  const [, number, unit] = DURATION.exec(text.trim()) ?? [];
  const ns = Math.round(Number(number) * NS_PER_UNIT[unit!]!);
  if (Number.isSafeInteger(ns)) return ns;
  throw new InvalidArgumentError('Give a time with its unit, such as 500ns, 20us, 1.5ms or 2s.');
}

export function point(text: string): Point {
  if (/^\d+$/.test(text)) return { instructions: integer(0)(text) };
  if (/^\d/.test(text) && !/^0x/i.test(text)) return { simulatedNs: nanoseconds(text) };
  const [, symbol, pass] = /^([^#]+)(?:#(\d+))?$/.exec(text) ?? [];
  if (symbol) return pass === undefined ? { symbol } : { symbol, pass: integer(1)(pass) };
  throw new InvalidArgumentError(
    'Give an instruction count, a time such as 1.5ms, a symbol, or SYMBOL#PASS.',
  );
}

export function response(text: string): { interrupt: number; symbol: string } {
  const [, level, symbol] = /^(\d+):(.+)$/.exec(text) ?? [];
  if (symbol) return { interrupt: integer(1, MAX_INTERRUPT_LEVEL)(level!), symbol };
  throw new InvalidArgumentError("Give an interrupt's level and a symbol, such as 6:handle_frame.");
}

/** Makes a flag that can be given several times. */
export function repeated<Value>(
  parse: (text: string) => Value,
): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

function addToBudget(budget: LatencyBudget, item: string): LatencyBudget {
  const equals = item.lastIndexOf('=');
  const what = item.slice(0, Math.max(0, equals)).trim() || '*';
  const ns = nanoseconds(item.slice(equals + 1));
  const field = BUDGET_FIELDS.get(what as 'inversion');
  if (field) return { ...budget, [field]: ns };
  if (/^\d+:/.test(what))
    return { ...budget, responses: [...(budget.responses ?? []), { ...response(what), ns }] };
  return { ...budget, wakeUpNs: { ...budget.wakeUpNs, [what]: ns } };
}

export function latencyBudgetOption(): Option {
  const description =
    'fail above a time, as in CTRL=20us; WHAT is a pattern of task names, interrupts-off, dispatch-off, ' +
    'inversion or LEVEL:SYMBOL; may be repeated';
  return new Option('--latency-budget <what=time>', description).argParser((text, earlier?: LatencyBudget) =>
    text.split(',').reduce(addToBudget, earlier ?? {}),
  );
}
