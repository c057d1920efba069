/** A simulated board with an image on it: the simulator's whole interface. Everything here is synchronous. */
import { checkBoardState } from './board-state.js';
import type { GuestView, Halt } from './debug/guest-view.js';
import { Inspection } from './debug/inspection.js';
import type { KernelView } from './debug/kernel-view.js';
import { withTasks } from './debug/task-report.js';
import { LAST_CYCLE } from './engine/clock.js';
import type { CodeCounters, Policy } from './engine/code-cache.js';
import type { Cpu } from './engine/cpu.js';
import type { Tally } from './engine/executor.js';
import type { InstructionSet } from './engine/instruction-set.js';
import { NO_LINK, type Link } from './engine/link.js';
import { PAGE_BYTES } from './engine/memory.js';
import type { Probes, Remove } from './engine/probes.js';
import { BadInput } from './errors.js';
import type { Extensions } from './extensions/extensions.js';
import { Hardware } from './hardware.js';
import { hex } from './hex.js';
import { readImage, type Image } from './image/image.js';
import type { Executive } from './kernel/executive.js';
import { wantsExecutive } from './kernel/note.js';
import { configure } from './machines/index.js';
import { explainHalt, reportState, watchedAddresses } from './rtems/ending.js';
import { rtemsKernelView } from './rtems/kernel/view.js';
import { toCycle, toNs } from './timebase.js';
import type {
  BoardConfig,
  BoardOptions,
  Ending,
  FatalReport,
  Goal,
  Input,
  Moment,
  Outcome,
  PageSource,
  Snapshot,
} from './types.js';

export { MAX_PENDING_INPUT } from './console-line.js';

/** The version of the rules that decide when each instruction runs: see docs/architecture.md. */
export const TIMING_MODEL = 1;

export type EngineCounters = CodeCounters & Tally;

const MAX_QUOTED_CHARACTERS = 80;
const quote = (text: string): string => JSON.stringify(text.slice(0, MAX_QUOTED_CHARACTERS));

export class Board {
  readonly config: BoardConfig;
  /** Called for each console byte. Returning true ends `run` just after the instruction that wrote it. */
  onConsole: (byte: number) => boolean = () => false;
  readonly image: Image;
  private parts: Hardware | undefined;
  private readonly watched: ReadonlySet<number>;
  private aim: { address: number; reached: boolean; remove: Remove } | undefined;
  private explained: Ending | undefined;

  private constructor(bytes: Uint8Array, options: BoardOptions, engine: Policy, link: Link) {
    this.image = readImage(bytes, options);
    const { machine, config } = configure(this.image, options);
    this.config = config;
    this.parts = new Hardware(machine, config, engine, link, {
      onConsole: (byte) => void (this.onConsole(byte) && this.hardware.system.pause()),
      onBreakpoint: () => this.onBreakpoint(),
    });
    if (wantsExecutive(this.image)) this.parts.addExecutive();
    this.hardware.system.executor.code.shareBy(bytes);
    this.watched = new Set(watchedAddresses(this.image));
    for (const address of this.watched) this.hardware.system.executor.code.setBreakpoint(address, true);
  }

  static boot(
    image: Uint8Array,
    options: BoardOptions = {},
    engine: Policy = 'translate',
    link: Link = NO_LINK,
  ): Board {
    const board = new Board(image, options, engine, link);
    board.hardware.boot(board.image);
    return board;
  }

  /** `state` is checked in full, so it may come from anywhere. */
  static restore(
    image: Uint8Array,
    state: unknown,
    page: PageSource,
    engine: Policy = 'translate',
    link: Link = NO_LINK,
  ): Board {
    const saved = checkBoardState(state);
    const board = new Board(image, { plugins: [], ...saved.config }, engine, link);
    board.hardware.load(saved, page);
    return board;
  }

  get moment(): Moment {
    const { cycle, instructions } = this.hardware.system.clock.state;
    return { cycle, instructions };
  }

  get simulatedNs(): number {
    return this.toNs(this.moment.cycle);
  }

  /** Null while a CPU has work; else when the board next needs to run, which is Infinity if only input can cause that. */
  get nextEventNs(): number | null {
    const cycle = this.hardware.system.idleUntil;
    if (cycle === undefined) return null;
    return cycle === Infinity ? cycle : this.toNs(cycle);
  }

