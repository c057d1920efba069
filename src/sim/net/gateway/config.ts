/** A gateway's configuration, checked and with its defaults filled in. */
import { BadInput } from '../../errors.js';
import {
  broadcastOf,
  formatAddress,
  isGroupAddress,
  isLoopback,
  maskOfPrefix,
  networkOf,
  onSameNetwork,
  parseAddress,
} from '../wire/address.js';
import type { GatewayBoard, GatewayConfig } from './types.js';

export const GATEWAY_MAC = Uint8Array.of(0x02, 0x46, 0x53, 0x00, 0xff, 0xfe);
export const GATEWAY_NAME = 'gateway';

const DEFAULT_ADDRESS = '10.0.0.1/24';
/** RFC 6761 keeps `.test` free. */
const DEFAULT_DOMAIN = 'cluster.test';
const START_OF_2025 = 1_735_689_600;
const FIRST_BOARD_HOST = 11;
const [MIN_PREFIX, MAX_PREFIX] = [8, 30];
/** With a label in front, it still fits a DHCP reply that every client takes. */
const MAX_DOMAIN_LENGTH = 128;
const MAX_BOOT_FILE_BYTES = 127;
const LABEL = /^[a-z0-9_]([a-z0-9_-]{0,61}[a-z0-9_])?$/i;

export interface Host {
  name: string;
  /** What BOOTP and DHCP give it. */
  address: number;
  /** The user chose the address, so the gateway does not look for another. */
  isFixed: boolean;
  bootFile: string;
}

export interface Site {
  address: number;
  mask: number;
  domain: string;
  epochSeconds: number;
  hosts: readonly Host[];
  files: ReadonlyMap<string, Uint8Array>;
}

type Network = Pick<Site, 'address' | 'mask'>;

export function isHostOn({ address: own, mask }: Network, address: number): boolean {
  return (
    onSameNetwork(own, address, mask) &&
    address !== networkOf(own, mask) &&
    address !== broadcastOf(own, mask)
  );
}

export function formatNetwork({ address, mask }: Network): string {
  return `${formatAddress(networkOf(address, mask))}/${Math.clz32(~mask)}`;
}

function parseNetwork(text: string): Network {
  const [, dotted = '', length = '24'] = /^([^/]*)(?:\/(\d\d?))?$/.exec(text) ?? [];
  const address = parseAddress(dotted) ?? 0;
  const prefix = Number(length);
  const network = { address, mask: maskOfPrefix(prefix) };
  const isUsable = address >>> 24 !== 0 && !isLoopback(address) && !isGroupAddress(address);
  if (!isUsable || prefix < MIN_PREFIX || prefix > MAX_PREFIX || !isHostOn(network, address)) {
    throw new BadInput(
      `The gateway's address ${JSON.stringify(text)} is not a host's address with a prefix length from ` +
        `${MIN_PREFIX} to ${MAX_PREFIX}. Write it like ${DEFAULT_ADDRESS}.`,
    );
  }
  return network;
}

function chosenAddress(
  network: Network,
  { name, address: text }: GatewayBoard,
  taken: Set<number>,
): number | undefined {
  if (text === undefined) return undefined;
  const address = parseAddress(text);
  if (address === undefined || !isHostOn(network, address)) {
    throw new BadInput(
      `The address ${JSON.stringify(text)} of board ${name} is not that of a host on ${formatNetwork(network)}. ` +
        "Change it, or the gateway's address.",
    );
  }
  if (taken.has(address))
    throw new BadInput(`The address ${text} of board ${name} is taken. Give it another.`);
  taken.add(address);
  return address;
}

/** The first free address from the board's usual one on, and then from the network's start. */
function freeAddress(network: Network, index: number, taken: Set<number>): number {
  const base = networkOf(network.address, network.mask);
  const size = 2 ** 32 - network.mask;
  for (let step = 0; step < size; step++) {
    const address = base + ((FIRST_BOARD_HOST + index + step) % size);
    if (!isHostOn(network, address) || taken.has(address)) continue;
    taken.add(address);
    return address;
  }
  throw new BadInput(
    `${formatNetwork(network)} has too few addresses for the boards. Give the gateway a shorter prefix.`,
  );
}

function checkBoards(boards: readonly GatewayBoard[]): void {
  const names = new Set([GATEWAY_NAME]);
  for (const { name, bootFile = '' } of boards) {
    if (!LABEL.test(name)) {
      throw new BadInput(
        `The board name ${JSON.stringify(name)} is no host name. Use up to 63 letters, digits and inner hyphens.`,
      );
    }
    if (names.has(name.toLowerCase()))
      throw new BadInput(`The name ${name} is taken. Give that board another.`);
    names.add(name.toLowerCase());
    if (Buffer.byteLength(bootFile) > MAX_BOOT_FILE_BYTES) {
      throw new BadInput(
        `The boot file name of board ${name} has more than ${MAX_BOOT_FILE_BYTES} bytes. Shorten it.`,
      );
    }
  }
}

export function siteOf(config: GatewayConfig): Site {
  const { boards, domain = DEFAULT_DOMAIN, epochSeconds = START_OF_2025, files = new Map() } = config;
  const network = parseNetwork(config.address ?? DEFAULT_ADDRESS);
  if (domain.length > MAX_DOMAIN_LENGTH || !domain.split('.').every((label) => LABEL.test(label))) {
    throw new BadInput(
      `${JSON.stringify(domain)} is no domain name of up to ${MAX_DOMAIN_LENGTH} characters. Write it like ${DEFAULT_DOMAIN}.`,
    );
  }
  checkBoards(boards);
  const taken = new Set([network.address]);
  const chosen = boards.map((board) => chosenAddress(network, board, taken));
  const hosts = boards.map(({ name, bootFile = '' }, index) => ({
    name,
    address: chosen[index] ?? freeAddress(network, index, taken),
    isFixed: chosen[index] !== undefined,
    bootFile,
  }));
  return { ...network, domain, epochSeconds, hosts, files };
}
