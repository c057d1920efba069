/** All that a board has beyond its machine: the m5 operations, users' devices, plug-ins, files and stimuli. */
import * as v from 'valibot';
import type { ScheduledEvent } from '../engine/events.js';
import type { Memory } from '../engine/memory.js';
import { checkSaved, fields } from '../engine/saved-state.js';
import { BadInput, quoted } from '../errors.js';
import type { Machine } from '../machines/machine.js';
import { toNs } from '../timebase.js';
import type { BoardConfig, DeviceView, GuestRequest, Notice, PageSource } from '../types.js';
import { AttachedPart } from './attached-part.js';
import type { PulseState } from './devices/pulse.js';
import { Files, type Memories } from './files.js';
import { hostOf, type Surroundings } from './host.js';
import type { Host } from './interface.js';
import { BOARD, lastLine, planParts } from './plan.js';
import { Stimuli } from './stimuli.js';

const SAVED = fields({ parts: v.record(v.string(), v.unknown()), files: v.unknown(), stimuli: v.unknown() });

type Wiring = Pick<Surroundings, 'system' | 'link' | 'wordBytes' | 'deviceHost'> & { memory: Memory };

export interface PulseSource {
  readonly name: string;
  readonly irq: number | undefined;
  readonly state: { readonly count: number; readonly captureCycle: number; readonly captureNs: number };
}

export class Extensions {
  readonly files = new Files();
  readonly stimuli: Stimuli;
  readonly pulseSources: PulseSource[] = [];
  /** Called at each edge, just before the source's line is raised. */
  onPulse: (source: PulseSource) => void = () => {};
  onNotice: (notice: Notice) => void = () => {};
  /** Returning true ends `run`, as the console's listener can. */
  onRequest: (request: GuestRequest) => boolean = () => false;
  private readonly own: Host;
  private readonly parts = new Map<string, AttachedPart>();

  constructor(machine: Machine, config: BoardConfig, board: Wiring) {
    const surroundings: Surroundings = {
      ...board,
      files: this.files,
      onNotice: (notice) => this.onNotice(notice),
      onRequest: (request) => void (this.onRequest(request) && board.system.pause()),
    };
    for (const plan of planParts(machine, config, board.link.sharedMemory)) {
      const { name, kind, irq } = plan;
      const source = kind === 'pulse' ? this.addPulseSource(name, irq, config.clockHz) : undefined;
      const raise = (): void => {
        if (source) this.onPulse(source);
        if (irq !== undefined) board.system.interrupts?.raise(irq);
      };
      this.parts.set(name, new AttachedPart(plan, surroundings, raise));
    }
    this.own = hostOf(surroundings, BOARD, () => {});
    let last: number | undefined;
    this.stimuli = new Stimuli(
      { ...board, lastLine: () => (last ??= lastLine(machine, config)), device: (name) => this.device(name) },
      this.own,
    );
  }

  get devices(): DeviceView[] {
    return [...this.parts.values()].filter(({ plan }) => plan.kind).map(({ view }) => view);
  }

  /** Whether something is still to happen to a board whose CPUs can do nothing. */
  get awaitsEvent(): boolean {
    return [...this.parts.values()].some((attached) => attached.use((part) => part.awaitsEvent?.()));
  }

  /** Adds a warning from the board itself to its events. */
  warn(message: string): void {
    this.own.emit('warning', { message });
  }

  start(): void {
    for (const attached of this.parts.values()) attached.use((part) => part.start?.());
  }

  onEvent({ owner, tag }: ScheduledEvent): void {
    if (owner === BOARD) this.stimuli.onEvent();
    else this.parts.get(owner)?.use((part) => part.onEvent?.(tag));
  }

  onWake(cpu: number): void {
    for (const attached of this.parts.values()) attached.use((part) => part.onWake?.(cpu));
  }

  save(): { state: v.InferOutput<typeof SAVED>; memories: Memories } {
    const { state: files, memories } = this.files.save();
    const parts = Object.fromEntries([...this.parts].map(([name, part]) => [name, part.save()]));
    return { state: { parts, files, stimuli: this.stimuli.save() }, memories };
  }

  load(saved: unknown, memories: Memories, page: PageSource): void {
    const { parts, files, stimuli } = checkSaved('extensions', SAVED, saved);
    for (const [name, part] of this.parts) part.load(parts[name]);
    this.files.load(files, memories, page);
    this.stimuli.load(stimuli);
  }

  private device(name: string): AttachedPart {
    const part = this.parts.get(name);
    if (part?.plan.kind) return part;
    const names = this.devices.map((device) => device.name).join(', ');
    const remedy = names ? `Choose one of ${names}.` : 'Add it to the "devices" of a new board.';
    throw new BadInput(`The board has no user-defined device ${quoted(name)}. ${remedy}`);
  }

  private addPulseSource(name: string, irq: number | undefined, clockHz: number): PulseSource {
    const { parts } = this;
    const source = {
      name,
      irq,
      get state() {
        const { count, captureCycle } = parts.get(name)!.part.state as PulseState;
        return { count, captureCycle, captureNs: toNs(captureCycle, clockHz) };
      },
    };
    this.pulseSources.push(source);
    return source;
  }
}
