/** How the network's calls are written, and how their results reach C. */
import type { CallName, Family } from '../abi/calls.js';
import { Errno } from '../abi/network.js';
import type { Calls } from '../manager.js';
import type { Arguments } from '../port.js';
import type { NetworkHost } from './host.js';

export type ErrorName = keyof typeof Errno;
/** Nothing stands for 0. */
export type Result = number | ErrorName | void;
export type NetworkCall = (host: NetworkHost, args: Arguments) => Result;
export type NetworkCalls<F extends Family> = Readonly<Record<CallName<F>, NetworkCall>>;

export function resultOf(result: Result): number {
  return typeof result === 'string' ? -Errno[result] : (result ?? 0);
}

/** Until `running` gives a host, every call fails. */
export function handlersOf<F extends Family>(
  calls: Partial<NetworkCalls<F>>,
  running: () => NetworkHost | undefined,
): Calls<F> {
  const handlerOf = (call: NetworkCall) => (args: Arguments) => {
    const host = running();
    if (!host) return resultOf('ENETDOWN');
    const result = call(host, args);
    host.settle();
    return resultOf(result);
  };
  const entries = Object.entries(calls as Record<string, NetworkCall>);
  return Object.fromEntries(entries.map(([name, call]) => [name, handlerOf(call)])) as Calls<F>;
}
