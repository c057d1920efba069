/** The sentences in which latencies are explained. */
import type { Frame } from '../../types.js';
import { type InversionReport, type ShareReport, taskLabel, type TaskRef } from './describe.js';
import type { Activity, Role } from './spans.js';

const UNITS: [name: string, ns: number][] = [
  ['s', 1e9],
  ['ms', 1e6],
  ['us', 1e3],
];

/** To `digits` significant digits, in the largest unit that fits. */
export function duration(ns: number, digits = 4): string {
  const [name, size] = UNITS.find(([, size]) => ns >= size) ?? ['ns', 1];
  return `${Number((ns / size).toPrecision(digits))} ${name}`;
}

/** Exact enough to start a range at. */
export const instant = (ns: number): string => duration(ns, 15);

const withPriority = (task: TaskRef): string => `${taskLabel(task)} (priority ${task.priority})`;

/** The function that was compiled there, at its own line, however much was inlined into it. */
export function place(frames: readonly Frame[]): string {
  const frame = frames.at(-1);
  if (!frame) return 'the kernel';
  const name = frame.function ?? frame.pc;
  return frame.file ? `${name} (${frame.file.split(/[/\\]/).at(-1)}:${frame.line ?? '?'})` : name;
}

const WHY: Record<Activity | Role, (task: string) => string> = {
  running: (task) => `while ${task} ran`,
  interrupt: () => 'in an interrupt',
  interruptsOff: (task) => `while ${task} had interrupts off`,
  dispatchOff: (task) => `while ${task} had dispatch off`,
  holder: (task) => `while ${task} ran`,
  holderBlocked: (task) => `while ${task} was blocked`,
  lowerTask: (task) => `while ${task} kept the holder from running`,
  higherTask: (task) => `while the more important ${task} ran`,
  kernel: () => 'in interrupts and switches',
};

export function explainShare({ task, why, ns }: ShareReport<Activity | Role>): string {
  return `${duration(ns)} ${WHY[why](task ? withPriority(task) : 'the CPU')}`;
}

export function explainInversion({ waiter, holder, cause, lock, durationNs }: InversionReport): string {
  const why = {
    lock: `which held ${lock?.name?.trim() || lock?.id || 'a mutex'}`,
    raisedPriority: 'which ran at an inherited or ceiling priority',
    nonPreemptive: 'which was not preemptible',
    notDispatched: 'which ran on though nothing forbade a switch',
  }[cause];
  return `${withPriority(waiter)} waited ${duration(durationNs)} behind ${withPriority(holder)}, ${why}`;
}
