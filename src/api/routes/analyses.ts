import type { Analysis, Format, Requests, Tool } from '../../lab/analysis/tools.js';
import type { Lab } from '../../lab/lab.js';
import type { Reply } from '../replies.js';
import type { Handlers } from '../router.js';

type Ids = Extract<keyof Handlers, `analyse${string}`>;

const TEXT = 'text/plain; charset=utf-8';
const MEDIA_TYPES: Record<Format, string> = {
  text: TEXT,
  folded: TEXT,
  lcov: TEXT,
  dot: 'text/vnd.graphviz; charset=utf-8',
  svg: 'image/svg+xml',
  json: 'application/json',
  perfetto: 'application/json',
  speedscope: 'application/json',
};
const MAX_HEADER_CHARACTERS = 1000;

export function analysisRoutes({ analyses }: Lab): Pick<Handlers, Ids> {
  const route =
    <Name extends Tool>(tool: Name) =>
    async ({ body, signal }: { body(): Promise<Requests[Name]>; signal: AbortSignal }): Promise<Reply> =>
      document(await analyses.perform(tool, await body(), signal));
  return {
    analyseCode: route('disassembly'),
    analyseInstructions: route('trace'),
    analyseCalls: route('call-graph'),
    analyseProfile: route('profile'),
    analyseCoverage: route('coverage'),
    analyseTimeline: route('timeline'),
    analyseLatency: route('latency'),
    analyseSweep: route('sweep'),
  };
}

function document({ format, bytes, warning, failure }: Analysis): Reply {
  return (reply) => {
    for (const [name, text] of Object.entries({ 'flatsat-warning': warning, 'flatsat-failure': failure })) {
      if (text) reply.header(name, text.slice(0, MAX_HEADER_CHARACTERS).replace(/[^ -~]/g, '?'));
    }
    reply.header('x-content-type-options', 'nosniff').type(MEDIA_TYPES[format]);
    return reply.send(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  };
}
