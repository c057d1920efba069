/** A read-only TFTP server (RFC 1350), with the options of RFC 2347 to 2349. */
import { NS_PER_SECOND } from '../../units.js';
import { openSocket, socketById } from '../stack/socket-table.js';
import { close, connect, setOptions } from '../stack/sockets.js';
import type { Socket } from '../stack/state.js';
import { receive, send } from '../stack/transfer.js';
import { sameEndpoint } from '../wire/address.js';
import { bytes16, get16, NO_BYTES } from '../wire/bytes.js';
import { MAX_UDP_DATA_BYTES } from '../wire/udp.js';
import {
  MAX_BLOCK_BYTES,
  MAX_TRANSFERS,
  MIN_BLOCK_BYTES,
  type Context,
  type Request,
  type Service,
  type Transfer,
} from './state.js';

export const TFTP_PORT = 69;
const Opcode = { read: 1, write: 2, data: 3, ack: 4, error: 5, optionAck: 6 } as const;
const Fault = { other: 0, notFound: 1, accessViolation: 2, illegalOperation: 4 } as const;
const HEADER_BYTES = 4;
const DEFAULT_BLOCK_BYTES = 512;
const MAX_TIMEOUT_SECONDS = 255;
const MAX_RETRIES = 10;
const [NUL, LF, CR] = [0x00, 0x0a, 0x0d];

function encode(words: number[], rest: Uint8Array): Uint8Array {
  return Buffer.concat([Uint8Array.from(words.flatMap(bytes16)), rest]);
}

function strings(texts: string[]): Uint8Array {
  return Buffer.from(texts.map((text) => `${text}\0`).join(''));
}

function refuse({ reply }: Request, code: number, message: string): true {
  reply(encode([Opcode.error, code], strings([message])));
  return true;
}

/** In netascii a line ends with CR LF, and a bare CR is CR NUL. */
function takeText(transfer: Transfer, file: Uint8Array): Uint8Array {
  const block = transfer.carry === null ? [] : [transfer.carry];
  while (block.length < transfer.blockBytes && transfer.offset < file.length) {
    const byte = file[transfer.offset++]!;
    if (byte === LF || byte === CR) block.push(CR, byte === LF ? LF : NUL);
    else block.push(byte);
  }
  transfer.carry = block.length > transfer.blockBytes ? block.pop()! : null;
  return Uint8Array.from(block);
}

function takeBytes(transfer: Transfer, file: Uint8Array): Uint8Array {
  const block = file.subarray(transfer.offset, transfer.offset + transfer.blockBytes);
  transfer.offset += block.length;
  return block;
}

function sendPacket({ stack, state }: Context, transfer: Transfer, socket: Socket): void {
  transfer.retryAtNs = state.nowNs + transfer.timeoutNs;
  send(stack, socket, transfer.packet);
}

function sendNextBlock(context: Context, transfer: Transfer, socket: Socket): void {
  const file = context.site.files.get(transfer.file) ?? NO_BYTES;
  const data = (transfer.isText ? takeText : takeBytes)(transfer, file);
  transfer.isLast = data.length < transfer.blockBytes;
  transfer.retries = 0;
  // The block's number wraps to 0.
  transfer.packet = encode([Opcode.data, ++transfer.block], data);
  sendPacket(context, transfer, socket);
}

function finish({ stack, state }: Context, transfer: Transfer): void {
  const socket = socketById(stack.state, transfer.socket);
  if (socket) close(stack, socket);
  state.transfers = state.transfers.filter((other) => other !== transfer);
}

