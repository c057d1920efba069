/** The instruction table of a V7 or V8 implementation. */
import type { InstructionSet } from '../../../engine/instruction-set.js';
import type { Architecture, Context } from '../context.js';
import { CONTROL, pseudoInstruction } from '../control.js';
import { FLOAT_BRANCHES, FLOAT_MEMORY, fpopRows, FSR_MEMORY } from '../fpu/instructions.js';
import { V8_FPOPS, type Fpop } from '../fpu/operations.js';
import { defineInstructionSet } from '../instruction-set.js';
import { INTEGER, MULTIPLY_AND_DIVIDE } from '../integer.js';
import { alternateRow, compareAndSwap, implicitRow, INTEGER_MEMORY } from '../load-store.js';
import type { V8Model } from '../models.js';
import { format2, format3, illegal, memoryFormat, row, seldom, type Row } from '../table.js';
import { alternatePlace, casaPlace, implicitPlace } from './address-spaces.js';
import {
  ABSENT_REGISTERS,
  enterTrap,
  LEON3_REGISTERS,
  privilegedRows,
  requireSupervisor,
} from './privileged.js';
import { Psr, Trap, V8Slots } from './state.js';

export const slots = new V8Slots();

const arch: Architecture<V8Slots> = {
  slots,
  traps: Trap,
  implicitPlace,
  maskAddress: (_, address) => address,
  requireFpu: ({ b }) => b.expect(slots.psr, Psr.ef, Psr.ef, () => b.raise(Trap.fpDisabled)),
  enterTrap: (b, trap) => enterTrap(b, slots, trap),
};

const DOUBLEWORD_MASK = 7;

/** The queue is always empty, which makes storing it a sequence error. */
function storeQueue(x: Context<V8Slots>): void {
  requireSupervisor(x);
  arch.requireFpu(x);
  x.trapIf(x.address().and(DOUBLEWORD_MASK), Trap.memAddressNotAligned);
  x.delegate('emptyQueue');
}

const noCoprocessor = (x: Context): void => x.trap(Trap.cpDisabled);

const COPROCESSOR: readonly Row<V8Slots>[] = [
  row(format2(7), 'cb', 'disp22', noCoprocessor),
  row(format3(0x36), 'cpop1', '', noCoprocessor),
  pseudoInstruction(Trap.cpDisabled),
  row(memoryFormat(0x30), 'ld', '[address], c:rd', noCoprocessor),
  row(memoryFormat(0x31), 'ld', '[address], %csr', noCoprocessor),
  row(memoryFormat(0x33), 'ldd', '[address], c:rd', noCoprocessor),
  row(memoryFormat(0x34), 'st', 'c:rd, [address]', noCoprocessor),
  row(memoryFormat(0x35), 'st', '%csr, [address]', noCoprocessor),
  row(memoryFormat(0x37), 'std', 'c:rd, [address]', noCoprocessor),
  row(memoryFormat(0x36), 'std', '%cq, [address]', (x) => {
    requireSupervisor(x);
    noCoprocessor(x);
  }),
];

export function fpopsOf({ version }: V8Model): readonly Fpop[] {
  return version === 7 ? V8_FPOPS.filter(({ mnemonic }) => mnemonic !== 'fsmuld') : V8_FPOPS;
}

export function v8InstructionSet(model: V8Model): InstructionSet {
  const rows: Row<V8Slots>[] = [
    row(format2(0), 'unimp', 'const22', illegal),
    ...INTEGER,
    ...CONTROL,
    ...(model.leon3 ? [...LEON3_REGISTERS, compareAndSwap(0x3c, 'casa', 'i32', casaPlace)] : []),
    ...(model.version === 8 ? [...MULTIPLY_AND_DIVIDE, ...ABSENT_REGISTERS] : []),
    ...privilegedRows(model.psrId),
    ...[...INTEGER_MEMORY, ...FLOAT_MEMORY, ...FSR_MEMORY].map(implicitRow),
    ...INTEGER_MEMORY.map((operation) => alternateRow(operation, alternatePlace)),
    ...seldom(fpopRows(fpopsOf(model))),
    ...seldom(FLOAT_BRANCHES),
    row(memoryFormat(0x26), 'std', '%fq, [address]', storeQueue),
    ...seldom(COPROCESSOR),
  ];
  const helpers = ['powerDown', 'emptyQueue'];
  return defineInstructionSet({
    key: model.name,
    arch,
    rows,
    helpers,
    interruptControl: [slots.psr],
    fetchFault: Trap.instructionAccessException,
  });
}
