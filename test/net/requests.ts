/** What clients send to the gateway, laid out from the RFCs. */
import { receive, send } from '../../src/sim/net/stack/transfer.js';
import { at, SECOND } from './wire.js';

export const CONFIG = { boards: [{ name: 'obc', bootFile: 'obc.exe' }, { name: 'payload' }] };

/** With no options it is plain BOOTP. */
export function bootpRequest(host, options = [], { flags = 0, ciaddr = 0 } = {}) {
  const message = Buffer.alloc(300);
  message.set([1, 1, 6, 0, 0xca, 0xfe, 0, 1]);
  message.writeUInt16BE(flags, 10);
  message.writeUInt32BE(ciaddr, 12);
  message.writeUIntBE(host.state.ethernet.mac, 28, 6);
  message.set(
    [99, 130, 83, 99, ...options.flatMap(([code, ...value]) => [code, value.length, ...value]), 255],
    236,
  );
  return message;
}

export function dnsQuery(name, type = 1) {
  const labels = name.split('.').flatMap((label) => [label.length, ...Buffer.from(label)]);
  return Buffer.from([0xab, 0xcd, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, ...labels, 0, 0, type, 0, 1]);
}

export function ntpRequest() {
  const packet = Buffer.alloc(48);
  packet[0] = 0x23;
  packet.write('e000000012345678', 40, 'hex');
  return packet;
}

export function tftpRequest(opcode, ...strings) {
  return Buffer.from(`\0${String.fromCharCode(opcode)}${strings.join('\0')}\0`);
}

/** Sends one datagram to the gateway, and returns the answer or the error's name. */
export function ask(host, port, data, socket = host.open('udp'), address = '10.0.0.1') {
  send(host, socket, data, at(address, port));
  host.wire.run();
  return host.read(socket);
}

/** A TFTP client that repeats only its request. Returns the file, or the error's code. */
export function download(host, name, mode = 'octet', blockBytes = undefined) {
  const socket = host.open('udp', 0, { receiveBuffer: 200_000 });
  const options = blockBytes ? ['blksize', blockBytes, 'tsize', 0] : [];
  while (socket.datagrams.length === 0) {
    send(host, socket, tftpRequest(1, name, mode, ...options), at('10.0.0.1', 69));
    host.wire.run(SECOND / 2);
  }
  const blocks = [];
  for (;;) {
    host.wire.runUntil(() => socket.datagrams.length > 0);
    const { data, from } = receive(host, socket, 70_000);
    const [opcode, number] = [data[1], data[1] === 6 ? 0 : data[2] * 256 + data[3]];
    if (opcode === 5) return number;
    send(host, socket, Uint8Array.of(0, 4, number >> 8, number), from);
    if (opcode !== 3 || number !== (blocks.length + 1) % 65536) continue;
    blocks.push(data.subarray(4));
    if (data.length - 4 < (blockBytes ?? 512)) return Buffer.concat(blocks);
  }
}
