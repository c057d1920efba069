/** Where an image keeps the kernel's variables, and how it lays out its types. No offset is known beforehand. */
import type { DataType } from '../../image/dwarf/data-type.js';
import { DebugInfo } from '../../image/dwarf/debug-info.js';
import type { Image } from '../../image/image.js';

export const PER_CPU = '_Per_CPU_Information';
/** Functions, by version, whose unit uses both the per-CPU table and the whole thread control block. */
const DISPATCHERS = ['_Thread_Do_dispatch', '_Thread_Dispatch', '_Thread_Handler'];

const layouts = new WeakMap<Uint8Array, Layout>();

/** Remembers every answer, so it can serve any number of boards and questions. */
export class Layout {
  /** The type of the array with an entry for each CPU. */
  readonly perCpuTable: DataType | undefined;
  private readonly debug: DebugInfo;
  private readonly addresses = new Map<string, number | undefined>();
  private readonly types = new Map<string, DataType | undefined>();

  private constructor(private readonly image: Image) {
    this.debug = new DebugInfo(image);
    this.perCpuTable = this.debug.variableType(PER_CPU, this.firstOf(DISPATCHERS));
  }

  /** Undefined unless the image holds RTEMS and debug information. */
  static of(image: Image): Layout | undefined {
    let layout = layouts.get(image.bytes);
    if (!layout && image.hasDebugInfo && image.symbols.byName(PER_CPU)) {
      layouts.set(image.bytes, (layout = new Layout(image)));
    }
    return layout;
  }

  address(symbol: string): number | undefined {
    if (!this.addresses.has(symbol)) this.addresses.set(symbol, this.image.symbols.byName(symbol)?.address);
    return this.addresses.get(symbol);
  }

  /** @param users Functions whose units are likely to describe the type. */
  type(name: string, users: readonly string[] = DISPATCHERS): DataType | undefined {
    if (!this.types.has(name)) this.types.set(name, this.debug.namedType(name, this.firstOf(users)));
    return this.types.get(name);
  }

  private firstOf(symbols: readonly string[]): number | undefined {
    return symbols.map((name) => this.address(name)).find((address) => address !== undefined);
  }
}
