/** Writes one WebAssembly function from IR values and structured statements. */
import {
  accessType,
  ByteWriter,
  EMPTY_BLOCK,
  LOAD,
  Op,
  STORE,
  TYPE_CODE,
  type Access,
  type ValueType,
} from '../wasm/encoding.js';
import type { FunctionBody, Signature } from '../wasm/module.js';
import { i32, local, toValue, type Operand, type Value } from './value.js';

/** An open `block`, `loop` or `if`, named by its depth of nesting. */
export type Label = number;

export type Likelihood = 'unlikely' | 'unknown';

const BYTE_ALIGNED = 0;
const FIRST_TABLE = 0;
export const NO_ADDRESS = i32(0);

export class FunctionWriter {
  readonly params: readonly Value[];
  private readonly code = new ByteWriter();
  private readonly localTypes: ValueType[] = [];
  private readonly unlikely: number[] = [];
  private readonly temporaries: Record<ValueType, Value[]> = { i32: [], i64: [], f32: [], f64: [] };
  private readonly inUse = { i32: 0, i64: 0, f32: 0, f64: 0 };
  private depth = 0;

  constructor(private readonly signature: Signature) {
    this.params = signature.params.map(local);
  }

  /** A new local for the whole function. Expressions that name it see later assignments. */
  variable(type: ValueType): Value {
    return local(type, this.params.length + this.localTypes.push(type) - 1);
  }

  /** A local that lasts until `releaseTemporaries`. Compile time grows with the count of locals. */
  temporary(type: ValueType): Value {
    return (this.temporaries[type][this.inUse[type]++] ??= this.variable(type));
  }

  releaseTemporaries(): void {
    const { inUse } = this;
    inUse.i32 = inUse.i64 = inUse.f32 = inUse.f64 = 0;
  }

  /** Computes a value once, now. */
  let(value: Value): Value {
    if (value.isConstant) return value;
    this.push(value);
    return this.pop(this.temporary(value.type));
  }

  assign(variable: Value, value: Operand): void {
    this.push(toValue(variable.type, value));
    this.pop(variable);
  }

  load(access: Access, address: Value, offset: number, into = this.temporary(accessType(access))): Value {
    this.push(address);
    this.memoryOp(LOAD[access], offset);
    return this.pop(into);
  }

  store(access: Access, address: Value, offset: number, value: Operand): void {
    this.push(address);
    this.push(toValue(accessType(access), value));
    this.memoryOp(STORE[access], offset);
  }

  /** Calls a function that returns an `i32`. */
  call(index: number, args: readonly Value[], into = this.temporary('i32')): Value {
    for (const arg of args) this.push(arg);
    this.indexOp(Op.call, index);
    return this.pop(into);
  }

  callIndirect(typeIndex: number, element: Value, args: readonly Value[], into: Value): void {
    for (const arg of args) this.push(arg);
    this.push(element);
    this.indexOp(Op.callIndirect, typeIndex);
    this.code.byte(FIRST_TABLE);
    this.pop(into);
  }

  return(value: Operand): void {
    this.push(toValue(this.signature.result, value));
    this.code.byte(Op.return);
  }

  unreachable(): void {
    this.code.byte(Op.unreachable);
  }

  returnCall(index: number, args: readonly Value[]): void {
    for (const arg of args) this.push(arg);
    this.indexOp(Op.returnCall, index);
  }

  /** A jump to this label goes to the matching `end`. */
  openBlock(): Label {
    return this.open(Op.block);
  }

  /** A jump to this label goes back here. */
  openLoop(): Label {
    return this.open(Op.loop);
  }

  openIf(condition: Value, likelihood: Likelihood = 'unknown'): Label {
    this.pushCondition(condition, likelihood);
    return this.open(Op.if);
  }

  else(): void {
    this.code.byte(Op.else);
  }

  end(): void {
    this.code.byte(Op.end);
    this.depth--;
  }

  if(condition: Value, body: () => void, likelihood?: Likelihood): void {
    this.openIf(condition, likelihood);
    body();
    this.end();
  }

  jump(label: Label): void {
    this.indexOp(Op.br, this.depth - label);
  }

  jumpIf(condition: Value, label: Label, likelihood: Likelihood = 'unknown'): void {
    this.pushCondition(condition, likelihood);
    this.indexOp(Op.brIf, this.depth - label);
  }

  /** Runs the arm for `cases[index]`, or for `otherwise`. Equal cases share an arm. No arm may fall through. */
  switch<T>(index: Value, cases: readonly T[], otherwise: T, arm: (value: T) => void): void {
    const distinct = [...new Set([otherwise, ...cases])];
    const labels = new Map(distinct.map((value) => [value, this.openBlock()]));
    const target = (value: T): void => this.code.unsigned(this.depth - labels.get(value)!);
    this.push(index);
    this.code.byte(Op.brTable);
    this.code.vector(cases, target);
    target(otherwise);
    for (const value of distinct.reverse()) {
      this.end();
      arm(value);
    }
  }

  /** Every path must have returned. */
  finish(): FunctionBody {
    const bytes = new ByteWriter();
    bytes.vector(this.localTypes, (type) => bytes.bytes([1, TYPE_CODE[type]]));
    const unlikely = this.unlikely.map((offset) => offset + bytes.length);
    bytes.bytes(this.code.view());
    bytes.bytes([Op.unreachable, Op.end]);
    return { signature: this.signature, bytes, unlikely };
  }

  private open(opcode: number): Label {
    this.code.byte(opcode);
    this.code.byte(EMPTY_BLOCK);
    return ++this.depth;
  }

  private pushCondition(condition: Value, likelihood: Likelihood): void {
    this.push(condition.type === 'i32' ? condition : condition.ne(0));
    if (likelihood === 'unlikely') this.unlikely.push(this.code.length);
  }

  private push(value: Value): void {
    const { code } = this;
    for (let i = 0; i < value.operands.length; i++) this.push(value.operands[i]!);
    code.byte(value.opcode);
    switch (value.opcode) {
      case Op.localGet:
        return code.unsigned(value.immediate as number);
      case Op.i32Const:
        return code.signed(value.immediate as number);
      case Op.i64Const:
        return code.signed64(value.immediate as bigint);
      case Op.f32Const:
        return code.bytes(new Uint8Array(Float32Array.of(value.immediate as number).buffer));
      case Op.f64Const:
        return code.bytes(new Uint8Array(Float64Array.of(value.immediate as number).buffer));
    }
  }

  private pop(variable: Value): Value {
    this.indexOp(Op.localSet, variable.immediate as number);
    return variable;
  }

  private indexOp(opcode: number, index: number): void {
    this.code.byte(opcode);
    this.code.unsigned(index);
  }

  private memoryOp(opcode: number, offset: number): void {
    this.indexOp(opcode, BYTE_ALIGNED);
    this.code.unsigned(offset);
  }
}