  /** Console bytes that the guest has not read. */
  get pendingInput(): number {
    return this.hardware.console.available;
  }

  get ending(): Ending | null {
    const { halt } = this.hardware.system;
    if (halt) return (this.explained ??= this.explain(halt));
    if (this.moment.cycle < LAST_CYCLE) return null;
    return { reason: 'limit', report: this.report(`Simulated time ends after ${LAST_CYCLE} cycles.`) };
  }

  get extensions(): Extensions {
    return this.hardware.extensions;
  }

  get instructionSet(): InstructionSet {
    return this.hardware.cpuType.isa;
  }

  /** Present if the image asks for the built-in executive. */
  get executive(): Executive | undefined {
    return this.hardware.executive;
  }

  get probes(): Probes {
    return this.hardware.system.probes;
  }

  /** Since the board was booted or restored. */
  get codeCounters(): EngineCounters {
    const { code, tally } = this.hardware.system.executor;
    return { ...code.counters, ...tally };
  }

  /** `keepGoing` is asked about once a millisecond or more often. Where a run is cut never changes it. */
  run(goal: Goal = {}, keepGoing: () => boolean = () => true): Outcome {
    this.aimAt(goal.address);
    const limits = {
      instructions: Math.ceil(goal.instructions ?? Infinity),
      cycle: this.toCycle(goal.simulatedNs ?? Infinity),
      moment: goal.moment,
      runsPolls: goal.runsPolls ?? false,
    };
    const outcome = this.hardware.system.run(limits, keepGoing);
    return outcome === 'probe' && this.aim?.reached ? 'address' : outcome;
  }

  /** Returns the moment to store with the input. A replay runs to that moment and applies it again. */
  apply(input: Input): Moment {
    const { hardware } = this;
    if (this.ending) throw new BadInput('The board has stopped and takes no input. Reset it first.');
    switch (input.kind) {
      case 'interrupt':
      case 'flip':
      case 'device':
        hardware.extensions.stimuli.add(input);
        break;
      case 'readfile':
        hardware.extensions.files.replaceReadfile(input.bytes);
        break;
      case 'console':
        hardware.receive(input.bytes);
        break;
      case 'memory':
        hardware.memory.writeBytes(this.offsetOf(input.address, input.bytes.length), input.bytes);
        break;
      case 'registers':
        this.cpu(input.cpu).setRegisters(parseRegisters(input.values));
        break;
    }
    hardware.system.disturb();
    return this.moment;
  }

  registers(cpu: number): Record<string, string> {
    const values = Object.entries(this.cpu(cpu).registers());
    return Object.fromEntries(values.map(([name, value]) => [name, hex(value, 2 * this.wordBytes)]));
  }

  /** RAM, ROM and a cluster's shared memory only: reading a device could change it. */
  readMemory(address: number, length: number): Uint8Array {
    const shared = this.hardware.link.sharedMemory;
    if (shared && address >= shared.base && address + length <= shared.base + shared.size) {
      return shared.readBytes(address - shared.base, length);
    }
    return this.hardware.memory.readBytes(this.offsetOf(address, length), length);
  }

  symbolAddress(name: string): number {
    const symbol = this.image.symbols.byName(name);
    if (symbol) return symbol.address;
    const remedy = this.image.hasSymbols ? 'Check its spelling' : 'Use an image that is not stripped';
    throw new BadInput(`The image has no symbol ${quote(name)}. ${remedy}.`);
  }

  /** The CPU whose turn it is. */
  get currentCpu(): number {
    return this.hardware.system.executor.current;
  }

  /** Whether a CPU has been started since reset. */
  hasStarted(cpu: number): boolean {
    return this.hardware.system.power[cpu] !== 'waiting';
  }

  stackPointer(cpu: number): number {
    return this.cpu(cpu).stackPointer();
  }

  /** The guest's tasks and objects, if its kernel can be read. Valid until the board runs or takes an input. */
  kernel(): KernelView | undefined {
    return this.executive?.view ?? rtemsKernelView(new Inspection(this.view(), this.image));
  }

  /** The registers, task and backtrace now, for when something outside ends the board. */
  report(message: string): FatalReport {
    return this.withTasks(reportState(this.view(), this.image, this.currentCpu, message));
  }

