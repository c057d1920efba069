import { compileGuest } from '../support/cross-compile.js';

const built = new Map<string, Buffer>();

function guest(name: string, ...flags: string[]) {
  const key = [name, ...flags].join(' ');
  if (!built.has(key)) built.set(key, compileGuest('-O2', '-g', `test/cluster/guests/${name}.c`, ...flags));
  return built.get(key)!;
}

/** Prints a line about every 10 ms, and then exits. */
export const chatter = (rounds = 6) => guest('chatter', `-DROUNDS=${rounds}`);
export const udpEcho = () => guest('udp-echo');
