/** Start-up, traps and the end of the system. */
import * as v from 'valibot';
import {
  fields,
  hexWord,
  integer,
  loadState,
  nullable,
  saveState,
  u32,
  type SavedState,
} from '../../engine/saved-state.js';
import { hex } from '../../hex.js';
import { Source } from '../../rtems/fatal-names.js';
import { Class, CONFIGURATION_FIELDS, InternalError, type Configuration } from '../abi/constants.js';
import { alignDown, alignUp } from '../core/address-space.js';
import { Fatal, internalError } from '../core/fatal.js';
import { emptyHeap } from '../core/heap.js';
import type { Kernel } from '../core/kernel.js';
import { LOWEST_PRIORITY } from '../core/thread.js';
import { INTERNAL_THREADS, taskName } from '../core/threads.js';
import type { Calls, Manager } from '../manager.js';
import type { Arguments, Trap } from '../port.js';
import { EXTENSION_ENTRIES } from './extensions.js';
import type { AnyTable } from './objects.js';

/** A fatal extension may itself fail, or leave by longjmp. After this many errors the board just stops. */
const MAX_FATAL_ERRORS = 64;
/** What an object of an unlimited class takes of the workspace. */
const CONTROL_BYTES = 64;
/** A workspace's own overhead, and room for rounding. */
const WORKSPACE_SLACK = 256;
const MAX_NODE = 255;

const MAXIMA: Record<number, keyof Configuration> = {
  [Class.TIMERS]: 'maximum_timers',
  [Class.SEMAPHORES]: 'maximum_semaphores',
  [Class.MESSAGE_QUEUES]: 'maximum_message_queues',
  [Class.PARTITIONS]: 'maximum_partitions',
  [Class.REGIONS]: 'maximum_regions',
  [Class.PORTS]: 'maximum_ports',
  [Class.PERIODS]: 'maximum_periods',
  [Class.EXTENSIONS]: 'maximum_extensions',
  [Class.BARRIERS]: 'maximum_barriers',
};

const stateField = fields({
  phase: v.picklist(['beforeInitialization', 'beforeMultitasking', 'up']),
  fatalErrors: integer(0, MAX_FATAL_ERRORS),
  termination: nullable(fields({ source: u32, code: hexWord })),
});
const FORMAT = { version: 1, fields: stateField };

export class SystemManager implements Manager<'system'> {
  state: v.InferOutput<typeof stateField> = {
    phase: 'beforeInitialization',
    fatalErrors: 0,
    termination: null,
  };

  readonly calls: Calls<'system'> = {
    _Executive_Initialize: (a) => this.initialize(a.word(0)),
    _Executive_Start_multitasking: () => this.startMultitasking(),
    _Executive_Service: () => this.kernel.service(),
    _Executive_Note_fatal: (a) => this.noteFatal(a.u32(0), codeOf(a)),
    _Executive_Halt: (a) => this.halt(a.u32(0), codeOf(a)),
    _Context_Return: () => this.kernel.dispatcher.leaveFrame(),
    _ISR_Get_nest_level: () => this.kernel.dispatcher.interrupts.length,
    _Thread_Dispatch_disable: () => this.kernel.dispatcher.disable(),
    _Thread_Dispatch_enable: () => this.kernel.dispatcher.enable(),
    _Thread_Dispatch_get_disable_level: () => this.kernel.dispatcher.disableLevel,
  };

  constructor(
    private readonly kernel: Kernel,
    /** By class. */
    private readonly tables: ReadonlyMap<number, AnyTable>,
  ) {}

  /** For a trap that the CPU has just entered. */
  trap(): void {
    const { port, space, config, dispatcher } = this.kernel;
    const trap = port.leaveTrap();
    if (trap.level > 0) return dispatcher.enterInterrupt(trap);
    const entry = config.vector_table + trap.vector * port.wordBytes;
    if (
      !trap.nested &&
      space.isRam(entry, port.wordBytes) &&
      config.vector_table &&
      space.word(entry) !== 0
    ) {
      port.skipInstruction();
      return dispatcher.enterInterrupt(trap);
    }
    if (trap.fpuDisabled) throw internalError(InternalError.ILLEGAL_USE_OF_FLOATING_POINT_UNIT);
    this.exception(trap);
  }

  /** Has the guest run its fatal extensions. */
  fail({ source, code, context }: Fatal): void {
    const { config, space, port, dispatcher } = this.kernel;
    const address = this.onExceptionStack(context?.length ?? 0);
    if (!address) return this.halt(source, BigInt(code));
    if (context)
      space
        .writer(address)
        .word(...context.slice(0, -1))
        .u32(context.at(-1)!);
    this.noteFatal(source, BigInt(context ? address : code));
    dispatcher.jump(config.terminate, source, context ? address : code);
    port.level = port.maximumLevel;
  }

  save(): SavedState {
    return saveState(FORMAT, this.state);
  }

