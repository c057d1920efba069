/** The form of a stimulus, for files, input logs and checkpoints. */
import * as v from 'valibot';
import { hex } from '../hex.js';
import type { Stimulus } from '../types.js';
import { record, whole, wide } from './fields.js';

const MAX_NAME_CHARACTERS = 100;

const hexText = v.pipe(
  wide(64),
  v.transform((value) => hex(value, 1)),
);
const name = v.pipe(v.string('Give a name.'), v.maxLength(MAX_NAME_CHARACTERS));
const atNs = v.optional(whole(0));

export const STIMULUS: v.GenericSchema<unknown, Stimulus> = v.variant(
  'kind',
  [
    record({ kind: v.literal('interrupt'), line: whole(0), atNs }),
    record({
      kind: v.literal('flip'),
      address: v.optional(hexText),
      size: v.optional(v.picklist([1, 2, 4, 8], 'Give 1, 2, 4 or 8 bytes.')),
      register: v.optional(name),
      cpu: v.optional(whole(0)),
      device: v.optional(name),
      bit: whole(0),
      atNs,
    }),
    record({ kind: v.literal('device'), device: name, values: v.record(name, hexText), atNs }),
  ],
  'A stimulus has the kind "interrupt", "flip" or "device".',
);
