/** Breakpoints and watchpoints. They are probes, so the guest cannot see them, and they work in ROM. */
import type { Board } from '../../board.js';
import type { AccessEvent, AccessKind, Listener, Place, Remove } from '../../engine/probes.js';
import { INSTRUCTION_BYTES } from '../sparc-code.js';

export const MAX_BREAKPOINTS = 4096;
export const MAX_WATCHPOINTS = 64;

export interface Watchpoint {
  readonly kind: AccessKind;
  readonly address: number;
  readonly length: number;
}

export interface PointListeners {
  breakpoint: Listener<Place>;
  watchpoint(watchpoint: Watchpoint, event: AccessEvent): boolean | void;
}

/** The names that stop replies have for them. */
export type BreakpointKind = 'swbreak' | 'hwbreak';
const WATCH_REASONS = { write: 'watch', read: 'rwatch', access: 'awatch' };

export class Points {
  private readonly breakpoints = { swbreak: new Set<number>(), hwbreak: new Set<number>() };
  private readonly watched = new Map<string, Watchpoint>();

  get watchpoints(): Watchpoint[] {
    return [...this.watched.values()];
  }

  get isEmpty(): boolean {
    return this.breakpoints.swbreak.size + this.breakpoints.hwbreak.size + this.watched.size === 0;
  }

  /** Returns false if there is no room. */
  setBreakpoint(kind: BreakpointKind, address: number, on: boolean): boolean {
    const addresses = this.breakpoints[kind];
    if (!on) addresses.delete(address);
    else if (addresses.size < MAX_BREAKPOINTS) addresses.add(address);
    return addresses.has(address) === on;
  }

  setWatchpoint(watchpoint: Watchpoint, on: boolean): boolean {
    const key = `${watchpoint.kind} ${watchpoint.address} ${watchpoint.length}`;
    if (!on) this.watched.delete(key);
    else if (this.watched.size < MAX_WATCHPOINTS) this.watched.set(key, watchpoint);
    return this.watched.has(key) === on;
  }

  breakpointAt(address: number): BreakpointKind | undefined {
    return (['swbreak', 'hwbreak'] as const).find((kind) => this.breakpoints[kind].has(address));
  }

  arm({ probes }: Board, listeners: PointListeners): Remove {
    const addresses = new Set([...this.breakpoints.swbreak, ...this.breakpoints.hwbreak]);
    return together(
      ...[...addresses]
        .filter((address) => address % INSTRUCTION_BYTES === 0)
        .map((address) => probes.onAddress(address, listeners.breakpoint)),
      ...this.watchpoints.map((watchpoint) =>
        probes.onAccess(watchpoint, watchpoint.kind, (event) => listeners.watchpoint(watchpoint, event)),
      ),
    );
  }
}

/** GDB finds the watchpoint by this address, so it must lie inside it. */
export function watchReason({ kind, address }: Watchpoint, event: AccessEvent): string {
  return `${WATCH_REASONS[kind]}:${Math.max(address, event.address).toString(16)}`;
}

export function together(...removes: Remove[]): Remove {
  return () => {
    for (const remove of removes) remove();
  };
}
