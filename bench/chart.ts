/** A bar chart of ratios, as SVG. */
import { formatRatio } from './figures.js';

const WIDTH = 720;
const LABEL_WIDTH = 110;
const BAR_SPACE = 540;
const ROW = 24;
const BAR_HEIGHT = 16;
const TOP = 44;
const BASELINE = 13;
const GAP = 6;

export interface Bar {
  name: string;
  ratio: number;
}

/** Names and the title are our own, so they need no escaping. */
export function chart(title: string, parity: string, bars: Bar[]): string {
  const scale = BAR_SPACE / Math.max(1, ...bars.map(({ ratio }) => ratio));
  const xOf = (ratio: number): number => Math.round(LABEL_WIDTH + ratio * scale);
  const bottom = TOP + bars.length * ROW;
  const rows = bars.flatMap(({ name, ratio }, index) => {
    const y = TOP + index * ROW;
    return [
      `<text x="${LABEL_WIDTH - GAP}" y="${y + BASELINE}" text-anchor="end">${name}</text>`,
      `<rect x="${LABEL_WIDTH}" y="${y}" width="${xOf(ratio) - LABEL_WIDTH}" height="${BAR_HEIGHT}" fill="#2f6fb0"/>`,
      `<text x="${xOf(Math.max(ratio, 1)) + GAP}" y="${y + BASELINE}">${formatRatio(ratio)}</text>`,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${bottom + ROW}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="white"/>',
    `<text x="${LABEL_WIDTH}" y="${ROW}" font-weight="bold">${title}</text>`,
    ...rows,
    `<path d="M${xOf(1)} ${TOP - GAP}V${bottom}" stroke="#c0392b" stroke-width="2"/>`,
    `<text x="${xOf(1)}" y="${bottom + BASELINE}" text-anchor="middle" fill="#c0392b">${parity}</text>`,
    '</svg>\n',
  ].join('\n');
}
