/**
 * Decides what the CPU does when a call or a trap ends: go on, switch threads, or first call the guest. A call into
 * the guest is a `Frame` of the executing thread, so a checkpoint can be taken within one.
 */
import * as v from 'valibot';
import { count, fields, nullable, u32 } from '../../engine/saved-state.js';
import { Source } from '../../rtems/fatal-names.js';
import { InternalError, Mode } from '../abi/constants.js';
import type { Context, Entry, Trap } from '../port.js';
import { Fatal, internalError } from './fatal.js';
import type { Kernel } from './kernel.js';
import { isStackBlown } from './stacks.js';
import { Life, MAX_FRAMES, THREAD_MODES, type Frame, type Thread } from './thread.js';
import { taskName } from './threads.js';

/** What a switch of threads takes, beyond the call that caused it. */
export const SWITCH_CYCLES = 100;

export const dispatcherField = fields({
  disableLevel: count,
  interrupts: v.pipe(v.array(u32), v.maxLength(MAX_FRAMES)),
  switchCycle: count,
  switchExtensions: count,
  fpuOwner: nullable(u32),
});

type SavedDispatcher = v.InferOutput<typeof dispatcherField>;

export class Dispatcher {
  /** Above 0 until multitasking starts, in an interrupt, in a hook, and where the guest asks for it. */
  disableLevel = 1;
  /** The lines, or the vectors of synchronous traps, that are being served, outermost first. */
  interrupts: number[] = [];
  /** When the executing thread got the CPU. */
  switchCycle = 0;
  /** How many extensions want to hear of a switch. */
  switchExtensions = 0;
  /** Whose values the FPU holds. They are not put back while only tasks without floating point run in between. */
  private fpuOwner: Thread | undefined = undefined;
  private readonly spareContexts: Context[] = [];

  constructor(private readonly kernel: Kernel) {}

  disable(): void {
    if (this.disableLevel++ === 0) this.kernel.observer?.dispatchDisabled?.(this.kernel.now(), true);
  }

  enable(): void {
    if (this.disableLevel === 0) throw internalError(InternalError.BAD_THREAD_DISPATCH_DISABLE_LEVEL);
    if (--this.disableLevel === 0) this.kernel.observer?.dispatchDisabled?.(this.kernel.now(), false);
  }

  /** The last step of every call and trap. */
  dispatch(): void {
    const { kernel } = this;
    const { threads, config } = kernel;
    while (this.disableLevel === 0) {
      const previous = threads.executing;
      if (kernel.remote.hasPackets) return this.callHook(config.packet_sender, 0, 0);
      const thread = threads.scheduler.heir;
      if (thread.states !== 0) throw internalError(InternalError.BAD_THREAD_DISPATCH_ENVIRONMENT);
      if (thread !== previous) this.switchTo(thread);
      if (thread.hasResult) {
        thread.hasResult = false;
        kernel.port.setResult(thread.result);
      }
      if (thread !== previous && this.switchExtensions > 0) {
        return this.callHook(config.switch_handler, previous.control, thread.control);
      }
      if (thread.life !== 0 && this.changeLife(thread)) return;
      if (thread.signals === 0 || thread.modes & Mode.NO_ASR) return;
      // The handler's modes may let another thread run first.
      this.callSignalHandler(thread);
    }
  }

  /** Gives the CPU the context that the thread has, and forgets what it had. */
  resume(thread: Thread): void {
    const { port, threads, config } = this.kernel;
    threads.executing = thread;
    thread.sliceLeft = config.ticks_per_timeslice;
    port.restore(thread.context);
    if (!thread.usesFpu || thread === this.fpuOwner) return;
    port.restoreFloats(thread.context);
    this.fpuOwner = thread;
  }

  /** The thread's context is about to be replaced or freed. */
  forget(thread: Thread): void {
    if (thread === this.fpuOwner) this.fpuOwner = undefined;
    thread.frames = [];
    thread.hasResult = false;
  }

  cpuCycles(thread: Thread): number {
    const { kernel } = this;
    return thread.cpuCycles + (thread === kernel.threads.executing ? kernel.now() - this.switchCycle : 0);
  }

  enterInterrupt({ vector, level }: Trap): void {
    const { kernel } = this;
    const { port, config } = kernel;
    const pointer = port.stackPointer();
    const isNested = pointer > config.interrupt_stack_begin && pointer < config.interrupt_stack_end;
    const stack = isNested ? pointer : config.interrupt_stack_end;
    this.push('interrupt', { routine: config.isr_handler, first: vector, second: level, stack });
    port.level = Math.max(level, port.level);
    this.interrupts.push(level || vector);
    this.disable();
    kernel.observer?.interrupt?.(kernel.now(), level || vector, true);
  }

