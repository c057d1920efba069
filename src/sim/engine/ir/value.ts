/**
 * Expressions of the IR. They are pure, and fold when their operands are constants, which is how one description
 * of an instruction serves twice: its fields are run-time values in the interpreter and constants in a translation.
 */
import { Op, type ValueType } from '../wasm/encoding.js';
import { CONVERT, OPERATORS, REINTERPRET, ZERO_EXTEND, type Operator } from './operators.js';

/** A number stands for a constant of the other operand's type. */
export type Operand = Value | number | bigint;

const NO_OPERANDS: readonly Value[] = [];

/** Integer operators are signed unless their name ends in U. */
export class Value {
  constructor(
    readonly type: ValueType,
    readonly opcode: number,
    readonly operands: readonly Value[],
    /** A constant's value (signed, and a bigint for `i64`), or a local's index. */
    readonly immediate: number | bigint = 0,
  ) {}

  get isConstant(): boolean {
    return this.opcode === Op.i32Const || this.opcode === Op.i64Const;
  }

  /** An integer constant as a number, or undefined for anything else. */
  get known(): number | undefined {
    return this.isConstant ? Number(this.immediate) : undefined;
  }

  add(other: Operand): Value {
    return this.binary(OPERATORS.add, other);
  }

  sub(other: Operand): Value {
    return this.binary(OPERATORS.sub, other);
  }

  mul(other: Operand): Value {
    return this.binary(OPERATORS.mul, other);
  }

  div(other: Operand): Value {
    return this.binary(OPERATORS.div, other);
  }

  divU(other: Operand): Value {
    return this.binary(OPERATORS.divU, other);
  }

  and(other: Operand): Value {
    return this.binary(OPERATORS.and, other);
  }

  or(other: Operand): Value {
    return this.binary(OPERATORS.or, other);
  }

  xor(other: Operand): Value {
    return this.binary(OPERATORS.xor, other);
  }

  shl(other: Operand): Value {
    return this.binary(OPERATORS.shl, other);
  }

  shr(other: Operand): Value {
    return this.binary(OPERATORS.shr, other);
  }

  shrU(other: Operand): Value {
    return this.binary(OPERATORS.shrU, other);
  }

  rotr(other: Operand): Value {
    return this.binary(OPERATORS.rotr, other);
  }

  eq(other: Operand): Value {
    return this.binary(OPERATORS.eq, other);
  }

  ne(other: Operand): Value {
    return this.binary(OPERATORS.ne, other);
  }

  lt(other: Operand): Value {
    return this.binary(OPERATORS.lt, other);
  }

  gt(other: Operand): Value {
    return this.binary(OPERATORS.gt, other);
  }

  le(other: Operand): Value {
    return this.binary(OPERATORS.le, other);
  }

  ge(other: Operand): Value {
    return this.binary(OPERATORS.ge, other);
  }

  ltU(other: Operand): Value {
    return this.binary(OPERATORS.ltU, other);
  }

  gtU(other: Operand): Value {
    return this.binary(OPERATORS.gtU, other);
  }

  leU(other: Operand): Value {
    return this.binary(OPERATORS.leU, other);
  }

  geU(other: Operand): Value {
    return this.binary(OPERATORS.geU, other);
  }

  ctz(): Value {
    return this.unary(OPERATORS.ctz);
  }

  popcnt(): Value {
    return this.unary(OPERATORS.popcnt);
  }

  abs(): Value {
    return this.unary(OPERATORS.abs);
  }

  sqrt(): Value {
    return this.unary(OPERATORS.sqrt);
  }

  not(): Value {
    return this.xor(-1);
  }

  /** Bits `high` down to `low`, as manuals write a field. */
  bits(high: number, low: number): Value {
    // Most calls take a field from an instruction word that is known.
    if (this.opcode === Op.i32Const)
      return i32(((this.immediate as number) << (31 - high)) >>> (31 - high + low));
    return this.shrU(low).and(2 ** (high - low + 1) - 1);
  }

