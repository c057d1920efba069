export const QEMU = 'qemu-system-sparc';

/** A 64 MiB LEON3 with its UART on standard output. QEMU exits at `ta 0` with traps disabled. */
export function qemuArguments(image: string): string[] {
  const board = ['-M', 'leon3_generic', '-m', '64', '-no-reboot'];
  return [...board, '-display', 'none', '-monitor', 'none', '-serial', 'stdio', '-kernel', image];
}
