/** The object services. */
import { Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { kindFor, kindOf, type KernelObject, type ObjectTable } from '../core/objects.js';
import { Thread } from '../core/thread.js';
import type { Manager } from '../manager.js';
import { CONTROL_NAME_OFFSET } from './task-life.js';

const INFORMATION_BYTES = 20;
const MAX_API = 7;
const MAX_CLASS = 31;

export type AnyTable = Pick<
  ObjectTable<KernelObject>,
  'kind' | 'get' | 'firstId' | 'maximum' | 'unlimited' | 'unallocated' | 'configure'
>;

export function objectServices(kernel: Kernel, tables: readonly AnyTable[]): Manager<'objects'> {
  const { space, threads, config } = kernel;
  const tableOf = (kind: number): AnyTable | undefined => tables.find((table) => table.kind === kind);

  function find(id: number): KernelObject | undefined {
    const object = id === 0 ? threads.executing : tableOf(kindOf(id))?.get(id);
    return object instanceof Thread && !object.isOpen ? undefined : object;
  }

  function getName(id: number, out: number): Status {
    if (!space.holdsU32(out)) return Status.INVALID_ADDRESS;
    const object = find(id);
    if (!object) return Status.INVALID_ID;
    space.setU32(out, object.name);
    return Status.SUCCESSFUL;
  }

  function setName(id: number, name: number): Status {
    const object = find(id);
    if (!object) return Status.INVALID_ID;
    object.name = name;
    if (object instanceof Thread && object.control) space.setU32(object.control + CONTROL_NAME_OFFSET, name);
    return Status.SUCCESSFUL;
  }

  function getInformation(api: number, objectClass: number, out: number): Status {
    if (!space.holdsU32(out) || !space.isWritable(out, INFORMATION_BYTES)) return Status.INVALID_ADDRESS;
    const table = api <= MAX_API && objectClass <= MAX_CLASS ? tableOf(kindFor(api, objectClass)) : undefined;
    if (!table || table.maximum === 0) return Status.INVALID_NUMBER;
    const { firstId, maximum, unlimited, unallocated } = table;
    // A bool is one byte, and comes first in its word.
    space.writer(out).u32(firstId, firstId + maximum - 1, maximum, Number(unlimited) << 24, unallocated);
    return Status.SUCCESSFUL;
  }

  return {
    calls: {
      rtems_object_get_classic_name: (a) => getName(a.u32(0), a.word(1)),
      _Objects_Set_name: (a) => setName(a.u32(0), a.u32(1)),
      rtems_object_get_class_information: (a) => getInformation(a.u32(0), a.u32(1), a.word(2)),
      rtems_object_get_local_node: () => config.node,
    },
  };
}
