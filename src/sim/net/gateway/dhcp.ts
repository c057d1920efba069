/** BOOTP (RFC 951 and 1542) and DHCP (RFC 2131 and 2132). A board's address goes with its port on the switch. */
import { learnNeighbour } from '../stack/link.js';
import { ANY_ADDRESS, BROADCAST_ADDRESS, broadcastOf, isGroupMac } from '../wire/address.js';
import { bytes32, get16, get32, get48, get8, put32 } from '../wire/bytes.js';
import { HARDWARE_ETHERNET, MAC_BYTES } from '../wire/ethernet.js';
import { GATEWAY_NAME, type Host, type Site } from './config.js';
import type { Service } from './state.js';

export const BOOTP_SERVER_PORT = 67;
const CLIENT_PORT = 68;

const Offset = {
  op: 0,
  htype: 1,
  hlen: 2,
  xid: 4,
  secs: 8,
  flags: 10,
  ciaddr: 12,
  yiaddr: 16,
  siaddr: 20,
  giaddr: 24,
  chaddr: 28,
  sname: 44,
  file: 108,
  cookie: 236,
  options: 240,
} as const;
const Op = { request: 1, reply: 2 } as const;
const BROADCAST_FLAG = 0x8000;
const MAGIC_COOKIE = 0x6382_5363;
const MIN_MESSAGE_BYTES = 300;
const LEASE_SECONDS = 24 * 3600;

const Option = {
  pad: 0,
  subnetMask: 1,
  router: 3,
  timeServer: 4,
  nameServer: 6,
  logServer: 7,
  hostName: 12,
  domainName: 15,
  broadcastAddress: 28,
  ntpServer: 42,
  requestedAddress: 50,
  leaseTime: 51,
  messageType: 53,
  serverIdentifier: 54,
  end: 255,
} as const;
const Type = { discover: 1, offer: 2, request: 3, ack: 5, nak: 6, inform: 8 } as const;

type Options = Map<number, Uint8Array>;

function readOptions(message: Uint8Array): Options | undefined {
  const options: Options = new Map();
  if (get32(message, Offset.cookie) !== MAGIC_COOKIE) return options;
  for (let at: number = Offset.options; at < message.length && message[at] !== Option.end;) {
    const code = get8(message, at++);
    if (code === Option.pad) continue;
    const end = at + 1 + get8(message, at);
    if (end > message.length) return undefined;
    options.set(code, message.subarray(at + 1, end));
    at = end;
  }
  return options;
}

function option(code: number, value: Iterable<number>): number[] {
  const bytes = [...value];
  return [code, bytes.length, ...bytes];
}

function parameters(site: Site, host: Host): number[] {
  const servers = [Option.router, Option.nameServer, Option.timeServer, Option.logServer, Option.ntpServer];
  return [
    ...option(Option.subnetMask, bytes32(site.mask)),
    ...servers.flatMap((code) => option(code, bytes32(site.address))),
    ...option(Option.hostName, Buffer.from(host.name)),
    ...option(Option.domainName, Buffer.from(site.domain)),
  ];
}

function addressIn(options: Options, code: number): number | undefined {
  const value = options.get(code);
  return value && get32(value, 0);
}

/** Undefined for a message that gets no answer. */
function answerTo(
  site: Site,
  host: Host,
  type: number,
  options: Options,
  current: number,
): number | undefined {
  if (type === Type.discover) return Type.offer;
  if (type === Type.inform) return Type.ack;
  const server = addressIn(options, Option.serverIdentifier) ?? site.address;
  if (type !== Type.request || server !== site.address) return undefined;
  return (addressIn(options, Option.requestedAddress) ?? current) === host.address ? Type.ack : Type.nak;
}

function encodeReply(site: Site, request: Uint8Array, options: number[], host?: Host): Uint8Array {
  const reply = new Uint8Array(Math.max(MIN_MESSAGE_BYTES, Offset.options + options.length + 1));
  const copy = (from: number, to: number): void => reply.set(request.subarray(from, to), from);
  reply.set([Op.reply, HARDWARE_ETHERNET, MAC_BYTES]);
  copy(Offset.xid, Offset.secs);
  copy(Offset.flags, Offset.yiaddr);
  copy(Offset.chaddr, Offset.sname);
  if (host) {
    put32(reply, Offset.yiaddr, host.address);
    put32(reply, Offset.siaddr, site.address);
    reply.set(Buffer.from(GATEWAY_NAME), Offset.sname);
    reply.set(Buffer.from(host.bootFile), Offset.file);
  }
  put32(reply, Offset.cookie, MAGIC_COOKIE);
  reply.set([...options, Option.end], Offset.options);
  return reply;
}

function dhcpOptions(site: Site, host: Host, answer: number, isLease: boolean): number[] {
  const options = [
    ...option(Option.messageType, [answer]),
    ...option(Option.serverIdentifier, bytes32(site.address)),
  ];
  if (answer === Type.nak) return options;
  if (isLease) options.push(...option(Option.leaseTime, bytes32(LEASE_SECONDS)));
  const broadcast = option(Option.broadcastAddress, bytes32(broadcastOf(site.address, site.mask)));
  return [...options, ...parameters(site, host), ...broadcast];
}

export const serveBootp: Service = ({ site, stack }, { data, board, reply }) => {
  const options = readOptions(data);
  const mac = get48(data, Offset.chaddr);
  const isEthernet =
    data[Offset.htype] === HARDWARE_ETHERNET && data[Offset.hlen] === MAC_BYTES && !isGroupMac(mac);
  if (data.length < Offset.cookie || data[Offset.op] !== Op.request || !isEthernet || !options) return false;
  const host = site.hosts[board];
  if (!host || get32(data, Offset.giaddr) !== ANY_ADDRESS) return true;

  const current = get32(data, Offset.ciaddr);
  const type = options.get(Option.messageType)?.[0];
  const answer = type === undefined ? Type.ack : answerTo(site, host, type, options, current);
  if (answer === undefined) return true;
  const isLease = answer !== Type.nak && type !== Type.inform;
  const replyOptions = type === undefined ? parameters(site, host) : dhcpOptions(site, host, answer, isLease);

  // RFC 2131, section 4.1.
  let address = current || host.address;
  if (answer === Type.nak || (!current && get16(data, Offset.flags) & BROADCAST_FLAG))
    address = BROADCAST_ADDRESS;
  else if (address === host.address) learnNeighbour(stack, address, mac);
  reply(encodeReply(site, data, replyOptions, isLease ? host : undefined), { address, port: CLIENT_PORT });
  return true;
};
