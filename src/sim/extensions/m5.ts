/** gem5's pseudo-instructions, by the numbers of its m5ops.h. */
import type * as v from 'valibot';
import { MAX_CPUS } from '../engine/layout.js';
import { count, fields, flag, hexWord, integer, list, nullable } from '../engine/saved-state.js';
import { quoted } from '../errors.js';
import { hex } from '../hex.js';
import { MAX_ARTIFACT_BYTES } from './files.js';
import type { Call, Host, Part, PartType } from './interface.js';

/** What can be asked for with a delay and a period. The place of each is its event's tag. */
const ACTIONS = ['resetStats', 'dumpStats', 'dumpResetStats', 'checkpoint'] as const;
const EXIT_TAG = ACTIONS.length;
const FIRST_WAKE_TAG = EXIT_TAG + 1;

const MAX_OPEN_WORK = 256;
const MAX_STRING_BYTES = 256;
const KEY_BYTES = 16;

type Action = (typeof ACTIONS)[number];

const mark = { cycle: count, instructions: count };
const STATE = fields({
  exit: nullable(fields({ cycle: count, status: nullable(integer(-(2 ** 31), 2 ** 31 - 1)) })),
  /** In cycles, for each of `ACTIONS`; 0 is once. */
  periods: list(count, ACTIONS.length),
  statsSince: fields(mark),
  openWork: list(fields({ workId: hexWord, threadId: hexWord, ...mark }), 0, MAX_OPEN_WORK),
  cpus: list(fields({ asleepSince: nullable(count), timed: flag, lastSleep: count }), MAX_CPUS),
});

type State = v.InferOutput<typeof STATE>;
type Mark = State['statsSince'];

export interface M5Options {
  initParam: bigint;
}

class M5 implements Part<State> {
  state: State = {
    exit: null,
    periods: ACTIONS.map(() => 0),
    statsSince: { cycle: 0, instructions: 0 },
    openWork: [],
    cpus: Array.from({ length: MAX_CPUS }, () => ({ asleepSince: null, timed: false, lastSleep: 0 })),
  };

  readonly instructions: Record<number, (call: Call) => void> = {
    0x00: () => this.host.emit('arm'),
    0x01: ({ cpu }) => this.quiesce(cpu, undefined),
    0x02: ({ cpu, args: [ns] }) => this.quiesce(cpu, this.cyclesIn(ns)),
    0x03: ({ cpu, args: [cycles] }) => this.quiesce(cpu, Number(cycles)),
    0x04: (call) => call.setWideResult(this.host.toNs(this.state.cpus[call.cpu]!.lastSleep)),
    0x07: (call) => call.setWideResult(this.host.toNs(this.host.now())),
    0x09: ({ args: [cpu] }) => this.wakeCpu(cpu),
    0x21: ({ args: [delay] }) => this.exit(delay, null),
    0x22: ({ args: [delay, code] }) => this.exit(delay, Number(BigInt.asIntN(32, code))),
    0x23: (call) => call.setResult(call.args.reduce((sum, value) => sum + value)),
    0x30: (call) => this.initParam(call),
    0x31: () => this.host.emit('loadSymbol'),
    0x40: (call) => this.plan('resetStats', call),
    0x41: (call) => this.plan('dumpStats', call),
    0x42: (call) => this.plan('dumpResetStats', call),
    0x43: (call) => this.plan('checkpoint', call),
    0x4f: (call) => this.writeFile(call),
    0x50: (call) => this.readFile(call),
    0x51: () => this.debugBreak(),
    0x52: () => this.host.emit('switchCpu'),
    0x53: (call) => this.addSymbol(call),
    0x54: () => this.host.panic(),
    0x5a: (call) => this.work('workBegin', call),
    0x5b: (call) => this.work('workEnd', call),
    0x62: () => this.host.emit('distToggleSync'),
    0x70: () => this.host.emit('workload'),
  };

  constructor(
    private readonly host: Host,
    private readonly options: M5Options,
  ) {}

  onEvent(tag: number): void {
    const { host, state } = this;
    const action = ACTIONS[tag];
    if (action) this.perform(action);
    else if (tag === EXIT_TAG) host.exit(state.exit?.status ?? undefined);
    else if (tag - FIRST_WAKE_TAG < host.cpus.count) host.cpus.start(tag - FIRST_WAKE_TAG);
  }

  onWake(index: number): void {
    const cpu = this.state.cpus[index]!;
    if (cpu.asleepSince === null) return;
    const lastSleep = Math.max(0, this.host.now() - cpu.asleepSince);
    this.state.cpus[index] = { asleepSince: null, timed: false, lastSleep };
    this.host.cancel(FIRST_WAKE_TAG + index);
  }

  awaitsEvent(): boolean {
    return this.state.exit !== null || this.state.cpus.some(({ timed }) => timed);
  }

  private quiesce(cpu: number, cycles: number | undefined): void {
    const { host } = this;
    Object.assign(this.state.cpus[cpu]!, { asleepSince: host.now(), timed: cycles !== undefined });
    host.cpus.powerDown(cpu);
    if (cycles === 0) host.cpus.start(cpu);
    else if (cycles !== undefined) host.schedule(FIRST_WAKE_TAG + cpu, host.now() + cycles);
  }

  private wakeCpu(cpu: bigint): void {
    if (cpu < this.host.cpus.count) this.host.cpus.start(Number(cpu));
    else this.warn(`wake_cpu names CPU ${cpu}, which the board does not have.`);
  }

