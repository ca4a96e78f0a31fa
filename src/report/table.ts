import type { ParamValues } from '../model/model';
import { paramText } from '../model/params';

const LINE_WIDTH = 100;
/** Control characters, line separators, and the marks that reverse the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** Names come from models and from stored runs. This keeps one from moving the cursor or starting a line. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function widthOf(text: string): number {
  return [...text.replace(/\p{M}/gu, '')].length;
}

/** Lines with aligned columns. A row may be shorter than the others. */
export function table(rows: readonly (readonly string[])[], indent = ''): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, k) => (widths[k] = Math.max(widths[k] ?? 0, widthOf(cell))));
  const padded = (cell: string, k: number): string => cell + ' '.repeat(widths[k] - widthOf(cell));
  return cells.map((row) => (indent + row.map(padded).join('   ')).trimEnd());
}

/** A paragraph as lines. */
export function wrap(text: string, indent = ''): string[] {
  const lines: string[] = [];
  for (const word of printable(text).split(' ').filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(longer) <= LINE_WIDTH) lines[lines.length - 1] = longer;
    else lines.push(indent + word);
  }
  return lines;
}

/** Like `320 000`. A comma would read as a decimal point in half the world. */
export function formatCount(count: number): string {
  if (!Number.isFinite(count)) return '?';
  const digits = count.toFixed(0);
  return digits.length > 4 ? digits.replace(/\B(?=(\d{3})+$)/g, ' ') : digits;
}

/** Like `n=9 xf=-1 sigma=1+0.5i`, as --set reads them. */
export function formatParams(params: Readonly<ParamValues>): string {
  return printable(
    Object.entries(params)
      .map(([name, value]) => `${name}=${paramText(value, (part) => String(Number(part.toPrecision(10))))}`)
      .join(' '),
  );
}

export function formatHeading({ model, params }: { model: string; params: Readonly<ParamValues> }): string {
  return `${printable(model)}   ${formatParams(params)}`.trimEnd();
}
