/** Reads the tables of a real RTEMS 5 or 6. It keeps nothing of the guest's state, so it serves for a whole run. */
import type { GuestMemory } from '../../debug/guest-memory.js';
import { GuestValue } from '../../debug/guest-value.js';
import type { DataType } from '../../image/dwarf/data-type.js';
import type { Image } from '../../image/image.js';
import { Layout, PER_CPU } from './layout.js';
import { Thread } from './thread.js';

/** The `Objects_Information` of the internal, Classic and POSIX threads. */
const THREAD_TABLES = ['_Thread_Information', '_RTEMS_tasks_Information', '_POSIX_Threads_Information'];
const TABLE_USERS = ['_Objects_Initialize_information', '_Thread_Initialize', '_Objects_Get'];
/** An id ends with its object's index, which counts from 1. */
const INDEX_LIMIT = 0x1_0000;
const SYSTEM_STATE_UP = 2;
export const MAX_OBJECTS_OF_A_CLASS = 4096;

export class RtemsKernel {
  private constructor(
    readonly layout: Layout,
    readonly memory: GuestMemory,
    readonly perCpuTable: GuestValue,
    readonly threadType: DataType,
  ) {}

  /** Undefined unless the image's debug information describes RTEMS. */
  static of(image: Image, memory: GuestMemory): RtemsKernel | undefined {
    const layout = Layout.of(image);
    const table = layout?.perCpuTable;
    const threadType = table?.target?.member('per_cpu.executing')?.type.target;
    if (!layout || !table || !threadType) return undefined;
    return new RtemsKernel(
      layout,
      memory,
      new GuestValue(memory, table, layout.address(PER_CPU)!),
      threadType,
    );
  }

  /** Whether multitasking has begun. Until then, the boot code is in no task. */
  get isUp(): boolean {
    const address = this.layout.address('_System_state_Current');
    return address === undefined || (this.memory.u32(address) ?? 0) >= SYSTEM_STATE_UP;
  }

  /** A CPU's `Per_CPU_Control`. Undefined for a CPU that the kernel was not built for. */
  perCpu(cpu: number): GuestValue | undefined {
    return cpu < this.cpuCount ? this.perCpuTable.element(cpu)?.member('per_cpu') : undefined;
  }

  /** The thread that the kernel counts as a CPU's. It changes some instructions before the registers do. */
  executing(cpu: number): Thread | undefined {
    return this.threadAt(this.perCpu(cpu)?.number('executing'));
  }

  /** By the address of its control block. */
  threadAt(address: number | undefined): Thread | undefined {
    return address ? new Thread(this, new GuestValue(this.memory, this.threadType, address)) : undefined;
  }

  /** In order of id. */
  threads(): Thread[] {
    return THREAD_TABLES.flatMap((table) => this.objectsIn(table)).map((address) => this.threadAt(address)!);
  }

  /** The addresses of the open objects of a class, by the name of its `Objects_Information`. */
  objectsIn(table: string): number[] {
    const { layout, memory, threadType } = this;
    const address = layout.address(table);
    const type = address === undefined ? undefined : layout.type('Objects_Information', TABLE_USERS);
    const idOffset = threadType.member('Object.id')?.offset;
    if (!type || idOffset === undefined) return [];
    const information = new GuestValue(memory, type, address!);
    const lastId = information.number('maximum_id') ?? 0;
    const entries = information.number('local_table');
    const count = lastId % INDEX_LIMIT;
    const objects: number[] = [];
    for (let index = 0; entries && index < count && objects.length < MAX_OBJECTS_OF_A_CLASS; index++) {
      const object = Number(memory.word(entries + index * memory.wordBytes) ?? 0);
      // An entry that does not know its own id has been overwritten.
      if (object && memory.u32(object + idOffset) === lastId - count + index + 1) objects.push(object);
    }
    return objects;
  }

  private get cpuCount(): number {
    const address = this.layout.address('_SMP_Processor_maximum');
    return Math.max(1, address === undefined ? 0 : (this.memory.u32(address) ?? 0));
  }
}
