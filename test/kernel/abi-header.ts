/** Writes the executive's ABI as a C header. */
import { numberedCalls } from '../../src/sim/kernel/abi/calls.js';
import * as abi from '../../src/sim/kernel/abi/constants.js';
import * as network from '../../src/sim/kernel/abi/network.js';
import { format3, field } from '../../src/sim/cpu/sparc/table.js';
import { codeName, Source, sourceName } from '../../src/sim/rtems/fatal-names.js';

/** RTEMS 6 has texts for the internal errors up to this one. */
const LAST_INTERNAL_ERROR = 45;

type Entries = (readonly [string, number])[];

const hex = (value: number) => (value < 10 ? `${value}` : `0x${value.toString(16)}`);
const named = (prefix: string, values: Record<string, number>, suffix = ''): Entries =>
  Object.entries(values).map(([name, value]) => [prefix + name + suffix, value]);
const defines = (entries: Entries) =>
  entries.map(([name, value]) => `#define ${name} ${hex(value)}`).join('\n');
const listMacro = (name: string, entries: Entries) =>
  [`#define ${name}(X)`, ...entries.map(([item, value]) => `  X(${item}, ${value})`)].join(' \\\n');
const pseudo = (number: number) => format3(0x37, field(15, 7, number)).match >>> 0;

export function abiHeader() {
  const errors = Array.from({ length: LAST_INTERNAL_ERROR + 1 }, (_, code) => [
    codeName(Source.CORE, code, 6),
    code,
  ]);
  const sections = [
    '/* Generated from src/sim/kernel/abi. To update it: npx vitest run test/kernel/abi.test.ts --update */\n#pragma once',
    `#define EXECUTIVE_NOTE_OWNER "${abi.NOTE.owner}"\n` +
      defines([
        ['EXECUTIVE_NOTE_TYPE', abi.NOTE.type],
        ['EXECUTIVE_ABI_VERSION', abi.ABI_VERSION],
        ['EXECUTIVE_TRAP', pseudo(abi.Pseudo.trap)],
        ['EXECUTIVE_CALL', pseudo(abi.Pseudo.call)],
        ['EXECUTIVE_MESSAGE_HEADER_WORDS', abi.MESSAGE_HEADER_WORDS],
        ['RTEMS_UNLIMITED_OBJECTS', abi.UNLIMITED_OBJECTS],
      ]),
    ...[
      named('RTEMS_', abi.Attribute),
      named('RTEMS_', abi.Mode),
      named('RTEMS_', abi.Option),
      named('RTEMS_EVENT_SYSTEM_', abi.SystemEvent),
      named('RTEMS_SEARCH_', abi.Search),
      named('OBJECTS_', abi.Api, '_API'),
      named('OBJECTS_RTEMS_', abi.Class),
      named('OBJECTS_', abi.IdShift, '_START_BIT'),
      named('TIMER_', abi.TimerClass),
      named('RATE_MONOTONIC_', abi.PeriodState),
      named('EXECUTIVE_CLOCK_', abi.Clock),
      named('MP_PACKET_', abi.PacketClass),
      named('NETWORK_INTERFACE_', network.NetworkInterface),
      named('NETWORK_JOB_', network.NetworkJob),
      named('NETWORK_REPORT_', network.NetworkReport),
      named('SOCKET_', network.SocketLimit),
      named('SOCKET_CONDITION_', network.SocketCondition),
      named('SOCKET_RECEIVE_', network.SocketReceive),
      named('SOCKET_OPTION_', network.SocketOption),
    ].map(defines),
    listMacro('RTEMS_STATUS_CODES', named('RTEMS_', abi.Status)),
    listMacro(
      'RTEMS_FATAL_SOURCES',
      Object.values(Source).map((source) => [sourceName(source)!, source]),
    ),
    listMacro('INTERNAL_ERRORS', errors.filter(([name]) => name) as Entries),
    listMacro('EXECUTIVE_CALLS', numberedCalls()),
    [
      '#ifndef __ASSEMBLER__',
      'typedef struct {',
      ...abi.CONFIGURATION_FIELDS.map((name) => `  __UINTPTR_TYPE__ ${name};`),
      '} Executive_Configuration;',
      '#endif',
    ].join('\n'),
  ];
  return `${sections.join('\n\n')}\n`;
}
