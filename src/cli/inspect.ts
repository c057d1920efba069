/** The `list` and `show` commands. */
import {
  type Board,
  type Client,
  type Cluster,
  type FatalError,
  type Page,
  type Run,
  type Stop,
  type Suite,
  unwrap,
} from '../client/index.js';
import { MHz, MiB } from '../sim/units.js';
import { describeForwards } from './cluster/outputs.js';
import { describeCounts, explainReport, fields, simulatedTime } from './explain.js';
import { connect, recordOf } from './server.js';
import { columns, indent, printLines } from './text.js';

const MAX_PAGE = 1000;
const REGISTERS_PER_LINE = 6;

interface Items {
  boards: Board;
  clusters: Cluster;
  runs: Run;
  suites: Suite;
  'fatal-errors': FatalError;
}
export type Collection = keyof Items;

interface View<Item> {
  columns: Record<string, (item: Item) => string | null>;
  details(item: Item, client: Client): Promise<string[]> | string[];
}

const VIEWS: { [Name in Collection]: View<Items[Name]> } = {
  boards: {
    columns: {
      ID: (board) => board.id,
      STATE: (board) => board.state,
      STOP: (board) => describeStop(board.stop),
      MACHINE: (board) => board.machine,
      SIMULATED: (board) => simulatedTime(board.simulatedNs),
      CREATED: (board) => board.createdAt,
      NAME: (board) => board.name,
    },
    details: async (board, client) => [
      ...fields({
        board: board.id,
        name: board.name,
        state: board.state,
        pace: board.pace,
        cpus: `${board.cpus} at ${board.clockHz / MHz} MHz`,
        memory: `${board.ramBytes / MiB} MiB`,
        seed: board.seed,
        cluster: board.cluster,
        run: board.run,
        ...commonFields(board),
        cause: board.stop?.message,
      }),
      ...(await stopDetails(client, board.stop)),
    ],
  },
  clusters: {
    columns: {
      ID: (cluster) => cluster.id,
      STATE: (cluster) => cluster.state,
      STOP: (cluster) => describeStop(cluster.stop),
      BOARDS: (cluster) => String(cluster.boards.length),
      SIMULATED: (cluster) => simulatedTime(cluster.simulatedNs),
      CREATED: (cluster) => cluster.createdAt,
      NAME: (cluster) => cluster.name,
    },
    details: async (cluster, client) => [
      ...fields({
        cluster: cluster.id,
        name: cluster.name,
        state: cluster.state,
        pace: cluster.pace,
        simulated: simulatedTime(cluster.simulatedNs),
        stop: describeStop(cluster.stop),
        cause: cluster.stop?.message,
      }),
      ...(await stopDetails(client, cluster.stop)),
      ...section(
        'Boards',
        columns(
          cluster.links.map(({ board, name, address, up }) => [board, name, address, up ? 'up' : 'cut']),
        ),
      ),
      ...section('Forwards', describeForwards(cluster)),
    ],
  },
  runs: {
    columns: {
      ID: (run) => run.id,
      STATE: (run) => run.state,
      VERDICT: (run) => run.verdict,
      MACHINE: (run) => run.machine,
      SIMULATED: (run) => simulatedTime(run.simulatedNs),
      CREATED: (run) => run.createdAt,
      NAME: (run) => run.name,
    },
    details: async (run, client) => [
      ...fields({
        run: run.id,
        name: run.name,
        state: run.state,
        verdict: run.verdict,
        suite: run.suite,
        cluster: run.cluster,
        board: run.board,
        ...commonFields(run),
        cause: run.cause,
      }),
      ...(await stopDetails(client, run.stop)),
    ],
  },
  suites: {
    columns: {
      ID: (suite) => suite.id,
      STATE: (suite) => suite.state,
      FINISHED: (suite) => `${suite.finished}/${suite.total}`,
      FAILURES: (suite) => String(suite.failures),
      CREATED: (suite) => suite.createdAt,
      NAME: (suite) => suite.name,
    },
    details: (suite) => [
      ...fields({
        suite: suite.id,
        name: suite.name,
        state: suite.state,
        verdicts: describeCounts(suite.counts),
      }),
      '',
      ...table(VIEWS.runs, suite.runs),
    ],
  },
  'fatal-errors': {
    columns: {
      ID: (record) => record.id,
      REASON: (record) => record.reason,
      BOARD: (record) => record.board,
      CREATED: (record) => record.createdAt,
      MESSAGE: (record) => record.message,
    },
    details: (record) => [
      ...fields({
        record: record.id,
        board: record.board,
        run: record.run,
        image: record.image,
        checkpoint: record.checkpoint,
        created: record.createdAt,
        simulated: simulatedTime(record.simulatedNs),
        reason: record.reason,
        cause: record.message,
      }),
      ...indent(explainReport(record)),
      ...section('Registers at the exception', registerLines(record.exceptionFrame ?? {})),
      ...section(`Registers of CPU ${record.cpu}`, registerLines(record.registers)),
      ...section('End of the console', record.consoleTail.split(/[\r\n]+/).filter(Boolean)),
    ],
  },
};

