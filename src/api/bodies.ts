/** Reads request bodies. The route, not the content type, decides what a body is. */
import type { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import { LabError, malformed, messageOf, tooLarge, tooMany } from '../lab/errors.js';
import { inMiB } from '../lab/limits.js';
import { MiB } from '../sim/units.js';

export const MAX_JSON_BYTES = 16 * MiB;
/** Parsed, a value takes many times the room of its text. */
export const MAX_JSON_VALUES = 1_000_000;
/** One write to a console or to memory. */
export const MAX_WRITE_BYTES = 16 * MiB;
const FORM_LIMITS = { files: 1, fields: 32, fieldSize: 4096 };
/** All the bodies that are on their way in. The largest must fit. */
export const MAX_INCOMING_BYTES = 1280 * MiB;

let incomingBytes = 0;

export interface Upload {
  bytes: Buffer;
  /** A multipart form's file name and other fields. */
  fileName?: string;
  fields: Record<string, unknown>;
}

export async function readBytes(request: FastifyRequest, what: string, maxBytes: number): Promise<Buffer> {
  if (Number(request.headers['content-length']) > maxBytes) throw overLimit(what, maxBytes);
  return collect(request.raw, what, maxBytes);
}

/** The raw body, or the file of a multipart form. */
export async function readUpload(request: FastifyRequest, what: string, maxBytes: number): Promise<Upload> {
  if (!request.isMultipart()) return { bytes: await readBytes(request, what, maxBytes), fields: {} };
  const fields: [string, unknown][] = [];
  let file: Omit<Upload, 'fields'> | undefined;
  try {
    for await (const part of request.parts({ limits: { ...FORM_LIMITS, fileSize: maxBytes + 1 } })) {
      if (part.type === 'field') fields.push([part.fieldname, part.value]);
      else file = { bytes: await collect(part.file, what, maxBytes), fileName: part.filename };
    }
  } catch (error) {
    if (error instanceof LabError) throw error;
    throw malformed(
      `The multipart form cannot be read (${messageOf(error)}). Send one file, as with curl -F file=@FILE.`,
    );
  }
  if (!file) throw malformed('The multipart form has no file. Send one, as with curl -F file=@FILE.');
  return { ...file, fields: Object.fromEntries(fields) };
}

/** An absent body is an empty object. */
export function parseJson(bytes: Buffer): unknown {
  if (bytes.length > MAX_JSON_BYTES) throw overLimit('JSON body', MAX_JSON_BYTES);
  if (countValues(bytes) > MAX_JSON_VALUES)
    throw tooLarge(`The JSON body has more than ${MAX_JSON_VALUES} values. Send less.`);
  try {
    const text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).trim();
    return text === '' ? {} : JSON.parse(text);
  } catch (error) {
    throw malformed(`The body is not valid JSON (${messageOf(error)}). Send a JSON object in UTF-8.`);
  }
}

/** Windows tools save JSON in UTF-16, with a byte-order mark. */
export function encodingOf(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  return mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
}

/** An upper bound: it counts the marks that can come before a value, also those in strings. */
function countValues(bytes: Buffer): number {
  let count = 0;
  for (const mark of Buffer.from(',[{')) {
    for (let at = bytes.indexOf(mark); at >= 0 && count <= MAX_JSON_VALUES; at = bytes.indexOf(mark, at + 1))
      count++;
  }
  return count;
}

/** What follows the limit is read and dropped, so that the client gets to hear the refusal. */
function collect(stream: Readable, what: string, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let held = 0;
  let over = false;
  return new Promise<Buffer>((resolve, reject) => {
    let length = 0;
    const cutShort = (): void => reject(malformed(`The ${what} was cut short. Send it again.`));
    if (stream.destroyed) return cutShort();
    stream.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (over) return;
      if (length > maxBytes) return reject(overLimit(what, maxBytes));
      if (incomingBytes + chunk.length > MAX_INCOMING_BYTES)
        return reject(
          tooMany(`The service is taking in its limit of ${inMiB(MAX_INCOMING_BYTES)} at once. Try again.`),
        );
      chunks.push(chunk);
      held += chunk.length;
      incomingBytes += chunk.length;
    });
    stream.on('end', () => resolve(Buffer.concat(chunks.splice(0))));
    stream.on('error', cutShort);
    stream.on('close', () => stream.readableEnded || cutShort());
  }).finally(() => {
    over = true;
    chunks.length = 0;
    incomingBytes -= held;
  });
}

function overLimit(what: string, maxBytes: number): LabError {
  return tooLarge(`The ${what} is too large: the limit is ${inMiB(maxBytes)}. Send less.`);
}