  /** Of several exits, the earliest counts. */
  private exit(delayNs: bigint, status: number | null): void {
    const { host, state } = this;
    if (delayNs === 0n) return host.exit(status ?? undefined);
    const cycle = Math.min(host.now() + this.cyclesIn(delayNs), Number.MAX_SAFE_INTEGER);
    if (state.exit && state.exit.cycle <= cycle) return;
    state.exit = { cycle, status };
    host.schedule(EXIT_TAG, cycle);
  }

  /** The key is text packed into the first registers, least significant byte first. */
  private initParam(call: Call): void {
    const { host } = this;
    const bytes = Array.from({ length: KEY_BYTES }, (_, index) => {
      const word = call.args[Math.floor(index / host.wordBytes)]!;
      return Number(BigInt.asUintN(8, word >> BigInt(8 * (index % host.wordBytes))));
    });
    const key = String.fromCharCode(...bytes).split('\0')[0]!;
    if (key === '') call.setWideResult(this.options.initParam);
    else if (key === 'dist-rank') call.setWideResult(host.node - 1);
    else if (key === 'dist-size') call.setWideResult(host.nodes);
    else host.halt(`m5 init_param has no key ${quoted(key)}. It knows "", "dist-rank" and "dist-size"`);
  }

  /** A new call replaces what an earlier one of the same operation had planned. */
  private plan(action: Action, { args: [delayNs, periodNs] }: Call): void {
    const { host } = this;
    const tag = ACTIONS.indexOf(action);
    this.state.periods[tag] = this.cyclesIn(periodNs);
    host.cancel(tag);
    if (delayNs === 0n) this.perform(action);
    else host.schedule(tag, host.now() + this.cyclesIn(delayNs));
  }

  private perform(action: Action): void {
    const { host, state } = this;
    const tag = ACTIONS.indexOf(action);
    if (state.periods[tag]) host.schedule(tag, host.now() + state.periods[tag]);
    if (action === 'checkpoint') return host.checkpoint();
    host.emit(action, action === 'resetStats' ? {} : this.usageSince(state.statsSince));
    if (action !== 'dumpStats') state.statsSince = this.mark();
  }

  private work(type: 'workBegin' | 'workEnd', { args }: Call): void {
    const { openWork } = this.state;
    const ids = { workId: hex(args[0], 1), threadId: hex(args[1], 1) };
    const index = openWork.findIndex((open) => open.workId === ids.workId && open.threadId === ids.threadId);
    const [begun] = index < 0 ? [] : openWork.splice(index, 1);
    if (type === 'workBegin' && openWork.push({ ...ids, ...this.mark() }) > MAX_OPEN_WORK) openWork.shift();
    this.host.emit(type, { ...ids, ...(type === 'workEnd' && begun && this.usageSince(begun)) });
  }

  private readFile(call: Call): void {
    const [buffer, length, offset] = call.args;
    const bytes = this.host.files.read(Number(offset), Number(length));
    if (bytes.length === 0 || this.host.dma.write(Number(buffer), bytes)) call.setResult(bytes.length);
    else this.host.halt(`m5 read_file was given the buffer ${hex(buffer)}, which is not all in RAM`);
  }

  private writeFile(call: Call): void {
    const [buffer, length, offset, namePointer] = call.args;
    const name = this.stringAt(namePointer, 'write_file');
    if (name === undefined) return;
    // One byte past the limit is enough to be refused for it.
    const wanted = Math.min(Number(length), MAX_ARTIFACT_BYTES + 1);
    const bytes = wanted === 0 ? new Uint8Array() : this.host.dma.read(Number(buffer), wanted);
    if (!bytes) {
      return this.host.halt(
        `m5 write_file was given ${length} bytes at ${hex(buffer)}, which are not all in memory`,
      );
    }
    const refusal = this.host.files.write(name, Number(offset), bytes);
    if (refusal) this.warn(`write_file wrote nothing to ${quoted(name)}. ${refusal}`);
    call.setResult(refusal ? 0 : length);
  }

  private addSymbol({ args: [address, namePointer] }: Call): void {
    const name = this.stringAt(namePointer, 'add_symbol');
    if (name !== undefined) this.host.emit('addSymbol', { address: hex(address), name });
  }

  private debugBreak(): void {
    this.host.emit('debugBreak');
    this.host.pause();
  }

  /** Cuts a long string, and halts the board at a wild pointer. */
  private stringAt(pointer: bigint, operation: string): string | undefined {
    const bytes: number[] = [];
    while (bytes.length < MAX_STRING_BYTES) {
      const byte = this.host.dma.read(Number(pointer) + bytes.length, 1)?.[0];
      if (byte === 0) break;
      if (byte === undefined) {
        this.host.halt(`m5 ${operation} was given a name at ${hex(pointer)}, which is not in memory`);
        return undefined;
      }
      bytes.push(byte);
    }
    return Buffer.from(bytes).toString();
  }

  private cyclesIn(ns: bigint): number {
    return Math.min(this.host.toCycle(Number(ns)), Number.MAX_SAFE_INTEGER);
  }

  private mark(): Mark {
    return { cycle: this.host.now(), instructions: this.host.instructions() };
  }

  private usageSince(start: Mark): Record<'instructions' | 'cycles' | 'simulatedNs', number> {
    const end = this.mark();
    const cycles = end.cycle - start.cycle;
    return {
      instructions: end.instructions - start.instructions,
      cycles,
      simulatedNs: this.host.toNs(cycles),
    };
  }

  private warn(message: string): void {
    this.host.emit('warning', { message });
  }
}

export const m5: PartType<M5Options, State> = {
  state: () => STATE,
  create: (host, options) => new M5(host, options),
};
