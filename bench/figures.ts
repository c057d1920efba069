export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** The median, and half the range as a share of it. */
export function formatSeconds(values: number[]): string {
  const spread = (Math.max(...values) - Math.min(...values)) / 2 / median(values);
  return `${median(values).toFixed(2)} s` + (values.length > 1 ? ` ±${(100 * spread).toFixed(0)}%` : '');
}

export const formatRatio = (ratio: number): string => `${ratio.toFixed(2)}×`;

const COLUMN_WIDTH = 13;

/** Prints a Markdown table's row. Rows come one by one, as they are measured. */
export function printRow(name: string, ...cells: string[]): void {
  const padded = [name.padEnd(COLUMN_WIDTH), ...cells.map((cell) => cell.padStart(COLUMN_WIDTH))];
  console.log(`| ${padded.join(' | ')} |`);
}

export function printHeading(name: string, ...cells: string[]): void {
  printRow(name, ...cells);
  printRow('-'.repeat(COLUMN_WIDTH), ...cells.map(() => ':'.padStart(COLUMN_WIDTH, '-')));
}

export const formatMs = (values: number[]): string =>
  formatSeconds(values.map((seconds) => seconds * 1000)).replace(' s', ' ms');

/** Prints the geometric mean and the least of each kind's ratios. */
export function printSummary(title: string, results: { kind: string; ratio: number }[]): void {
  for (const kind of new Set(results.map((result) => result.kind))) {
    const ratios = results.filter((result) => result.kind === kind).map(({ ratio }) => ratio);
    const [mean, least] = [geometricMean(ratios), Math.min(...ratios)].map(formatRatio);
    console.log(`${title}, ${kind} (${ratios.length}): geometric mean ${mean}, least ${least}.`);
  }
}
