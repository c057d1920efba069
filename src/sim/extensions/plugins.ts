/** The kinds of device that this thread knows, and the plug-ins that it has been given. */
import { BadInput, quoted } from '../errors.js';
import { fake } from './devices/fake.js';
import { pulse } from './devices/pulse.js';
import { registerBlock } from './devices/register-block.js';
import { isMapping, isName, NAME_RULE } from './fields.js';
import type { DeviceType, Plugin } from './interface.js';

export const MAX_PLUGINS = 16;
const API_VERSION = 1;
const PLUGIN_FIELDS = ['apiVersion', 'name', 'devices', 'instructionSet'];

const plugins = new Map<string, Plugin>();
const kinds = new Map<string, DeviceType>([
  ['fake', fake],
  ['registers', registerBlock],
  ['pulse', pulse],
]);

export const deviceKinds: ReadonlyMap<string, DeviceType> = kinds;
export const loadedPlugins: ReadonlyMap<string, Plugin> = plugins;

/** Takes a module's default export. Throws `BadInput`, having added nothing, unless it is a plug-in. */
export function addPlugin(candidate: unknown): void {
  const plugin = checked(candidate);
  if (plugins.get(plugin.name) === plugin) return;
  if (plugins.has(plugin.name)) throw new BadInput(`Another plug-in is named ${plugin.name}. Rename one.`);
  if (plugins.size >= MAX_PLUGINS) throw new BadInput(`At most ${MAX_PLUGINS} plug-ins can be loaded.`);
  const devices = Object.entries(plugin.devices ?? {});
  for (const [kind, type] of devices) {
    if (!isName(kind)) throw new BadInput(`${quoted(kind)} cannot be a kind of device. ${NAME_RULE}`);
    if (kinds.has(kind)) throw new BadInput(`There is a kind of device "${kind}" already. Rename it.`);
    requireFunctions(type, `devices.${kind}`, ['create', 'size']);
  }
  plugins.set(plugin.name, plugin);
  for (const [kind, type] of devices) kinds.set(kind, type);
}

function checked(plugin: unknown): Plugin {
  if (!isMapping(plugin)) {
    throw new BadInput(`Its default export must be an object with the fields ${PLUGIN_FIELDS.join(', ')}.`);
  }
  if (plugin.apiVersion !== API_VERSION) {
    throw new BadInput(`Its apiVersion is ${plugin.apiVersion}, and this flatsat has ${API_VERSION}.`);
  }
  const unknown = Object.keys(plugin).find((field) => !PLUGIN_FIELDS.includes(field));
  if (unknown)
    throw new BadInput(`Its field ${quoted(unknown)} is unknown. Use only: ${PLUGIN_FIELDS.join(', ')}.`);
  if (!isName(plugin.name)) throw new BadInput(`It needs a name. ${NAME_RULE}`);
  if (plugin.instructionSet !== undefined)
    requireFunctions(plugin.instructionSet, 'instructionSet', ['create']);
  return plugin as unknown as Plugin;
}

function requireFunctions(type: unknown, place: string, names: string[]): void {
  const missing = names.find((name) => !isMapping(type) || typeof type[name] !== 'function');
  if (missing) throw new BadInput(`Its ${place} needs a function "${missing}".`);
}