  /** Ends the call into the guest whose routine has just returned. */
  leaveFrame(): void {
    const { kernel } = this;
    const { port, threads } = kernel;
    const thread = threads.executing;
    const pointer = port.stackPointer();
    // A signal handler may have left its frame by longjmp.
    const depth = thread.frames.findLastIndex(({ stack }) => stack === pointer);
    if (depth < 0) throw internalError(InternalError.BAD_THREAD_DISPATCH_ENVIRONMENT);
    const { kind, context, modes, sliceLeft } = thread.frames[depth]!;
    thread.frames.length = depth;
    port.restore(context);
    if (thread.usesFpu) port.restoreFloats(context);
    this.spareContexts.push(context);
    if (kind === 'signal') {
      threads.setModes(thread, modes, THREAD_MODES);
      thread.sliceLeft = sliceLeft;
      return;
    }
    const vector = kind === 'interrupt' ? this.interrupts.pop() : undefined;
    if (vector !== undefined) kernel.observer?.interrupt?.(kernel.now(), vector, false);
    this.enable();
  }

  /** Has the guest call a routine that does not return. */
  jump(routine: number, first: number, second: number): void {
    const { port, config } = this.kernel;
    port.divert(config.context_call, { routine, first, second, stack: port.stackPointer() }, true);
  }

  save(): SavedDispatcher {
    const { disableLevel, interrupts, switchCycle, switchExtensions } = this;
    return { disableLevel, interrupts, switchCycle, switchExtensions, fpuOwner: this.fpuOwner?.id ?? null };
  }

  load({ fpuOwner, ...saved }: SavedDispatcher): void {
    Object.assign(this, saved);
    this.fpuOwner = fpuOwner === null ? undefined : this.kernel.threads.saved(fpuOwner);
  }

  private switchTo(heir: Thread): void {
    const { kernel } = this;
    const { port, threads } = kernel;
    const previous = threads.executing;
    if (kernel.config.stack_checker && isStackBlown(kernel, previous, port.stackPointer())) {
      this.disable();
      throw new Fatal(Source.STACK_CHECKER, previous.name);
    }
    kernel.charge(SWITCH_CYCLES);
    const now = kernel.now();
    previous.cpuCycles += now - this.switchCycle;
    this.switchCycle = now;
    port.save(previous.context);
    this.resume(heir);
    kernel.observer?.switched?.(now, taskName(previous), taskName(heir));
  }

  /** Returns whether the thread now goes to run the extensions of its restart or its end. */
  private changeLife(thread: Thread): boolean {
    if (thread.life & (Life.changing | Life.protected)) return false;
    thread.life |= Life.changing;
    this.jump(this.kernel.config.life_handler, thread.control, thread.life & Life.terminating);
    return true;
  }

  private callHook(routine: number, first: number, second: number): void {
    this.push('hook', { routine, first, second, stack: this.kernel.port.stackPointer() });
    this.disable();
  }

  private callSignalHandler(thread: Thread): void {
    const { port, threads, config } = this.kernel;
    const entry = { first: thread.signalHandler, second: thread.signals, stack: port.stackPointer() };
    thread.signals = 0;
    this.push('signal', { routine: config.signal_handler, ...entry });
    threads.setModes(thread, thread.signalModes, THREAD_MODES);
    port.level = thread.signalModes & Mode.INTERRUPT_MASK;
  }

  private push(kind: Frame['kind'], entry: Entry): void {
    const { port, threads, config } = this.kernel;
    const thread = threads.executing;
    if (thread.frames.length === MAX_FRAMES) this.dropAbandonedFrames(thread);
    if (this.interrupts.length === MAX_FRAMES)
      throw internalError(InternalError.BAD_THREAD_DISPATCH_ENVIRONMENT);
    const context = this.spareContexts.pop() ?? port.newContext();
    port.save(context);
    const stack = port.divert(config.context_call, entry, kind !== 'interrupt' || port.alwaysUsesFpu);
    thread.frames.push({ kind, context, stack, modes: thread.modes, sliceLeft: thread.sliceLeft });
  }

  /** A frame is abandoned if a later one lies at or above it on the same stack. */
  private dropAbandonedFrames(thread: Thread): void {
    const isLive = (frame: Frame, depth: number, frames: Frame[]): boolean =>
      frame.kind !== 'signal' ||
      !frames.slice(depth + 1).some(({ kind, stack }) => kind === 'signal' && stack >= frame.stack);
    thread.frames = thread.frames.filter(isLive);
    if (thread.frames.length < MAX_FRAMES) return;
    this.disable();
    throw new Fatal(Source.STACK_CHECKER, thread.name);
  }
}
