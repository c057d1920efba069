/** Four characters in a word. As in RTEMS, a NUL ends them and `*` stands for what cannot be printed. */
export function classicNameText(name: number): string | null {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(name >>> 0);
  const [text] = bytes.toString('latin1').split('\0');
  return text ? text.replace(/[^ -~]/g, '*') : null;
}
