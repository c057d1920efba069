/** A board as its parts see it. */
import { LAST_CYCLE } from '../engine/clock.js';
import type { DeviceHost } from '../engine/device.js';
import type { Link } from '../engine/link.js';
import type { System } from '../engine/system.js';
import { toCycle, toNs } from '../timebase.js';
import type { GuestRequest, Notice } from '../types.js';
import type { Call, GuestFiles, Host } from './interface.js';

/** With the most devices and plug-ins, their events still fit a checkpoint. */
const TAGS = 64;
/** Copying this much takes about as long as a call of a helper. */
const BYTES_PER_HELPER_CALL = 256;
const MAX_CAUSE_CHARACTERS = 1000;

export interface Surroundings {
  readonly system: System;
  readonly link: Link;
  readonly wordBytes: 4 | 8;
  readonly files: GuestFiles;
  deviceHost(name: string): DeviceHost;
  onNotice(notice: Notice): void;
  onRequest(request: GuestRequest): void;
}

export function hostOf(board: Surroundings, name: string, raise: () => void): Host {
  const { system, link, files } = board;
  const { executor } = system;
  const { clockHz, cpus, console, dma, now, schedule, cancel, halt } = board.deviceHost(name);
  const instructions = (): number => system.clock.state.instructions + executor.executed;
  /** One instruction can move megabytes, and the run must still yield in time. */
  const charge = (bytes: number): void => {
    if (bytes < BYTES_PER_HELPER_CALL) return;
    executor.helperCalls += Math.floor(bytes / BYTES_PER_HELPER_CALL);
    executor.cut();
  };
  return {
    ...{ clockHz, cpus, console, files, now, cancel, instructions, raise },
    wordBytes: board.wordBytes,
    node: link.node,
    nodes: link.nodes,
    dma: {
      read(address, length) {
        charge(length);
        return dma.read(address, length);
      },
      write(address, bytes) {
        charge(bytes.length);
        return dma.write(address, bytes);
      },
    },
    toNs: (cycle) => toNs(cycle, clockHz),
    toCycle: (ns) => toCycle(ns, clockHz),
    schedule(tag, cycle) {
      if (!(Number.isInteger(tag) && tag >= 0 && tag < TAGS) || Number.isNaN(Math.ceil(cycle))) {
        throw new RangeError(`schedule takes a tag from 0 to ${TAGS - 1}, and a cycle`);
      }
      // What lies past the end of time never happens.
      if (Math.max(cycle, now() + 1) < LAST_CYCLE) schedule(tag, cycle);
      else cancel(tag);
    },
    emit(type, data = {}) {
      const cycle = now();
      const stamp = { cycle, instructions: instructions(), simulatedNs: toNs(cycle, clockHz) };
      board.onNotice({ source: name, type, cpu: cpus.current, ...stamp, data });
    },
    halt: (cause) => halt(cause.slice(0, MAX_CAUSE_CHARACTERS)),
    exit: (status) =>
      system.stop({ kind: 'exit', cpu: cpus.current, ...(status !== undefined && { status: status | 0 }) }),
    panic: () => system.stop({ kind: 'panic', cpu: cpus.current }),
    checkpoint: () => board.onRequest('checkpoint'),
    pause: () => board.onRequest('pause'),
  };
}

/** The pseudo-instruction that the current CPU is executing. */
export function currentCall({ system, wordBytes }: Surroundings): Call {
  const index = system.executor.current;
  const cpu = system.cpus[index]!;
  const setResult = (value: number | bigint): void =>
    cpu.setCallResult(BigInt.asUintN(8 * wordBytes, BigInt(value)));
  return {
    cpu: index,
    args: cpu.callArguments() as unknown as Call['args'],
    setResult,
    setWideResult(value) {
      setResult(value);
      if (wordBytes === 4) cpu.setRegisters({ o1: BigInt.asUintN(32, BigInt(value) >> 32n) });
    },
  };
}
