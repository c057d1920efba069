/** The workspace and the C library's heap. */
import { Source } from '../../rtems/fatal-names.js';
import { Fatal } from '../core/fatal.js';
import type { Heap } from '../core/heap.js';
import { writeInformation } from '../core/heap-information.js';
import type { Kernel } from '../core/kernel.js';
import type { Manager } from '../manager.js';

export function memoryManager(kernel: Kernel): Manager<'memory'> {
  const inform = (heap: Heap, address: number, withUsed: number): void =>
    writeInformation(kernel.space, address, heap, withUsed !== 0);

  function free(address: number): void {
    if (address !== 0 && !kernel.heap.free(address)) throw new Fatal(Source.INVALID_HEAP_FREE, address);
  }

  return {
    calls: {
      _Workspace_Allocate: (a) => kernel.workspace.allocate(a.word(0)),
      _Workspace_Release: (a) => Number(kernel.workspace.free(a.word(0))),
      _Workspace_Get_information: (a) => inform(kernel.workspace, a.word(0), a.u32(1)),
      rtems_configuration_get_work_space_size: () => kernel.workspace.state.size,
      rtems_heap_allocate_aligned_with_boundary: (a) => kernel.heap.allocate(a.word(0), a.word(1), a.word(2)),
      _Malloc_Free: (a) => free(a.word(0)),
      _Malloc_Resize: (a) => Number(kernel.heap.resize(a.word(0), a.word(1))),
      _Malloc_Usable_size: (a) => kernel.heap.usableSize(a.word(0)),
      _Malloc_Get_information: (a) => inform(kernel.heap, a.word(0), a.u32(1)),
    },
  };
}
