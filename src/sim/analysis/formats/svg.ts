/** What the pictures share. */

export const WIDTH = 1000;
export const MARGIN = 16;
export const CHARACTER_WIDTH = 6.6;
const TICKS = 8;

/** XML cannot hold controls, lone surrogates, or the last two code points of a plane. */
export function escape(text: string): string {
  const legal = text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd');
  return legal.replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const round = (value: number): number => Math.round(value * 100) / 100;

export function opening(height: number): string[] {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" ` +
      'font-family="DejaVu Sans, Helvetica, Arial, sans-serif" font-size="11" fill="#222">',
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
  ];
}

export function text(x: number, y: number, content: string, attributes = ''): string {
  return `<text x="${round(x)}" y="${round(y)}"${attributes && ` ${attributes}`}>${escape(content)}</text>`;
}

export function box(x: number, y: number, width: number, height: number, fill: string, tip?: string): string {
  const start = `<rect x="${round(x)}" y="${round(y)}" width="${round(width)}" height="${round(height)}" fill="${fill}"`;
  return tip ? `${start}><title>${escape(tip)}</title></rect>` : `${start}/>`;
}

/** Cuts a label to a width. */
export function fit(label: string, width: number): string {
  const room = Math.floor(width / CHARACTER_WIDTH);
  return label.length <= room ? label : `${label.slice(0, Math.max(0, room - 1))}…`;
}

/** Round whole numbers from `low` to `high`, for an axis. */
export function ticks(low: number, high: number): number[] {
  const rough = Math.max(1, (high - low) / TICKS);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((candidate) => candidate >= rough)!;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

export function* legend(x: number, y: number, entries: [label: string, colour: string][]): Generator<string> {
  const SWATCH = 10;
  for (const [label, colour] of entries) {
    yield box(x, y - SWATCH + 1, SWATCH, SWATCH, colour);
    yield text(x + 1.5 * SWATCH, y, label);
    x += 3 * SWATCH + label.length * CHARACTER_WIDTH;
  }
}
