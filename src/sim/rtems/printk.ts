/** Formats text as RTEMS's `printk` does, from arguments in the guest's memory. */
import type { GuestMemory } from '../debug/guest-memory.js';

const CONVERSION = /%([-+#0]*)(\*|\d+)?(?:\.(\*|\d*))?(hh|h|ll|l|j|z|t)?(.?)/gs;
const RADIX: Record<string, number> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16, p: 16 };
const MAX_WIDTH = 256;

/** The variable arguments of a call. Each takes one word, or two if it is wider. */
class Arguments {
  constructor(
    readonly memory: GuestMemory,
    private address: number,
  ) {}

  next(bits: number): bigint {
    const size = Math.max(bits / 8, this.memory.wordBytes);
    const value = this.memory.unsigned(this.address, size) ?? 0n;
    this.address += size;
    return BigInt.asUintN(bits, value);
  }

  /** A width or precision, which `*` takes from the arguments. */
  count(field: string): number {
    const count = field === '*' ? Number(BigInt.asIntN(32, this.next(32))) : Number(field);
    return Math.max(-MAX_WIDTH, Math.min(count, MAX_WIDTH));
  }
}

interface Conversion {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly length: string | undefined;
  readonly kind: string;
}

/** @param address Where the first argument after the format is stored. */
export function printk(memory: GuestMemory, format: string, address: number): string {
  const values = new Arguments(memory, address);
  let lost = false;
  const convert = (whole: string, flags: string, ...fields: (string | undefined)[]): string => {
    const [widthField = '0', precisionField, length, kind = ''] = fields;
    // After a conversion that it does not know, printk cannot tell where the arguments are.
    lost ||= !(kind in RADIX || /^[%cs]$/.test(kind));
    if (lost) return whole;
    if (kind === '%') return kind;

    const width = values.count(widthField);
    const precision = precisionField === undefined ? undefined : values.count(precisionField);
    const conversion = {
      flags: width < 0 ? `${flags}-` : flags,
      width: Math.abs(width),
      precision,
      length,
      kind,
    };
    const text = kind in RADIX ? formatNumber(values, conversion) : formatText(values, conversion);
    return conversion.flags.includes('-') ? text.padEnd(conversion.width) : text.padStart(conversion.width);
  };
  return format.replace(CONVERSION, convert);
}

function formatText(values: Arguments, { kind, precision }: Conversion): string {
  if (kind === 'c') return String.fromCharCode(Number(values.next(8)));
  const address = Number(values.next(8 * values.memory.wordBytes));
  return values.memory.string(address, precision) ?? (address === 0 ? '(null)' : '(bad pointer)');
}

function formatNumber(values: Arguments, { flags, width, precision, length, kind }: Conversion): string {
  const bits = bitsOf(kind === 'p' ? 'l' : length, values.memory.wordBytes);
  const raw = values.next(bits);
  const value = kind === 'd' || kind === 'i' ? BigInt.asIntN(bits, raw) : raw;
  const digits = (value < 0n ? -value : value).toString(RADIX[kind]);

  let prefix = '';
  if (value < 0n) prefix = '-';
  else if (flags.includes('+') && kind !== 'p') prefix = '+';
  const showsRadix = kind === 'p' ? width === 0 : flags.includes('#');
  if (showsRadix && value !== 0n && RADIX[kind] !== 10) prefix += kind === 'o' ? '0' : '0x';

  const padsWithZeros = flags.includes('0') && !flags.includes('-');
  const minimum = padsWithZeros ? width - prefix.length : (precision ?? 0);
  return prefix + (kind === 'X' ? digits.toUpperCase() : digits).padStart(minimum, '0');
}

function bitsOf(length: string | undefined, wordBytes: number): number {
  switch (length) {
    case undefined:
      return 32;
    case 'hh':
      return 8;
    case 'h':
      return 16;
    case 'll':
    case 'j':
      return 64;
    default:
      return 8 * wordBytes;
  }
}
