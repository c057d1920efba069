/** The partition manager. Returned buffers are linked through their first word, and given out again in order. */
import type * as v from 'valibot';
import type { ObjectView } from '../../debug/kernel-view.js';
import { fields, integer, u32 } from '../../engine/saved-state.js';
import { Class, Status } from '../abi/constants.js';
import { fatalStatus } from '../core/fatal.js';
import type { Kernel } from '../core/kernel.js';
import { objectFields } from '../core/objects.js';
import { notLocal, ObjectManager, type Calls, type Manager } from '../manager.js';
import type { Arguments } from '../port.js';

/** As on RTEMS, a buffer must hold a chain node. */
const MIN_BUFFER_WORDS = 2;

const partitionField = fields({
  ...objectFields,
  base: u32,
  bufferSize: integer(1, 2 ** 32),
  buffers: u32,
  /** The buffers from this one on have never been given out. */
  fresh: u32,
  used: u32,
  firstReturned: u32,
  lastReturned: u32,
});

type Partition = v.InferOutput<typeof partitionField>;

function isBuffer({ base, bufferSize, buffers }: Partition, address: number): boolean {
  return address >= base && address < base + buffers * bufferSize && (address - base) % bufferSize === 0;
}

export class Partitions extends ObjectManager<Partition> implements Manager<'partitions'> {
  readonly calls: Calls<'partitions'> = {
    rtems_partition_create: (a) => this.create(a),
    rtems_partition_ident: (a) => this.ident(a.u32(0), a.u32(1), a.word(2)),
    rtems_partition_delete: (a) => this.delete(a.u32(0)),
    rtems_partition_get_buffer: (a) => this.getBuffer(a.u32(0), a.word(1)),
    rtems_partition_return_buffer: (a) => this.returnBuffer(a.u32(0), a.word(1)),
  };

  constructor(kernel: Kernel) {
    super(kernel, Class.PARTITIONS, 'partitions', partitionField);
  }

  /** Returns 0 if all are in use. */
  take(partition: Partition): number {
    if (partition.used >= partition.buffers) return 0;
    const isFresh = partition.fresh < partition.buffers;
    const buffer = isFresh
      ? partition.base + partition.fresh++ * partition.bufferSize
      : partition.firstReturned;
    // The guest has written to a buffer that it had returned.
    if (!isBuffer(partition, buffer)) throw fatalStatus(Status.INVALID_ADDRESS);
    if (!isFresh) partition.firstReturned = this.kernel.space.u32(buffer);
    partition.used++;
    return buffer;
  }

  returnBuffer(id: number, buffer: number): Status {
    const { space, remote } = this.kernel;
    const partition = this.table.get(id);
    if (!partition) return remote.request('partitionReturn', id, { value: buffer < 2 ** 32 ? buffer : 0 });
    if (!isBuffer(partition, buffer) || partition.used === 0) return Status.INVALID_ADDRESS;
    if (partition.used === partition.fresh) partition.firstReturned = buffer;
    else space.setU32(partition.lastReturned, buffer);
    partition.lastReturned = buffer;
    partition.used--;
    return Status.SUCCESSFUL;
  }

  protected details({ base, bufferSize, used }: Partition): ObjectView['details'] {
    return { base: this.addressText(base), bufferBytes: bufferSize, usedBuffers: used };
  }

  private create(args: Arguments): Status {
    const { space, port } = this.kernel;
    const [name, base, length, bufferSize] = [args.u32(0), args.word(1), args.word(2), args.word(3)];
    const [attributes, out] = [args.u32(4), args.word(5)];
    const status = this.checkNew(name, out);
    if (status) return status;
    if (base === 0) return Status.INVALID_ADDRESS;
    const isBufferSize = bufferSize % port.wordBytes === 0 && bufferSize >= MIN_BUFFER_WORDS * port.wordBytes;
    if (!isBufferSize || length < bufferSize) return Status.INVALID_SIZE;
    if (base % port.wordBytes !== 0 || !space.isWritable(base, length)) return Status.INVALID_ADDRESS;
    if (!this.hasRoom(attributes)) return Status.TOO_MANY;
    const unused = { fresh: 0, used: 0, firstReturned: 0, lastReturned: 0 };
    this.open(name, attributes, out, {
      base,
      bufferSize,
      buffers: Math.floor(length / bufferSize),
      ...unused,
    });
    return Status.SUCCESSFUL;
  }

  private delete(id: number): Status {
    const partition = this.table.get(id);
    if (!partition) return notLocal(this.kernel, id);
    return partition.used > 0 ? Status.RESOURCE_IN_USE : this.close(partition);
  }

  private getBuffer(id: number, out: number): Status {
    const { space, remote } = this.kernel;
    if (!space.holdsWords(out)) return Status.INVALID_ADDRESS;
    const partition = this.table.get(id);
    if (!partition) return remote.request('partitionGet', id, { out });
    const buffer = this.take(partition);
    if (buffer === 0) return Status.UNSATISFIED;
    space.setWord(out, buffer);
    return Status.SUCCESSFUL;
  }
}