/** Applies the options that it knows, and returns their names and values. */
function negotiate(transfer: Transfer, requested: string[], fileBytes: number): string[] {
  const accepted = new Map<string, number>();
  for (let index = 0; index + 1 < requested.length; index += 2) {
    const name = requested[index]!.toLowerCase();
    const value = /^\d+$/.test(requested[index + 1]!) ? Number(requested[index + 1]) : NaN;
    if (name === 'blksize' && value >= MIN_BLOCK_BYTES) {
      transfer.blockBytes = Math.min(value, MAX_BLOCK_BYTES);
      accepted.set(name, transfer.blockBytes);
    } else if (name === 'timeout' && value >= 1 && value <= MAX_TIMEOUT_SECONDS) {
      transfer.timeoutNs = value * NS_PER_SECOND;
      accepted.set(name, value);
    } else if (name === 'tsize' && !transfer.isText) {
      accepted.set(name, fileBytes);
    }
  }
  return [...accepted].flat().map(String);
}

export const serveTftp: Service = (context, request) => {
  const { site, stack, state } = context;
  const { data, from } = request;
  const opcode = get16(data, 0);
  if (opcode === Opcode.write)
    return refuse(request, Fault.accessViolation, 'The files here can only be read.');
  const [path, mode, ...options] = Buffer.from(data.subarray(2)).toString().split('\0').slice(0, -1);
  if (opcode !== Opcode.read || path === undefined || mode === undefined) return false;
  const isText = mode.toLowerCase() === 'netascii';
  if (!isText && mode.toLowerCase() !== 'octet')
    return refuse(request, Fault.illegalOperation, 'Use the mode octet or netascii.');
  const name = site.files.has(path) ? path : path.replace(/^\/+/, '');
  const file = site.files.get(name);
  if (!file) return refuse(request, Fault.notFound, 'The cluster was given no such file.');

  // A client that asks again has had no answer yet, or has given up its last transfer.
  for (const old of state.transfers) {
    const socket = socketById(stack.state, old.socket);
    if (!socket?.remote || !sameEndpoint(socket.remote, from)) continue;
    if (old.file === name && old.block <= 1 && !old.isLast) return true;
    finish(context, old);
  }
  const socket = state.transfers.length < MAX_TRANSFERS ? openSocket(stack.state, 'udp') : 'ENOBUFS';
  if (socket === 'ENOBUFS')
    return refuse(request, Fault.other, `At most ${MAX_TRANSFERS} transfers run at one time.`);
  const transfer: Transfer = {
    socket: socket.id,
    file: name,
    isText,
    blockBytes: DEFAULT_BLOCK_BYTES,
    timeoutNs: NS_PER_SECOND,
    block: 0,
    packet: NO_BYTES,
    offset: 0,
    carry: null,
    isLast: false,
    retries: 0,
    retryAtNs: state.nowNs,
  };
  state.transfers.push(transfer);
  setOptions(stack, socket, { sendBuffer: MAX_UDP_DATA_BYTES });
  const accepted = negotiate(transfer, options, file.length);
  if (connect(stack, socket, from)) {
    finish(context, transfer);
  } else if (accepted.length === 0) {
    sendNextBlock(context, transfer, socket);
  } else {
    transfer.packet = encode([Opcode.optionAck], strings(accepted));
    sendPacket(context, transfer, socket);
  }
  return true;
};

export function continueTransfer(context: Context, transfer: Transfer, socket: Socket): void {
  while (socket.datagrams.length > 0 || socket.error) {
    const answer = receive(context.stack, socket, HEADER_BYTES);
    if (typeof answer === 'string' || get16(answer.data, 0) !== Opcode.ack) return finish(context, transfer);
    // An ACK that comes twice is ignored, or every later block would go twice (RFC 1123, section 4.2.3.1).
    if (answer.data.length < HEADER_BYTES || get16(answer.data, 2) !== transfer.block % 2 ** 16) continue;
    if (transfer.isLast) return finish(context, transfer);
    sendNextBlock(context, transfer, socket);
  }
}

export function runTransferTimers(context: Context): void {
  const { stack, state } = context;
  for (const transfer of state.transfers.filter(({ retryAtNs }) => retryAtNs <= state.nowNs)) {
    const socket = socketById(stack.state, transfer.socket);
    if (socket && transfer.retries++ < MAX_RETRIES) sendPacket(context, transfer, socket);
    else finish(context, transfer);
  }
}
