/** Lets the command line check what users write about a board, before there is an image or a service. */
import { deviceKinds } from '../sim/extensions/plugins.js';
import { checkOptions } from '../sim/machines/index.js';
import { boardOptions, type Hardware } from './options.js';

export { asGiven, isMapping, isUnsigned, record, whole, yesOrNo } from '../sim/extensions/fields.js';
export { STIMULUS } from '../sim/extensions/stimulus-schema.js';

/** Throws `BadInput`. For a service, what only its plug-ins could know is left to it. */
export function checkHardware(hardware: Hardware & { machine: string }, forService: boolean): void {
  const options = { ...boardOptions(hardware), machine: hardware.machine };
  if (!forService) return checkOptions(options);
  const isForeign = (kind: unknown): boolean => typeof kind === 'string' && !deviceKinds.has(kind);
  const known = Object.entries(options.devices ?? {}).filter(([, device]) => !isForeign(device?.kind));
  checkOptions({ ...options, devices: Object.fromEntries(known), plugins: [] });
}
