/** Analyses of images and runs. Each works on a board of its own, which nobody else sees, and stores nothing. */
import type { BoardRequest, Limits } from '../../contract/types.js';
import type { Output, Task } from '../../sim/analysis/analyse.js';
import type { Covered } from '../../sim/analysis/playback.js';
import type { Input, Moment, Stimulus } from '../../sim/types.js';
import type { Boards } from '../boards/boards.js';
import type { Loader } from '../boards/loader.js';
import { Seat } from '../boards/seat.js';
import { startingInputs } from '../boards/starting-inputs.js';
import type { Context } from '../context.js';
import { Budget } from '../driver/budget.js';
import { conflict, found, shuttingDown, tooMany, unavailable, unusable } from '../errors.js';
import { fromLogged } from '../inputs.js';
import { requireOneOf, RUN_LIMITS } from '../options.js';
import { mergeCoverage } from './coverage.js';
import { type Analysis, FORMATS, type Requests, type Tool } from './tools.js';

/** The fields that say what to analyse, and which part of it. */
type Request = Omit<Requests['trace'], 'format'>;

const DEFAULT_WALL_SECONDS = 120;
const MAX_ANALYSES_A_WORKER = 4;

export class Analyses {
  private readonly stopping = new AbortController();
  private underWay = 0;

  constructor(
    private readonly context: Context,
    private readonly loader: Loader,
    private readonly boards: Boards,
  ) {}

  /** `signal` abandons it. */
  async perform<Name extends Tool>(
    tool: Name,
    request: Requests[Name],
    signal?: AbortSignal,
  ): Promise<Analysis> {
    const most = MAX_ANALYSES_A_WORKER * this.context.pool.size;
    if (this.underWay >= most)
      throw tooMany(`The service has its limit of ${most} analyses under way. Try again later.`);
    const abandoned = AbortSignal.any([this.stopping.signal, ...(signal ? [signal] : [])]);
    this.underWay++;
    try {
      if (tool === 'coverage') return await this.cover(request as Requests['coverage'], abandoned);
      const format = request.format ?? FORMATS[tool][0];
      // A listing's `from` and `to` are addresses.
      const asked = tool === 'disassembly' ? request : await this.withRange(request as Request, abandoned);
      return {
        format,
        ...(await this.run(request as Request, { ...asked, tool, format } as Task, abandoned)),
      };
    } finally {
      this.underWay--;
    }
  }

  close(): void {
    this.stopping.abort();
  }

  private cover(
    { suite, format = 'lcov', ...request }: Requests['coverage'],
    signal: AbortSignal,
  ): Promise<Analysis> {
    requireOneOf({ suite, ...request }, ['image', 'checkpoint', 'replay', 'suite'], 'Coverage');
    const read = async (one: Request): Promise<Analysis> => {
      const task = { ...(await this.withRange(one, signal)), tool: 'coverage', format: 'json' } as const;
      return { format: 'json', ...(await this.run(one, task, signal)) };
    };
    const sources =
      suite === undefined
        ? [{ name: '', read: () => read(request) }]
        : this.runsOf(suite).map(({ id, name }) => ({
            name: name ?? id,
            read: () => read({ ...request, replay: id }),
          }));
    return mergeCoverage(sources, format, this.context.pool.size);
  }

  private runsOf(id: string): { id: string; name: string | null }[] {
    const { store } = this.context;
    if (found(store.suites.get(id), 'suite', id).view.state !== 'finished') {
      throw conflict(`The suite has not finished. Wait for it with GET /v1/suites/${id}?wait=600.`);
    }
    return store.runs.ofSuite(id).map(({ view }) => ({ id: view.id, name: view.name }));
  }

