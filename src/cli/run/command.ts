import { isFailure } from '../../lab/judge/verdict.js';
import { isClusterFile } from '../cluster/name.js';
import { simulatedTime } from '../explain.js';
import { createReport } from '../files.js';
import { type ConsoleInput, NO_INPUT, openInput, rawKeys } from '../input.js';
import { EXIT_FAILED, EXIT_PASSED, signalStatus, UsageError, watchInterrupts } from '../main.js';
import { isCheckpointFile } from '../outputs/keeper.js';
import { type BoardFlags, requestOf, type ServerFlags } from '../options.js';
import { indent, joinLines } from '../text.js';
import { describeCounters } from './counters.js';
import { execute, explainResult } from './job.js';

const CTRL_C = 0x03;
const LINE_FEED = 0x0a;
const INTERACTIVE: BoardFlags = { pace: 'realtime', simulatedSeconds: 'none', wallSeconds: 'none' };

interface RunFlags extends BoardFlags, ServerFlags {
  interactive?: boolean;
  script?: string;
  outdir?: string;
  pcap?: string;
  stdin: boolean;
  verbose?: boolean;
  priority?: number;
}

/** `flatsat run`. Returns the exit status. */
export async function runCommand(path: string, flags: RunFlags): Promise<number> {
  const request = requestOf(flags.interactive ? { ...INTERACTIVE, ...flags } : flags);
  request.priority = flags.priority;
  if (flags.script !== undefined)
    request.script = (await import('../script-file.js')).readScript(flags.script);

  if (flags.outdir !== undefined) (await import('../outputs/outdir.js')).createFolder(flags.outdir);
  if (flags.pcap !== undefined) preparePcap(path, flags.pcap);

  const interrupt = watchInterrupts();
  const { signal } = interrupt;
  let lastByte = LINE_FEED;
  const output = (bytes: Uint8Array): void => {
    lastByte = bytes.at(-1) ?? lastByte;
    process.stdout.write(bytes);
  };
  const result = await execute(
    {
      path,
      request,
      input: inputFor(flags, interrupt),
      output,
      signal,
      outdir: flags.outdir,
      pcap: flags.pcap,
    },
    flags.server,
  );

  const lines = explainResult('flatsat', result);
  if (flags.verbose) {
    const times = `${simulatedTime(result.simulatedNs)} simulated, ${process.uptime().toFixed(2)} s of wall time`;
    lines.push(`flatsat: ${result.verdict} after ${result.instructions} instructions, ${times}`);
    if (result.counters) lines.push(...indent(describeCounters(result.counters, result.instructions)));
  }
  if (lines.length > 0 && lastByte !== LINE_FEED) lines.unshift('');
  process.stderr.write(joinLines(lines));
  if (signal.aborted) return signal.reason;
  return isFailure(result.verdict) ? EXIT_FAILED : EXIT_PASSED;
}

function preparePcap(subject: string, path: string): void {
  if (!isClusterFile(subject) && !isCheckpointFile(subject)) {
    throw new UsageError('One board has no network to capture. Give --pcap with a cluster file.');
  }
  createReport(path);
}

async function inputFor({ stdin, interactive }: RunFlags, interrupt: AbortController): Promise<ConsoleInput> {
  if (!stdin) return NO_INPUT;
  if (!interactive || !process.stdin.isTTY) return openInput();
  return { ...NO_INPUT, rest: rawKeys(CTRL_C, () => interrupt.abort(signalStatus('SIGINT'))) };
}