  load(part: string, saved: unknown): void {
    this.state = loadState(part, FORMAT, saved);
  }

  /** The address of so many words at the end of the exception stack, or 0 if the guest has not given one. */
  private onExceptionStack(words: number): number {
    const { config, port, space } = this.kernel;
    const address = alignDown(config.exception_stack_end - words * port.wordBytes, port.stackAlignment);
    return config.terminate !== 0 && space.isWritable(address, words * port.wordBytes) ? address : 0;
  }

  /** The stack may be what is wrong, so `_Terminate` gets one of its own. */
  private exception(trap: Trap): void {
    const { port, space, config, dispatcher, threads } = this.kernel;
    const context = port.newContext();
    port.save(context);
    const words = port.exceptionFrame(context, trap);
    const frame = this.onExceptionStack(words.length);
    if (!frame) return this.halt(Source.EXCEPTION, 0n);
    const writer = space.writer(frame);
    for (const word of words) writer.halves(Number(word >> 32n), Number(BigInt.asUintN(32, word)));
    this.noteFatal(Source.EXCEPTION, BigInt(frame));
    dispatcher.disable();
    const entry = { routine: config.terminate, first: Source.EXCEPTION, second: frame, stack: frame };
    const threadPointer = threads.executing.threadPointer || port.threadPointer;
    port.initialize(context, { ...entry, threadPointer, level: port.maximumLevel, usesFpu: true });
    port.restore(context);
  }

  private noteFatal(source: number, code: bigint): void {
    if (this.state.fatalErrors === MAX_FATAL_ERRORS) this.halt(source, code);
    else this.state.fatalErrors++;
  }

  private halt(source: number, code: bigint): void {
    this.state.termination ??= { source, code: hex(BigInt.asUintN(64, code), 1) };
    this.kernel.host.halt();
  }

  private initialize(address: number): void {
    const { kernel } = this;
    const { config, space, threads, port } = kernel;
    if (this.state.phase !== 'beforeInitialization')
      throw internalError(InternalError.NO_CONFIGURATION_TABLE);
    this.state.phase = 'beforeMultitasking';
    CONFIGURATION_FIELDS.forEach((name, index) => {
      config[name] = Math.min(space.word(address + index * port.wordBytes), 2 ** 32 - 1);
    });
    config.maximum_priority = Math.min(config.maximum_priority, LOWEST_PRIORITY);
    kernel.dispatcher.switchExtensions = Number(config.has_switch_extension !== 0);
    const lastNode = Math.min(Math.max(config.maximum_nodes, 1), MAX_NODE);
    if (config.node < 1 || config.node > lastNode) throw internalError(InternalError.INVALID_NODE);

    let free = alignUp(config.work_area_begin, port.stackAlignment);
    const reserve = (bytes: number): number => {
      const begin = free;
      free = alignUp(free + bytes, port.stackAlignment);
      if (begin === 0 || !space.isRam(begin, free - begin))
        throw internalError(InternalError.TOO_LITTLE_WORKSPACE);
      if (config.zero_workspace) space.fill(begin, free - begin, 0);
      return begin;
    };
    const threadBytes = alignUp(config.thread_control_size, port.wordBytes);
    threads.internal.configure(config.node, INTERNAL_THREADS, threadBytes, reserve);
    threads.tasks.configure(config.node, config.maximum_tasks, threadBytes, reserve);
    for (const [objectClass, table] of this.tables) {
      const bytes = objectClass === Class.EXTENSIONS ? EXTENSION_ENTRIES * port.wordBytes : CONTROL_BYTES;
      table.configure(config.node, config[MAXIMA[objectClass]!], bytes, reserve);
    }

    const needed = config.stack_space_size + config.message_buffer_memory + config.memory_overhead;
    const size = config.executive_ram_size || needed + WORKSPACE_SLACK;
    kernel.workspace.extend(reserve(size), alignUp(size, port.stackAlignment));
    if (!config.unified_work_area) kernel.heap = kernel.heapOn(emptyHeap(port.stackAlignment));
    const rest = kernel.host.workAreaEnd - free;
    if (rest <= 0 || kernel.heap.extend(free, rest) === 0)
      throw internalError(InternalError.NO_MEMORY_FOR_HEAP);
  }

  private startMultitasking(): void {
    const { kernel } = this;
    const { dispatcher, threads } = kernel;
    const { heir } = threads.scheduler;
    if (this.state.phase !== 'beforeMultitasking' || heir.states !== 0) {
      throw internalError(InternalError.BAD_THREAD_DISPATCH_ENVIRONMENT);
    }
    this.state.phase = 'up';
    dispatcher.switchCycle = kernel.now();
    dispatcher.resume(heir);
    kernel.observer?.switched?.(kernel.now(), undefined, taskName(heir));
    dispatcher.enable();
  }
}

function codeOf(args: Arguments): bigint {
  return (BigInt(args.high(1)) << 32n) | BigInt(args.u32(1));
}