  /** Checks the range, and turns `last` into one, which takes a run to find the end. */
  private async withRange(request: Request, signal: AbortSignal): Promise<Request> {
    const { from, to, count, last } = request;
    for (const [name, point] of Object.entries({ from, to })) {
      if (point) requireOneOf(point, ['instructions', 'simulatedNs', 'symbol'], `The point "${name}"`);
      if (point?.pass !== undefined && point.symbol === undefined) {
        throw unusable(`The point "${name}" has a pass, which counts arrivals at a symbol. Give it one.`);
      }
    }
    for (const unit of ['instructions', 'simulatedNs'] as const) {
      if ((to?.[unit] ?? Infinity) <= (from?.[unit] ?? -1)) {
        throw unusable('The range ends before it starts. Both ends count from reset.');
      }
    }
    if (last === undefined) return request;
    const { bytes } = await this.run(request, { tool: 'extent', format: 'json', from, to, count }, signal);
    const whole: Covered = JSON.parse(new TextDecoder().decode(bytes));
    const start = Math.max(whole.from.instructions, whole.to.instructions - last);
    return { ...request, from: { instructions: start }, to: undefined, count: whole.to.instructions - start };
  }

  private async run(request: Request, task: Task, signal: AbortSignal): Promise<Output> {
    requireOneOf(request, ['image', 'checkpoint', 'replay'], 'An analysis');
    const { replay, end } =
      request.replay === undefined ? { replay: undefined } : this.recorded(request.replay);
    const source = { ...request, replay } as BoardRequest;
    const starting: Input[] = startingInputs(source);
    if (request.input) starting.push({ kind: 'console', bytes: Buffer.from(request.input, 'base64') });
    if (request.input && end) throw unusable('A replay has its own inputs. Leave out "input".');
    const { image, from, timingModel, replay: logged } = await this.loader.beginning(source);
    const stimuli = request.stimuli as Stimulus[] | undefined;
    const engine = request.engine ?? 'translate';
    const seat = await Seat.take(this.context, { image, from, timingModel, engine, stimuli, driver: {} });
    try {
      const { progress, ended } = seat.loaded;
      const isStatic = task.tool === 'disassembly' || (task.tool === 'call-graph' && task.static);
      if (ended && !isStatic) {
        throw unusable('The checkpoint is of a board that has stopped. Replay it, to see what led there.');
      }
      // A replay ends where its run did, whatever limits that had.
      const limits: Limits = { ...(!end && RUN_LIMITS), ...request.limits };
      const { instructions, simulatedNs } = new Budget(limits, progress);
      const moment = { cycle: progress.cycle, instructions: progress.instructions };
      const inputs = [...starting.map((input) => ({ moment, input })), ...logged.map(fromLogged)];
      const recording = { inputs, end, limits: { instructions, simulatedNs } };
      const wallSeconds =
        request.limits?.wallSeconds === null
          ? Infinity
          : (request.limits?.wallSeconds ?? DEFAULT_WALL_SECONDS);
      const [output] = await Promise.all([
        this.outputOf(seat, signal),
        seat.call('analyse', { image, recording, task, wallSeconds }),
      ]);
      return output;
    } finally {
      seat.leave();
    }
  }

  private outputOf(seat: Seat, signal: AbortSignal): Promise<Output> {
    let abandon!: () => void;
    return new Promise<Output>((resolve, reject) => {
      abandon = () =>
        reject(this.stopping.signal.aborted ? shuttingDown() : conflict('The analysis was abandoned.'));
      if (signal.aborted) abandon();
      signal.addEventListener('abort', abandon);
      seat.receive = (message) => {
        if (message.type === 'lost') reject(unavailable(`${message.message} Try again.`));
        if (message.type !== 'analysed') return;
        const { result } = message;
        if ('output' in result) resolve(result.output);
        else if ('refusal' in result) reject(unusable(result.refusal));
        else reject(Object.assign(new Error(result.fault), { stack: result.stack }));
      };
    }).finally(() => signal.removeEventListener('abort', abandon));
  }

  /** What the loader can replay for an id, and how far that had got. The loader refuses an unknown one. */
  private recorded(id: string): { replay: string; end?: Moment } {
    const { store } = this.context;
    const record = store.fatalErrors.get(id);
    // A record's board may have been reset or deleted since.
    const replay = record ? (record.checkpoint ?? record.board) : id;
    const board = this.boards.find(store.runs.get(replay)?.view.board ?? replay)?.view;
    if (board) return { replay, end: { cycle: board.cycle, instructions: board.instructions } };
    if (!store.checkpoints.get(replay)) return { replay };
    return { replay, end: this.loader.checkpoints.manifest(replay).boards[0].state.moment };
  }
}