  /** Hashes only the pages that were written since the last one. */
  snapshot(): Snapshot {
    const { memory } = this.hardware;
    const state = this.hardware.save();
    const pageOf = new Map([...memory.pageHashes()].map(([page, hash]) => [hash, page]));
    const filePages = this.extensions.files.pagesByHash();
    const page: PageSource = (hash) =>
      filePages.get(hash)?.slice() ?? memory.readBytes(pageOf.get(hash)! * PAGE_BYTES, PAGE_BYTES);
    return { state, page };
  }

  /** Lets the next board reuse this one's memory. Optional, and the last call: the board is unusable afterwards. */
  dispose(): void {
    const { system, memory } = this.hardware;
    this.parts = undefined;
    system.executor.code.clear();
    memory.release();
  }

  private get hardware(): Hardware {
    if (!this.parts) throw new Error('The board has been disposed of');
    return this.parts;
  }

  private get wordBytes(): 4 | 8 {
    return this.hardware.cpuType.isa.word === 'i64' ? 8 : 4;
  }

  /** A look at the board as it is now. `read` stays true afterwards. */
  view(): GuestView {
    const { cpuType, memory, system, watches, console } = this.hardware;
    return {
      wordBytes: this.wordBytes,
      stackBias: cpuType.stackBias,
      cpus: system.cpus.map((cpu, index) => {
        const watch = watches[index];
        return { ...cpu.view(), ...(watch && { lastWatch: { ...watch, outs: watch.outs.map(BigInt) } }) };
      }),
      executive: this.executive?.report,
      consoleTail: console.tail,
      read: (address, length) => {
        const offset = memory.layout.offsetOf(address, length);
        return offset === undefined ? undefined : memory.readBytes(offset, length);
      },
      trapName: cpuType.trapName,
    };
  }

  private explain(halt: Halt): Ending {
    const ending = explainHalt(this.view(), halt, this.image);
    return 'report' in ending ? { ...ending, report: this.withTasks(ending.report) } : ending;
  }

  private withTasks(report: FatalReport): FatalReport {
    return withTasks(report, new Inspection(this.view(), this.image), this.kernel());
  }

  /** The probe stays while the address does, as it remembers which arrival it has reported. */
  private aimAt(address: number | undefined): void {
    if (address !== this.aim?.address) {
      this.aim?.remove();
      const reach = (): boolean => (this.aim!.reached = true);
      this.aim =
        address === undefined
          ? undefined
          : { address, reached: false, remove: this.probes.onAddress(address, reach) };
    }
    if (this.aim) this.aim.reached = false;
  }

  private onBreakpoint(): void {
    if (this.watched.has(this.hardware.system.executor.pc)) this.hardware.noteWatch();
  }

  private cpu(index: number): Cpu {
    const cpu = this.hardware.system.cpus[index];
    if (cpu) return cpu;
    throw new BadInput(`The board has no CPU ${index}. Choose one from 0 to ${this.config.cpus - 1}.`);
  }

  private offsetOf(address: number, length: number): number {
    const { layout } = this.hardware.memory;
    const offset = layout.offsetOf(address, length);
    if (offset !== undefined) return offset;
    const ranges = [layout.ram, layout.rom].filter(({ size }) => size > 0);
    const names = ranges.map(({ base, size }) => `${hex(base)} to ${hex(base + size - 1)}`).join(' or ');
    throw new BadInput(`The ${length} bytes at ${hex(address)} are not all in memory. Stay within ${names}.`);
  }

  private toNs(cycle: number): number {
    return toNs(cycle, this.config.clockHz);
  }

  private toCycle(ns: number): number {
    return toCycle(ns, this.config.clockHz);
  }
}

function parseRegisters(values: Readonly<Record<string, string>>): Record<string, bigint> {
  const parsed = Object.entries(values).map(([name, text]): [string, bigint] => {
    if (/^0x[0-9a-f]{1,16}$/i.test(text)) return [name, BigInt(text)];
    throw new BadInput(
      `The value ${quote(text)} for ${quote(name)} is not a number. Write it as "0x" and hex digits.`,
    );
  });
  return Object.fromEntries(parsed);
}
