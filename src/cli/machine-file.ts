/** A machine file: a built-in machine, with other options and further devices. */
import * as v from 'valibot';
import {
  asGiven,
  checkHardware,
  isMapping,
  isUnsigned,
  record,
  whole,
  yesOrNo,
} from '../lab/machine-check.js';
import type { Hardware } from '../lab/options.js';
import { BadField, BadInput, type FieldPath } from '../sim/errors.js';
import { hex } from '../sim/hex.js';
import { readDataFile } from './data-file.js';

const address = v.pipe(
  asGiven(48),
  v.transform((value) => hex(BigInt(value))),
);

/** A board's options, but for its machine. */
export const HARDWARE_FIELDS = {
  cpus: v.optional(whole(1)),
  ramBytes: v.optional(whole(1)),
  clockHz: v.optional(whole(1)),
  seed: v.optional(whole(0)),
  loadAddress: v.optional(address),
  entry: v.optional(address),
  m5: v.optional(yesOrNo),
  initParam: v.optional(asGiven(64)),
  plugins: v.optional(v.array(v.string('Give a name.'), 'Give a list of the names of plug-ins.')),
  devices: v.optional(
    v.custom<Hardware['devices']>(isMapping, 'Give a mapping from names to devices, not a list.'),
  ),
};

const MACHINE_FILE = record({
  version: v.optional(v.literal(1, 'This flatsat reads version 1 of machine files.')),
  description: v.optional(v.string('Give text.')),
  extends: v.string('Name a machine from `flatsat machines`.'),
  ...HARDWARE_FIELDS,
});

/** Gives the fields of a request. `forService` lets pass what needs a plug-in that is not loaded here. */
export function readMachineFile(path: string, forService = false): Hardware {
  const file = readDataFile(path);
  const { extends: machine, ...options } = file.check(MACHINE_FILE);
  delete options.version;
  delete options.description;

  const check = (field: FieldPath, part: Hardware): void => {
    try {
      checkHardware({ ...part, machine }, forService);
    } catch (error) {
      if (error instanceof BadField) throw file.refusal(error.field, error.reason);
      throw error instanceof BadInput ? file.refusal(field, error.message) : error;
    }
  };
  // One at a time, so that a refusal which names no place still gets one.
  check(['extends'], {});
  for (const [name, value] of Object.entries(options))
    if (name !== 'devices') check([name], { [name]: value });
  check(['devices'], options);
  // The API shows a board's devices as they were given, and its addresses are hexadecimal.
  for (const device of Object.values(options.devices ?? {})) {
    if (isMapping(device) && isUnsigned(device.base, 64)) device.base = hex(BigInt(device.base));
  }
  return { machine, ...options };
}
