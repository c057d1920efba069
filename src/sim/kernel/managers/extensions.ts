/** The user extensions manager. Each object's control memory holds a copy of its table, which the SDK calls through. */
import type * as v from 'valibot';
import type { ObjectView } from '../../debug/kernel-view.js';
import { fields, flag, u32 } from '../../engine/saved-state.js';
import { Class, Status } from '../abi/constants.js';
import type { Kernel } from '../core/kernel.js';
import { objectFields } from '../core/objects.js';
import { ObjectManager, type Calls, type Manager } from '../manager.js';

/** The routines of a `rtems_extensions_table`. */
export const EXTENSION_ENTRIES = 9;
const SWITCH_ENTRY = 4;

/** `order` grows with each one that is created. */
const extensionField = fields({ ...objectFields, order: u32, hasSwitch: flag });

type Extension = v.InferOutput<typeof extensionField>;

export class Extensions extends ObjectManager<Extension> implements Manager<'extensions'> {
  readonly calls: Calls<'extensions'> = {
    rtems_extension_create: (a) => this.create(a.u32(0), a.word(1), a.word(2)),
    rtems_extension_ident: (a) => this.identHere(a),
    rtems_extension_delete: (a) => this.with(a.u32(0), (extension) => this.delete(extension)),
    _User_extensions_Next: (a) => this.next(a.word(0), a.u32(1) !== 0),
  };

  constructor(kernel: Kernel) {
    super(kernel, Class.EXTENSIONS, 'extensions', extensionField);
  }

  protected details(): ObjectView['details'] {
    return {};
  }

  private inOrder(): Extension[] {
    this.kernel.charge(this.table.maximum);
    return this.table.all().sort((a, b) => a.order - b.order);
  }

  private create(name: number, table: number, out: number): Status {
    const { space, dispatcher } = this.kernel;
    const bytes = EXTENSION_ENTRIES * space.wordBytes;
    if (table % space.wordBytes !== 0 || !space.isReadable(table, bytes)) return Status.INVALID_ADDRESS;
    const status = this.checkNew(name, out);
    if (status) return status;
    if (!this.hasRoom()) return Status.TOO_MANY;
    const order = ((this.inOrder().at(-1)?.order ?? 0) + 1) >>> 0;
    const hasSwitch = space.word(table + SWITCH_ENTRY * space.wordBytes) !== 0;
    const { id } = this.open(name, 0, out, { order, hasSwitch });
    space.copy(this.table.controlOf(id), table, bytes);
    dispatcher.switchExtensions += Number(hasSwitch);
    return Status.SUCCESSFUL;
  }

  private delete(extension: Extension): Status {
    this.kernel.dispatcher.switchExtensions -= Number(extension.hasSwitch);
    return this.close(extension);
  }

  /** The table after the one that `cursor` names, or 0. An extension may so delete itself while it runs. */
  private next(cursor: number, backward: boolean): number {
    const { space } = this.kernel;
    const last = space.u32(cursor);
    const all = this.inOrder();
    const next = backward ? all.findLast(({ order }) => order < last) : all.find(({ order }) => order > last);
    if (!next) return 0;
    space.setU32(cursor, next.order);
    return this.table.controlOf(next.id);
  }
}
