/** The region manager. */
import type * as v from 'valibot';
import type { ObjectView } from '../../debug/kernel-view.js';
import { fields } from '../../engine/saved-state.js';
import { Attribute, Class, Option, Status } from '../abi/constants.js';
import { emptyHeap, heapState, type Heap } from '../core/heap.js';
import { INFORMATION_WORDS, writeInformation } from '../core/heap-information.js';
import type { Kernel } from '../core/kernel.js';
import { objectFields } from '../core/objects.js';
import { ObjectManager, type Calls, type Manager } from '../manager.js';
import type { Arguments } from '../port.js';

const regionField = fields({ ...objectFields, heap: heapState });

type Region = v.InferOutput<typeof regionField>;

export class Regions extends ObjectManager<Region> implements Manager<'regions'> {
  readonly calls: Calls<'regions'> = {
    rtems_region_create: (a) => this.create(a),
    rtems_region_ident: (a) => this.identHere(a),
    rtems_region_delete: (a) =>
      this.with(a.u32(0), (region) =>
        region.heap.usedBlocks > 0 ? Status.RESOURCE_IN_USE : this.close(region),
      ),
    rtems_region_extend: (a) => this.extend(a.u32(0), a.word(1), a.word(2)),
    rtems_region_get_segment: (a) => this.getSegment(a.u32(0), a.word(1), a.u32(2), a.u32(3), a.word(4)),
    rtems_region_return_segment: (a) => this.returnSegment(a.u32(0), a.word(1)),
    rtems_region_resize_segment: (a) => this.resizeSegment(a.u32(0), a.word(1), a.word(2), a.word(3)),
    rtems_region_get_segment_size: (a) => this.getSegmentSize(a.u32(0), a.word(1), a.word(2)),
    rtems_region_get_information: (a) => this.getInformation(a.u32(0), a.word(1), true),
    rtems_region_get_free_information: (a) => this.getInformation(a.u32(0), a.word(1), false),
  };

  constructor(kernel: Kernel) {
    super(kernel, Class.REGIONS, 'regions', regionField, true);
  }

  protected details(region: Region): ObjectView['details'] {
    const { areas, size, freeSize, usedBlocks } = region.heap;
    const discipline = this.queueOf(region).byPriority ? 'priority' : 'fifo';
    return {
      discipline,
      base: this.addressText(areas[0]?.begin ?? 0),
      sizeBytes: size,
      freeBytes: freeSize,
      usedSegments: usedBlocks,
    };
  }

  private withHeap(id: number, act: (heap: Heap, region: Region) => Status): Status {
    return this.with(id, (region) => act(this.kernel.heapOn(region.heap), region));
  }

  private create(args: Arguments): Status {
    const { kernel } = this;
    const [name, base, length, pageSize] = [args.u32(0), args.word(1), args.word(2), args.word(3)];
    const [attributes, out] = [args.u32(4), args.word(5)];
    const status = this.checkNew(name, out);
    if (status) return status;
    if (base === 0) return Status.INVALID_ADDRESS;
    if (!this.hasRoom()) return Status.TOO_MANY;
    if (pageSize > length) return Status.INVALID_SIZE;
    if (!kernel.space.isWritable(base, length)) return Status.INVALID_ADDRESS;
    const heap = emptyHeap(pageSize);
    if (kernel.heapOn(heap).extend(base, length) === 0) return Status.INVALID_SIZE;
    const { id } = this.open(name, 0, out, { heap });
    kernel.queues.open(id, { byPriority: (attributes & Attribute.PRIORITY) !== 0 });
    return Status.SUCCESSFUL;
  }

  private extend(id: number, base: number, length: number): Status {
    if (base === 0) return Status.INVALID_ADDRESS;
    // As on RTEMS, tasks that wait get their turn only when a segment is returned.
    return this.withHeap(id, (heap) => {
      const isAdded = this.kernel.space.isWritable(base, length) && heap.extend(base, length) > 0;
      return isAdded ? Status.SUCCESSFUL : Status.INVALID_ADDRESS;
    });
  }

  private getSegment(id: number, size: number, options: number, ticks: number, out: number): Status {
    const { space, queues, threads } = this.kernel;
    if (!space.holdsWords(out)) return Status.INVALID_ADDRESS;
    space.setWord(out, 0);
    if (size === 0) return Status.INVALID_SIZE;
    return this.withHeap(id, (heap, region) => {
      if (size > heap.state.size) return Status.INVALID_SIZE;
      const segment = heap.allocate(size);
      space.setWord(out, segment);
      if (segment !== 0) return Status.SUCCESSFUL;
      if (options & Option.NO_WAIT) return Status.UNSATISFIED;
      const thread = threads.executing;
      queues.wait(this.queueOf(region), thread, 'segment', id, ticks);
      thread.waitValue = size;
      thread.waitOut = out;
      return Status.SUCCESSFUL;
    });
  }

  private returnSegment(id: number, segment: number): Status {
    return this.withHeap(id, (heap, region) =>
      heap.free(segment) ? this.serveWaiters(heap, region) : Status.INVALID_ADDRESS,
    );
  }

  private resizeSegment(id: number, segment: number, size: number, out: number): Status {
    const { space } = this.kernel;
    if (!space.holdsWords(out)) return Status.INVALID_ADDRESS;
    return this.withHeap(id, (heap, region) => {
      const oldSize = heap.usableSize(segment);
      space.setWord(out, oldSize);
      if (oldSize === 0) return Status.INVALID_ADDRESS;
      return heap.resize(segment, size) ? this.serveWaiters(heap, region) : Status.UNSATISFIED;
    });
  }

  private getSegmentSize(id: number, segment: number, out: number): Status {
    const { space } = this.kernel;
    if (segment === 0 || !space.holdsWords(out)) return Status.INVALID_ADDRESS;
    return this.withHeap(id, (heap) => {
      const size = heap.usableSize(segment);
      if (size === 0) return Status.INVALID_ADDRESS;
      space.setWord(out, size);
      return Status.SUCCESSFUL;
    });
  }

  private getInformation(id: number, out: number, withUsed: boolean): Status {
    const { space } = this.kernel;
    if (!space.holdsWords(out, INFORMATION_WORDS[space.wordBytes])) return Status.INVALID_ADDRESS;
    return this.withHeap(id, (heap) => {
      writeInformation(space, out, heap, withUsed);
      return Status.SUCCESSFUL;
    });
  }

  /** In order, until one's segment does not fit. */
  private serveWaiters(heap: Heap, region: Region): Status {
    const { space, threads } = this.kernel;
    const { waiters } = this.queueOf(region);
    for (let thread = waiters[0]; thread; thread = waiters[0]) {
      const segment = heap.allocate(thread.waitValue);
      if (segment === 0) break;
      space.setWord(thread.waitOut, segment);
      threads.wake(thread, Status.SUCCESSFUL);
    }
    return Status.SUCCESSFUL;
  }
}
