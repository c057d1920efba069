/** The device tree that the firmware presents (IEEE 1275, chapter 3). */

export interface DeviceNode {
  /** Both its phandle and the ihandle of any instance of it. */
  readonly handle: number;
  readonly path: string;
  readonly parent: DeviceNode | undefined;
  readonly properties: ReadonlyMap<string, Uint8Array>;
}

export interface Platform {
  readonly compatible: string;
  readonly cpuName: string;
  readonly clockHz: number;
  /** What a client may use, from address 0. */
  readonly memoryBytes: number;
}

/** A number is one 32-bit cell. */
type Property = string | number | readonly number[];

const FIRST_HANDLE = 0x1000;
const PATHS = ['/', '/chosen', '/memory', '/virtual-memory', '/cpu', '/console'] as const;
type Path = (typeof PATHS)[number];

const handleOf = (path: Path): number => FIRST_HANDLE + PATHS.indexOf(path);
export const CONSOLE = handleOf('/console');

function encode(value: Property): Uint8Array {
  if (typeof value === 'string') return Buffer.from(`${value}\0`, 'latin1');
  return Buffer.from(Uint32Array.from([value].flat()).buffer).swap32();
}

/** The root comes first. */
export function deviceTree({ compatible, cpuName, clockHz, memoryBytes }: Platform): DeviceNode[] {
  const cells = { '#address-cells': 2, '#size-cells': 2 };
  const memoryRange = [0, 0, 0, memoryBytes];
  const properties: Record<Path, Record<string, Property>> = {
    '/': { name: 'flatsat', compatible, 'clock-frequency': clockHz, 'stick-frequency': clockHz, ...cells },
    '/chosen': {
      stdin: CONSOLE,
      stdout: CONSOLE,
      memory: handleOf('/memory'),
      mmu: handleOf('/virtual-memory'),
      bootargs: '',
    },
    '/memory': { device_type: 'memory', reg: memoryRange, available: memoryRange, ...cells },
    '/virtual-memory': {},
    '/cpu': { device_type: 'cpu', compatible: cpuName, 'clock-frequency': clockHz },
    '/console': { device_type: 'serial' },
  };
  const nodes: DeviceNode[] = [];
  for (const path of PATHS) {
    const entries = Object.entries({ name: path.slice(1), ...properties[path] });
    const encoded = new Map(entries.map(([name, value]) => [name, encode(value)]));
    nodes.push({ handle: handleOf(path), path, parent: nodes[0], properties: encoded });
  }
  return nodes;
}
