/** QEMU's two ways to run the V9 guest. */
import { spawnSync } from 'node:child_process';
import { assembleRaw, V9_BASE } from '../../../support/assemble.js';
import { encodeV9 } from '../../../support/sparc-v9-encoding.js';
import { runWithFiles, type Simulator } from '../compare.js';
import { WINDOWS } from '../harness.js';
import { FPRS, PSTATE } from './harness.js';

/** Of the user mode. */
export const QEMU_VERSION = Number(
  /version (\d+)/.exec(`${spawnSync('qemu-sparc64', ['--version']).stdout}`)?.[1],
);

/** As a Linux program. */
export const qemuUser: Simulator = (image) =>
  runWithFiles('qemu-sparc64', ['guest.elf'], { 'guest.elf': image });

/** The sun4u's PCI spaces, from 0x1fe_0000_0000, and the ports behind its bridge. */
const [PCI_CONFIGURATION, PCI_IO] = [0x100_0000, 0x200_0000];
const [UART, POWER] = [0x3f8, 0x7240];
const [LINE_STATUS, TRANSMITTER_EMPTY] = [5, 0x20];
const PCI_BRIDGE = 0x900;
const Pci = { command: 4, ioBase: 0x1c, ioLimit: 0x1d };
const RESET_VECTOR = 0x20;
const ENTRY_IN_ELF_HEADER = 24;

const pointAt = (offset: number) =>
  `mov 0x1fe, %g1; sllx %g1, 32, %g1; set ${offset}, %g2; add %g1, %g2, %g1`;
const configure = (register: number, byte: number) =>
  `${pointAt(PCI_CONFIGURATION + register)}; mov ${byte}, %g2; stb %g2, [%g1]`;

/** A boot ROM that leaves the CPU as our firmware does, and whose client interface can `write` and `exit`. */
const rom = (entry: number) => `
  .skip ${RESET_VECTOR}
  wrpr 0, %tl; wrpr ${PSTATE.PRIV | PSTATE.PEF}, %pstate; wr ${FPRS.FEF}, %fprs; wrpr 0, %pil; wrpr 0, %tick; wr 0, %stick
  wrpr ${WINDOWS - 2}, %cansave; wrpr 0, %canrestore; wrpr 0, %otherwin; wrpr ${WINDOWS - 1}, %cleanwin; wrpr 0, %wstate
  ${configure(PCI_BRIDGE + Pci.ioBase, 0)}; ${configure(PCI_BRIDGE + Pci.ioLimit, 0xf0)}
  ${configure(PCI_BRIDGE + Pci.command, 1)}
  set ${entry}, %g1; rd %pc, %o4; jmp %g1; add %o4, 12, %o4

  ldx [%o0 + 8], %o1; brz %o1, exit; nop
  ${pointAt(PCI_IO + UART)}; ldx [%o0 + 32], %o1; ldx [%o0 + 40], %o2
write:
  ldub [%g1 + ${LINE_STATUS}], %o3; btst ${TRANSMITTER_EMPTY}, %o3; be write; nop
  ldub [%o1], %o3; stb %o3, [%g1]; dec %o2; brnz %o2, write; inc %o1; retl; nop
exit:
  ${pointAt(PCI_IO + POWER)}; mov -1, %g2; st %g2, [%g1]; ba,a .`;

/** Privileged, on a sun4u with its MMU off. */
export const qemuSystem: Simulator = (image) => {
  const entry = Number(Buffer.from(image).readBigUInt64BE(ENTRY_IN_ELF_HEADER));
  const files = { 'guest.elf': image, 'rom.bin': assembleRaw(rom(entry), V9_BASE, encodeV9).bytes };
  const board = [
    '-M',
    'sun4u',
    '-cpu',
    'Sun UltraSparc III',
    '-nodefaults',
    '-display',
    'none',
    '-serial',
    'stdio',
    '-icount',
    'shift=0',
  ];
  return runWithFiles(
    'qemu-system-sparc64',
    [...board, '-bios', 'rom.bin', '-device', 'loader,file=guest.elf'],
    files,
  );
};
