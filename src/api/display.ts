import { InputError } from '../errors';
import type { Exploration } from '../report/explore/exploration';
import { type Markup, markup } from '../report/html/markup';
import { resultSection, saddlesSection, scanSection } from '../report/html/sections';
import { formatBrief } from '../report/inspect';
import { isExploration, isResult } from '../report/plots/choices';
import { scannedParameter } from '../report/plots/estimates';
import { galleryOf } from '../report/plots/gallery';
import { formatSaddles, type SaddlesResult } from '../report/saddles-text';
import { formatScan } from '../report/scan-text';
import { formatHeading } from '../report/table';
import type { Result } from '../run/result';
import { isObject, shown } from '../schema';

/** A string is a plot. A list of results is a scan. */
export type Displayable = string | Result | readonly Result[] | Exploration | SaddlesResult;

/** The part of tslab's `display` that is used here. */
interface Notebook {
  svg(source: string): void;
  html(source: string): void;
}

/** tslab is no dependency of this package. Its kernel hands its own copy to the `require` that it gives to cells. */
function notebook(): Notebook | undefined {
  const { __tslab__: kernel } = globalThis as { __tslab__?: { require(name: 'tslab'): { display: Notebook } } };
  return kernel?.require('tslab').display;
}

/**
 * Shows plots, results, scans and saddles under a tslab cell. An exploration is shown with all its plots.
 * Outside a notebook it prints text, and a plot as its SVG source.
 */
export function display(...values: Displayable[]): void {
  for (const value of values) {
    if (typeof value === 'string' && value.startsWith('<svg')) showPlot(value);
    else if (isResult(value)) show(formatHeading(value), resultSection(value), formatBrief(value));
    else if (isExploration(value)) showExploration(value);
    else if (isSaddles(value)) show(formatHeading(value), saddlesSection(value, value.fields), formatSaddles(value));
    else if (Array.isArray(value) && value.length > 0 && value.every(isResult)) showScan(value);
    else if (value instanceof Promise) throw new InputError('display was given a promise: put `await` before the call');
    else throw new InputError(`display takes a plot, a result, a scan, an exploration or saddles, not ${shown(value)}`);
  }
}

function isSaddles(value: unknown): value is SaddlesResult {
  return isObject(value) && Array.isArray(value.saddles) && typeof value.model === 'string';
}

function show(heading: string, content: Markup, text: string): void {
  const cell = notebook();
  if (cell) cell.html(markup`<p><strong>${heading}</strong></p>${content}`.text);
  else console.log(text);
}

function showPlot(svg: string): void {
  const cell = notebook();
  if (cell) cell.svg(svg);
  else console.log(svg);
}

function showExploration(exploration: Exploration): void {
  const { result, saddles, notes } = exploration;
  const remarks = notes.map((note) => markup`<p>${note}</p>`);
  const content = markup`${resultSection(result)}${saddles && saddlesSection(saddles, result.fields)}${remarks}`;
  show(formatHeading(result), content, [formatBrief(result), ...notes].join('\n'));
  if (notebook()) for (const { svg } of galleryOf(exploration)) showPlot(svg);
}

function showScan(results: readonly Result[]): void {
  const name = scannedParameter(results);
  if (name === undefined || results.some(({ model }) => model !== results[0].model)) return display(...results);
  show(results[0].model, scanSection(results, name), formatScan(results, name));
}
