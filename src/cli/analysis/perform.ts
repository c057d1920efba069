import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import type { Suite } from '../../contract/types.js';
import { mergeCoverage } from '../../lab/analysis/coverage.js';
import { type Analysis, type Format, FORMATS, type Requests, type Tool } from '../../lab/analysis/tools.js';
import { MAX_RUN_INPUT_BYTES } from '../../lab/limits.js';
import { createReport, readWhole } from '../files.js';
import { EXIT_FAILED, EXIT_PASSED, UsageError } from '../main.js';
import { DEFAULT_HOST, DEFAULT_PORT } from '../operations/commands.js';
import { type BoardFlags, requestOf, type ServerFlags } from '../options.js';
import { joinLines } from '../text.js';
import { type AnalysisHost, localAnalyses, remoteAnalyses } from './host.js';

interface AnalysisFlags extends BoardFlags, ServerFlags {
  output?: string;
  format?: Format;
  replay?: boolean;
  input?: string;
  response?: Requests['latency']['responses'];
  budget?: number;
  within?: number;
}

type Source = Pick<Requests['coverage'], 'image' | 'checkpoint' | 'replay'>;

const DEFAULT_SERVER = `http://${DEFAULT_HOST}:${DEFAULT_PORT}`;
const ID = /^(?:([a-z]{3})_[\da-f]{16}|[\da-f]{64})$/;
/** These flags have the names of their fields. */
const PLAIN_FLAGS = 'from to count last match depth static lines interrupt symbol task'.split(' ');
const BY_EXTENSION: Record<string, Format[]> = {
  '.json': ['perfetto', 'speedscope', 'json'],
  '.svg': ['svg'],
  '.dot': ['dot'],
  '.gv': ['dot'],
  '.info': ['lcov'],
  '.lcov': ['lcov'],
  '.folded': ['folded'],
  '.txt': ['text'],
};

const isId = (target: string): boolean => ID.test(target) && !existsSync(target);

/** Every analysis command. Returns the exit status. */
export async function analysisCommand(tool: Tool, targets: string[], flags: AnalysisFlags): Promise<number> {
  const format = formatFor(tool, flags);
  const request = {
    ...requestOf(flags),
    ...Object.fromEntries(Object.entries(flags).filter(([name]) => PLAIN_FLAGS.includes(name))),
    input: flags.input && readWhole(flags.input, MAX_RUN_INPUT_BYTES).toString('base64'),
    responses: flags.response,
    budgetNs: flags.budget,
    withinNs: flags.within,
  } as Omit<Requests['trace'], 'format'>;
  if (flags.output !== undefined && [...targets, flags.input].includes(flags.output)) {
    throw new UsageError(`${flags.output} is also an input, which would be lost. Write to another file.`);
  }
  const write = flags.output === undefined ? undefined : createReport(flags.output);

  const server = flags.server || (targets.some(isId) ? DEFAULT_SERVER : undefined);
  const lab = server ? undefined : (await import('../../lab/lab.js')).Lab.open();
  try {
    const host = lab ? localAnalyses(lab) : remoteAnalyses(server!);
    const sources = [];
    for (const target of targets) sources.push(...(await sourcesOf(host, tool, target, flags)));
    const analysis =
      tool === 'coverage'
        ? await coverAll(
            host,
            sources.map(([name, source]) => [name, { ...request, ...source }]),
            format as 'lcov',
          )
        : await host.perform(tool, { ...request, ...sources[0]![1], format } as never);
    if (write) write(analysis.bytes);
    else process.stdout.write(analysis.bytes);
    reportNotes(analysis);
    return analysis.failure ? EXIT_FAILED : EXIT_PASSED;
  } finally {
    await lab?.close();
  }
}

/** Asks run by run, so that no one request takes long. */
function coverAll(
  host: AnalysisHost,
  runs: [name: string, Source][],
  format: 'lcov' | 'json',
): Promise<Analysis> {
  const sources = runs.map(([name, run]) => ({
    name,
    read: () => host.perform('coverage', { ...run, format: 'json' }),
  }));
  return mergeCoverage(sources, format, host.places);
}

/** For `flatsat test --coverage`. */
export async function coverSuite(host: AnalysisHost, { runs }: Suite): Promise<Uint8Array> {
  const analysis = await coverAll(
    host,
    runs.map(({ id, name }) => [name ?? id, { replay: id }]),
    'lcov',
  );
  reportNotes(analysis);
  return analysis.bytes;
}

function reportNotes({ warning, failure }: Analysis): void {
  const notes = [warning && `flatsat: warning: ${warning}`, failure && `flatsat: failed: ${failure}`];
  process.stderr.write(joinLines(notes.flatMap((note) => note || [])));
}

/** A terminal gets text where there is some. */
function formatFor(tool: Tool, { format, output }: AnalysisFlags): Format {
  const known: readonly Format[] = FORMATS[tool];
  const extension = extname(output ?? '').toLowerCase();
  const suggested = BY_EXTENSION[extension];
  const chosen = format ?? (suggested ?? ['text', known[0]!]).find((it) => known.includes(it));
  if (chosen) return chosen;
  const remedy =
    tool === 'call-graph'
      ? 'Pipe its output to Graphviz: | dot -Tsvg'
      : `Choose a --format: ${known.join(', ')}`;
  throw new UsageError(`This command writes no ${extension} file. ${remedy}.`);
}

async function sourcesOf(
  host: AnalysisHost,
  tool: Tool,
  target: string,
  flags: AnalysisFlags,
): Promise<[string, Source][]> {
  const checkpoint = (id: string): Source => (flags.replay ? { replay: id } : { checkpoint: id });
  if (!isId(target)) {
    const added = await host.addFile(target, requestOf(flags).loadAddress !== undefined);
    return [[target, 'checkpoint' in added ? checkpoint(added.checkpoint) : added]];
  }
  const [, kind] = ID.exec(target)!;
  if (kind === undefined) return [[target, { image: target }]];
  if (kind === 'ckp') return [[target, checkpoint(target)]];
  if (kind !== 'ste') return [[target, { replay: target }]];
  if (tool !== 'coverage')
    throw new UsageError(`${target} is a suite. Name one of its runs: flatsat suites show ${target}`);
  return (await host.runsOf(target)).map(({ id, name }) => [name ?? id, { replay: id }]);
}
