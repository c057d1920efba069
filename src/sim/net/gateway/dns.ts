/** DNS over UDP (RFC 1035) for the boards' names and the gateway's, with or without the domain. */
import { bytes16, bytes32, get16, get8, textOf } from '../wire/bytes.js';
import { GATEWAY_NAME } from './config.js';
import { addressOf, type Context, type Service } from './state.js';

export const DNS_PORT = 53;
const HEADER_BYTES = 12;
const MAX_LABEL_BYTES = 63;
const MAX_NAME_BYTES = 255;
const TTL_SECONDS = 60;
/** A compressed name that points at the question's. */
const SAME_NAME = 0xc000 | HEADER_BYTES;

const Flag = {
  response: 0x8000,
  opcode: 0x7800,
  authoritative: 0x0400,
  recursionDesired: 0x0100,
  recursionAvailable: 0x0080,
} as const;
const Code = { noError: 0, formatError: 1, nameError: 3, notImplemented: 4 } as const;
const Type = { a: 1, ptr: 12, any: 255 } as const;
const Class = { internet: 1, any: 255 } as const;

interface Question {
  /** In lower case, with no final dot. */
  name: string;
  type: number;
  class: number;
  bytes: Uint8Array;
}

interface ResourceRecord {
  type: number;
  data: number[];
}

function readQuestion(message: Uint8Array): Question | undefined {
  const labels: string[] = [];
  let at = HEADER_BYTES;
  for (let length = get8(message, at++); length > 0; length = get8(message, at++)) {
    if (length > MAX_LABEL_BYTES) return undefined;
    // A dot inside a label must not pass for the end of one.
    labels.push(textOf(message.subarray(at, at + length)).replaceAll('.', '\\.'));
    at += length;
  }
  const end = at + 4;
  if (end > message.length || at - HEADER_BYTES > MAX_NAME_BYTES) return undefined;
  const name = labels.join('.').toLowerCase();
  return {
    name,
    type: get16(message, at),
    class: get16(message, at + 2),
    bytes: message.subarray(HEADER_BYTES, end),
  };
}

function encodeName(name: string): number[] {
  return [...name.split('.').flatMap((label) => [label.length, ...Buffer.from(label)]), 0];
}

/** Undefined for a name that does not exist. */
function recordsOf(context: Context, name: string): ResourceRecord[] | undefined {
  const { site } = context;
  const boards = site.hosts.map((host, board) => ({ name: host.name, address: addressOf(context, board)! }));
  for (const host of [{ name: GATEWAY_NAME, address: site.address }, ...boards]) {
    const fullName = `${host.name}.${site.domain}`;
    if (name === host.name.toLowerCase() || name === fullName.toLowerCase()) {
      return [{ type: Type.a, data: bytes32(host.address) }];
    }
    if (name === `${bytes32(host.address).reverse().join('.')}.in-addr.arpa`) {
      return [{ type: Type.ptr, data: encodeName(fullName) }];
    }
  }
  return name === site.domain.toLowerCase() ? [] : undefined;
}

function encodeRecord({ type, data }: ResourceRecord): number[] {
  return [
    ...[SAME_NAME, type, Class.internet].flatMap(bytes16),
    ...bytes32(TTL_SECONDS),
    ...bytes16(data.length),
    ...data,
  ];
}

function encodeResponse(
  query: Uint8Array,
  code: number,
  question?: Question,
  answers: ResourceRecord[] = [],
): Uint8Array {
  const echoed = get16(query, 2) & (Flag.opcode | Flag.recursionDesired);
  const flags = Flag.response | Flag.authoritative | Flag.recursionAvailable | echoed | code;
  const header = [get16(query, 0), flags, question ? 1 : 0, answers.length, 0, 0].flatMap(bytes16);
  return Uint8Array.from([...header, ...(question?.bytes ?? []), ...answers.flatMap(encodeRecord)]);
}

export const serveDns: Service = (context, { data, reply }) => {
  const flags = get16(data, 2);
  if (data.length < HEADER_BYTES || flags & Flag.response) return false;
  if (flags & Flag.opcode) {
    reply(encodeResponse(data, Code.notImplemented));
    return true;
  }
  const question = get16(data, 4) === 1 ? readQuestion(data) : undefined;
  if (!question) {
    reply(encodeResponse(data, Code.formatError));
    return false;
  }
  const isInternet = question.class === Class.internet || question.class === Class.any;
  const records = isInternet ? recordsOf(context, question.name) : undefined;
  const answers = records?.filter(({ type }) => question.type === type || question.type === Type.any);
  reply(encodeResponse(data, records ? Code.noError : Code.nameError, question, answers));
  return true;
};
