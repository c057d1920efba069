/** The dual-ported memory manager. */
import type * as v from 'valibot';
import type { ObjectView } from '../../debug/kernel-view.js';
import { fields, u32 } from '../../engine/saved-state.js';
import { Class, Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { objectFields } from '../core/objects.js';
import { wordField } from '../core/thread.js';
import { ObjectManager, type Calls, type Manager } from '../manager.js';
import type { Arguments } from '../port.js';

const ALIGNMENT = 8;

const portField = fields({ ...objectFields, internal: wordField, external: wordField, length: u32 });

type DualPort = v.InferOutput<typeof portField>;

export class Ports extends ObjectManager<DualPort> implements Manager<'ports'> {
  readonly calls: Calls<'ports'> = {
    rtems_port_create: (a) => this.create(a.u32(0), a.word(1), a.word(2), a.u32(3), a.word(4)),
    rtems_port_ident: (a) => this.identHere(a),
    rtems_port_delete: (a) => this.with(a.u32(0), (port) => this.close(port)),
    rtems_port_external_to_internal: (a) => this.convert(a, 'external', 'internal'),
    rtems_port_internal_to_external: (a) => this.convert(a, 'internal', 'external'),
  };

  constructor(kernel: Kernel) {
    super(kernel, Class.PORTS, 'ports', portField);
  }

  protected details({ internal, external, length }: DualPort): ObjectView['details'] {
    return {
      internalBase: this.addressText(internal),
      externalBase: this.addressText(external),
      sizeBytes: length,
    };
  }

  private create(name: number, internal: number, external: number, length: number, out: number): Status {
    const status = this.checkNew(name, out);
    if (status) return status;
    const isAddress = (address: number): boolean =>
      address % ALIGNMENT === 0 && Number.isSafeInteger(address + length);
    if (!isAddress(internal) || !isAddress(external)) return Status.INVALID_ADDRESS;
    if (!this.hasRoom()) return Status.TOO_MANY;
    this.open(name, 0, out, { internal, external, length });
    return Status.SUCCESSFUL;
  }

  /** An address outside the port stays as it is. */
  private convert(args: Arguments, from: 'internal' | 'external', to: 'internal' | 'external'): Status {
    const { space } = this.kernel;
    const out = args.word(2);
    if (!space.holdsWords(out)) return Status.INVALID_ADDRESS;
    return this.with(args.u32(0), (port) => {
      const offset = args.word(1) - port[from];
      if (offset >= 0 && offset < port.length) space.setWord(out, port[to] + offset);
      else space.writer(out).halves(args.high(1), args.u32(1));
      return Status.SUCCESSFUL;
    });
  }
}
