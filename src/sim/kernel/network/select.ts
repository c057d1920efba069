import { isReadable, isWritable } from '../../net/stack/transfer.js';
import { Status } from '../abi/constants.js';
import { SocketLimit } from '../abi/network.js';
import type { AddressSpace } from '../core/address-space.js';
import type { Arguments } from '../port.js';
import type { NetworkHost, OpenSocket } from './host.js';

/** A set has at least this many bits. */
const FD_SETSIZE = 256;
const MASK_BITS = 32;
const MASK_BYTES = 4;
/** For each descriptor in a set. */
const SCAN_CYCLES = 20;
/** In the order of the arguments. Nothing is ever exceptional, because urgent data comes in line. */
const TESTS = [isReadable, isWritable, () => false];

function readSet(space: AddressSpace, address: number, count: number): number[] {
  const numbers = [];
  for (let first = 0; first < count; first += MASK_BITS) {
    const mask = space.u32(address + (first / MASK_BITS) * MASK_BYTES);
    for (let bit = 0; mask !== 0 && bit < MASK_BITS && first + bit < count; bit++) {
      if (mask & (1 << bit)) numbers.push(first + bit);
    }
  }
  return numbers;
}

function writeSet(space: AddressSpace, address: number, count: number, members: OpenSocket[]): void {
  const masks = new Uint32Array(Math.ceil(count / MASK_BITS));
  for (const { number } of members) masks[Math.floor(number / MASK_BITS)]! |= 1 << (number % MASK_BITS);
  space.writer(address).u32(...masks);
}

/** `_Socket_Select`. */
export function select(host: NetworkHost, a: Arguments): Status {
  const { kernel, state, own } = host;
  const { space } = kernel;
  const count = Math.min(a.u32(0), Math.max(own.descriptors.length, FD_SETSIZE));
  const [ticks, out] = [a.u32(4), a.word(5)];
  const sets = [];
  for (const [index, test] of TESTS.entries()) {
    const address = a.word(1 + index);
    if (address === 0) continue;
    if (!space.holdsU32(address) || !space.isWritable(address, Math.ceil(count / MASK_BITS) * MASK_BYTES)) {
      return Status.INVALID_ADDRESS;
    }
    const members = readSet(space, address, count).map((number) => host.find(number));
    kernel.charge(members.length * (SCAN_CYCLES + (state.sockets.length >> 4)));
    if (!members.every((member) => member !== undefined)) return Status.INVALID_ID;
    sets.push({ address, members, ready: members.filter(({ socket }) => test(state, socket)) });
  }

  const total = sets.reduce((sum, { ready }) => sum + ready.length, 0);
  if (total === 0 && ticks !== SocketLimit.NO_WAIT) {
    host.waitForAny(
      sets.flatMap(({ members }) => members.map(({ descriptor }) => descriptor)),
      ticks,
    );
    return Status.INTERRUPTED;
  }
  for (const { address, ready } of sets) writeSet(space, address, count, ready);
  space.setU32(out, total);
  return Status.SUCCESSFUL;
}
