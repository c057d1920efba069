/** Text for a person's terminal. */

const escapeCharacter = (character: string): string =>
  `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;

/** One line in which a guest's or a user's text cannot command the terminal or pose as a line of ours. */
export function printable(text: string): string {
  return text.replace(/\r?\n/g, ' ').replace(/\p{Cc}/gu, escapeCharacter);
}

export function escapeNonAscii(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[\x80-\xff]/g, escapeCharacter);
}

export function joinLines(lines: string[]): string {
  return lines.map((line) => `${printable(line)}\n`).join('');
}

export function printLines(lines: string[]): void {
  process.stdout.write(joinLines(lines));
}

export function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** Lines with the cells in columns. */
export function columns(rows: string[][]): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, cell.length)));
  return rows.map((row) =>
    row
      .map((cell, index) => cell.padEnd(widths[index]!))
      .join('  ')
      .trimEnd(),
  );
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
