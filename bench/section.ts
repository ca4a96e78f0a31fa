import type { Engine } from '../dist/compile/targets/engine';

export interface Setting {
  /** Those that work on this machine. */
  engines: Engine[];
  /** For temporary files. It is removed at the end. */
  folder: string;
}

/** Takes some measurements, and gives their headings, paragraphs and tables in Markdown. */
export type Section = (setting: Setting) => Promise<string[]>;

/** A number that was not measured is NaN, or absent. */
export type Cell = string | number | undefined;

export function table(headings: string[], rows: Cell[][]): string {
  const text = (cell: Cell = NaN): string => {
    if (typeof cell === 'string') return cell;
    return Number.isFinite(cell) ? cell.toLocaleString('en-US', { maximumSignificantDigits: 3 }) : '–';
  };
  return [headings, headings.map(() => '---'), ...rows].map((row) => `| ${row.map(text).join(' | ')} |`).join('\n');
}

/** A figure beside the bound that it should keep, if it has one. */
export function against(figure: number, target: { most: number } | { least: number } | undefined): Cell {
  if (!target || !Number.isFinite(figure)) return figure;
  const [isMet, bound] =
    'most' in target ? [figure <= target.most, `≤ ${target.most}`] : [figure >= target.least, `≥ ${target.least}`];
  return `${Number(figure.toPrecision(3))} (${bound}: ${isMet ? 'met' : '**missed**'})`;
}
