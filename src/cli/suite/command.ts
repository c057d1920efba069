import type { Comparison, Run, RunRequest, Suite } from '../../contract/types.js';
import { addFailures, type JunitCase } from '../../lab/judge/junit.js';
import { isFailure } from '../../lab/judge/verdict.js';
import { describeCounts, explainReport } from '../explain.js';
import { createReport } from '../files.js';
import { EXIT_BAD_INPUT, EXIT_FAILED, EXIT_PASSED, UsageError, watchInterrupts } from '../main.js';
import { type BoardFlags, requestOf, type ServerFlags } from '../options.js';
import { createFolder, folderOfTest, saveOutputs } from '../outputs/outdir.js';
import { indent, joinLines, plural, printLines } from '../text.js';
import { readExpectedFailures } from './expected-failures.js';
import { findExecutables, type TestFile } from './find.js';
import type { SuiteHost } from './host.js';
import { showProgress } from './progress.js';
import { addSources, variantsFor } from './sources.js';

const FRAMES_IN_SUMMARY = 10;

interface TestFlags extends BoardFlags, ServerFlags {
  junit?: string;
  json?: string;
  coverage?: string;
  expectedFailures?: string;
  script?: string;
  eachReadfile?: string[];
  outdir?: string;
  name?: string;
  jobs?: number;
  priority?: number;
  compare?: string;
  reuse?: boolean;
}

/** A file that could not be run. It fails the suite, but does not hold up the others. */
interface Refused {
  name: string;
  cause: string;
}

/** `flatsat test`. Returns the exit status. */
export async function testCommand(paths: string[], flags: TestFlags): Promise<number> {
  const files = findExecutables(paths);
  const listed = listedFailures(flags.expectedFailures, files);
  const shared = requestOf(flags);
  if (flags.script !== undefined)
    shared.script = (await import('../script-file.js')).readScript(flags.script);
  if (flags.eachReadfile && shared.readfile)
    throw new UsageError('Give --readfile or --each-readfile, not both.');
  const variantsOf = await variantsFor(flags.eachReadfile);
  const { outdir } = flags;
  if (outdir !== undefined) createFolder(outdir);
  const writeJunit = flags.junit === undefined ? undefined : createReport(flags.junit);
  const writeJson = flags.json === undefined ? undefined : createReport(flags.json);
  const writeCoverage = flags.coverage === undefined ? undefined : createReport(flags.coverage);

  const host = await openHost(flags);
  try {
    const sources = await addSources(
      host,
      files.map(({ path }) => path),
      shared.loadAddress !== undefined,
    );
    const runs: RunRequest[] = [];
    const refused: Refused[] = [];
    files.forEach((file, index) => {
      const source = sources[index]!;
      if ('refusal' in source) refused.push({ name: file.name, cause: source.refusal });
      else
        runs.push(
          ...variantsOf({ ...source.applyTo(shared), name: file.name, expectFailure: listed.has(file) }),
        );
    });
    process.stderr.write(joinLines(refused.map(({ name, cause }) => `flatsat: ${name}: ${cause}`)));
    if (runs.length === 0) return EXIT_BAD_INPUT;

    const id = await host.start({ name: flags.name, priority: flags.priority, reuse: flags.reuse, runs });
    const { signal } = watchInterrupts();
    // If the service cannot be told, it cancels the suite when we are gone.
    signal.addEventListener('abort', () => host.cancel(id).catch(() => process.exit(signal.reason)));
    const suite = await follow(host, id, runs.length);

    writeJunit?.(addFailures(await host.junit(id), refused.map(asInvalidCase)));
    writeJson?.(`${JSON.stringify({ ...suite, refused }, null, 2)}\n`);
    for (const run of suite.runs) {
      if (outdir !== undefined) await saveOutputs(host.keeper, run.id, folderOfTest(outdir, run.name!));
    }
    for (const run of suite.runs) printLines(await explainFailure(host, run, Boolean(flags.server)));
    printLines(refused.flatMap(({ name, cause }) => ['', `invalid: ${name}`, ...indent([cause])]));
    const mended = suite.runs.filter((run, index) => run.verdict === 'passed' && runs[index]!.expectFailure);
    printLines(listNames('Passed, though listed as expected failures', mended));
    if (flags.compare && host.compare) printLines(describeChanges(await host.compare(id, flags.compare)));
    const counts = { ...suite.counts, invalid: (suite.counts.invalid ?? 0) + refused.length };
    printLines([
      '',
      `${plural(runs.length + refused.length, 'test')} in ${process.uptime().toFixed(1)} s: ${describeCounts(counts)}`,
    ]);

    if (signal.aborted) return signal.reason;
    writeCoverage?.(await (await import('../analysis/perform.js')).coverSuite(await host.analyses(), suite));
    if (refused.length > 0) return EXIT_BAD_INPUT;
    return suite.failures > 0 ? EXIT_FAILED : EXIT_PASSED;
  } finally {
    await host.close?.();
  }
}

function listedFailures(path: string | undefined, files: TestFile[]): Set<TestFile> {
  if (path === undefined) return new Set();
  const expected = readExpectedFailures(path, files);
  process.stderr.write(joinLines(expected.warnings.map((warning) => `flatsat: warning: ${warning}`)));
  return expected.files;
}

async function openHost({ server, jobs, compare }: TestFlags): Promise<SuiteHost> {
  if (!server) {
    if (compare)
      throw new UsageError('--compare needs the service that keeps the earlier suite. Add --server.');
    return (await import('./local-host.js')).localHost(jobs);
  }
  const host = (await import('./remote-host.js')).remoteHost(server);
  // A wrong id should not come to light only after the whole suite has run.
  if (compare) await host.suite(compare);
  return host;
}

async function follow(host: SuiteHost, id: string, total: number): Promise<Suite> {
  const progress = await showProgress(total);
  try {
    for await (const { event, data } of host.events(id)) {
      if (event === 'run' && data.verdict !== 'cancelled') progress.finished(data);
    }
  } finally {
    progress.stop();
  }
  return host.suite(id);
}

function asInvalidCase({ name, cause }: Refused): JunitCase {
  return { name, cause, verdict: 'invalid', seconds: 0 };
}

async function explainFailure(
  host: SuiteHost,
  { name, verdict, cause, stop }: Run,
  isKept: boolean,
): Promise<string[]> {
  if (!verdict || verdict === 'cancelled' || !isFailure(verdict)) return [];
  const record = await host.record(stop);
  const details = record ? explainReport(record, FRAMES_IN_SUMMARY) : [];
  if (record && isKept) details.push(`The whole record: flatsat fatal-errors show ${record.id}`);
  return ['', `${verdict}: ${name}`, ...indent([cause ?? verdict, ...details])];
}

function listNames(title: string, runs: { name: string | null }[]): string[] {
  return runs.length > 0 ? ['', `${title}:`, ...indent(runs.map(({ name }) => String(name)))] : [];
}

function describeChanges({ base, newlyFailing, newlyPassing }: Comparison): string[] {
  const lines = [...listNames('Newly failing', newlyFailing), ...listNames('Newly passing', newlyPassing)];
  return lines.length > 0 ? lines : ['', `Nothing newly fails or passes since suite ${base}.`];
}