  bit(position: number): Value {
    return this.bits(position, position);
  }

  /** The low `width` bits as a signed number. */
  signExtend(width: number): Value {
    const unused = (this.type === 'i64' ? 64 : 32) - width;
    return this.shl(unused).shr(unused);
  }

  /** The same number in another type. An integer is signed, and narrows by losing its high bits. */
  to(type: ValueType): Value {
    if (type === this.type) return this;
    if (this.isConstant && type !== 'f32' && type !== 'f64') return constant(type, this.immediate);
    return new Value(type, CONVERT[type][this.type]!, [this]);
  }

  /** Like `to`, for an unsigned integer. */
  toU(type: ValueType): Value {
    if (this.type !== 'i32' || type !== 'i64') return this.to(type);
    return this.isConstant ? i64(this.known! >>> 0) : new Value(type, ZERO_EXTEND, [this]);
  }

  /** The same bits, as an integer for a float and as a float for an integer. */
  reinterpret(): Value {
    const { opcode, type } = REINTERPRET[this.type];
    return new Value(type, opcode, [this]);
  }

  private unary(operator: Operator): Value {
    return new Value(this.type, operator[this.type]!, [this]);
  }

  private binary(operator: Operator, operand: Operand): Value {
    const other = toValue(this.type, operand);
    const opcode = operator[this.type];
    if (opcode === undefined || other.type !== this.type) {
      throw new TypeError(`No such operator on ${this.type} and ${other.type}`);
    }
    const type = operator.compares ? 'i32' : this.type;
    if (other.isConstant) {
      if (this.isConstant && operator.fold32 && operator.fold64) {
        const result =
          this.type === 'i32'
            ? operator.fold32(this.immediate as number, other.immediate as number)
            : operator.fold64(this.immediate as bigint, other.immediate as bigint);
        return constant(type, typeof result === 'boolean' ? Number(result) : result);
      }
      if (other.known === operator.identity) return this;
    } else if (operator === OPERATORS.or && this.known === 0) {
      return other;
    }
    return new Value(type, opcode, [this, other]);
  }
}

export function constant(type: ValueType, value: number | bigint): Value {
  switch (type) {
    case 'i32':
      return i32(typeof value === 'bigint' ? Number(BigInt.asIntN(32, value)) : value);
    case 'i64':
      return new Value(type, Op.i64Const, NO_OPERANDS, BigInt.asIntN(64, BigInt(value)));
    default:
      return new Value(type, type === 'f32' ? Op.f32Const : Op.f64Const, NO_OPERANDS, Number(value));
  }
}

/** Fields, register numbers and shift counts. */
const SMALL_I32 = Array.from(
  { length: 256 },
  (_, value) => new Value('i32', Op.i32Const, NO_OPERANDS, value),
);

export function i32(value: number): Value {
  const low = value | 0;
  return low >= 0 && low < SMALL_I32.length
    ? SMALL_I32[low]!
    : new Value('i32', Op.i32Const, NO_OPERANDS, low);
}

export function i64(value: number | bigint): Value {
  return constant('i64', value);
}

export function toValue(type: ValueType, operand: Operand): Value {
  return operand instanceof Value ? operand : constant(type, operand);
}

export function local(type: ValueType, index: number): Value {
  return new Value(type, Op.localGet, NO_OPERANDS, index);
}

/** Both sides are computed. If neither is a `Value`, the result is an `i32`. */
export function select(condition: Value, whenTrue: Operand, whenFalse: Operand): Value {
  const type =
    whenTrue instanceof Value ? whenTrue.type : whenFalse instanceof Value ? whenFalse.type : 'i32';
  if (condition.isConstant) return toValue(type, condition.known ? whenTrue : whenFalse);
  return new Value(type, Op.select, [toValue(type, whenTrue), toValue(type, whenFalse), condition]);
}