function describeStop(stop: Stop | null): string | null {
  return stop && `${stop.reason} ${stop.exitCode ?? stop.limit ?? ''}`.trim();
}

function commonFields(item: Board | Run): Record<string, string | number | null | undefined> {
  return {
    machine: item.machine,
    image: item.image,
    checkpoint: item.checkpoint,
    created: item.createdAt,
    simulated: simulatedTime(item.simulatedNs),
    instructions: item.instructions,
    console: `${item.consoleBytes} bytes`,
    stop: describeStop(item.stop),
    record: item.stop?.fatalError,
  };
}

async function stopDetails(client: Client, stop: Stop | null): Promise<string[]> {
  const record = await recordOf(client, stop);
  return record ? indent(explainReport(record)) : [];
}

function section(title: string, lines: string[]): string[] {
  return lines.length > 0 ? ['', `${title}:`, ...indent(lines)] : [];
}

function registerLines(registers: Record<string, string>): string[] {
  const pairs = Object.entries(registers);
  const rows: string[][] = [];
  while (pairs.length > 0) rows.push(pairs.splice(0, REGISTERS_PER_LINE).flat());
  return columns(rows);
}

function table<Item>(view: View<Item>, items: Item[]): string[] {
  const cells = Object.values(view.columns);
  return columns([Object.keys(view.columns), ...items.map((item) => cells.map((cell) => cell(item) ?? '-'))]);
}

interface Flags {
  server: string;
  json?: boolean;
}

/** Any further flags are the route's filters. */
export async function list<Name extends Collection>(
  name: Name,
  flags: Flags & { limit: number },
): Promise<void> {
  const { server, json, limit, ...filters } = flags;
  const client = connect(server);
  const items: Items[Name][] = [];
  let cursor: string | undefined;
  do {
    const query = { ...filters, cursor, limit: Math.min(limit - items.length, MAX_PAGE) };
    const page = (await unwrap(client.GET(`/v1/${name as Collection}`, { params: { query } }))) as Page<
      Items[Name]
    >;
    items.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor && items.length < limit);

  if (json) console.log(JSON.stringify(items, null, 2));
  else printLines(table(VIEWS[name], items));
  if (cursor) console.error(`These are the newest ${items.length}. Raise --limit to see more.`);
}

export async function show<Name extends Collection>(name: Name, id: string, flags: Flags): Promise<void> {
  const client = connect(flags.server);
  const reply = client.GET(`/v1/${name as Collection}/{id}`, { params: { path: { id } } });
  const item = (await unwrap(reply)) as Items[Name];
  if (flags.json) console.log(JSON.stringify(item, null, 2));
  else printLines(await VIEWS[name].details(item, client));
}
