import type { Warning } from '../../diagnose/warnings';
import type { Layout } from '../../model/layout';
import type { Result } from '../../run/result';
import type { SaddleSearch } from '../../saddles/search';
import { formatReal } from '../../stats';
import { basinRows, searchText } from '../basins-text';
import { saddleRows, searchSummary } from '../saddles-text';
import { scannedText } from '../scan-text';
import { formatCount } from '../table';
import { contourText, estimateCell, exactCells, formatTau, gainText, rowsOf } from '../text';
import { type Markup, markup } from './markup';

// These parts also go into notebooks, which drop style sheets. So what they need in order to be read is inline.

const VERDICT_COLOURS = { reliable: '#1a7f37', unreliable: '#cf222e' };
/** Longer tables are folded, so that the verdict stays in view. */
const SHOWN_ROWS = 12;

function tableOf([heading, ...rows]: string[][]): Markup {
  const laidOut = (part: string[][]): Markup => markup`<table>
<thead><tr>${heading.map((cell) => markup`<th style="text-align:left">${cell.trim()}</th>`)}</tr></thead>
<tbody>${part.map((row) => markup`<tr>${row.map((cell) => markup`<td style="text-align:left">${cell.trim()}</td>`)}</tr>\n`)}</tbody>
</table>`;
  if (rows.length <= 2 * SHOWN_ROWS) return markup`<div class="table">${laidOut(rows)}</div>`;
  const rest = rows.slice(SHOWN_ROWS);
  return markup`<div class="table">${laidOut(rows.slice(0, SHOWN_ROWS))}
<details><summary>${rest.length} more rows</summary>${laidOut(rest)}</details></div>`;
}

function verdictOf(reliable: boolean, explanation: string, warnings: (Warning & { where?: string })[]): Markup {
  const colour = VERDICT_COLOURS[reliable ? 'reliable' : 'unreliable'];
  const items = warnings.map(({ code, message, where }) => markup`<li><code>${code}</code> ${where}${message}</li>`);
  return markup`<div class="verdict" style="border-left:4px solid ${colour};padding:0.3em 0.8em;margin:0.6em 0">
<strong>${reliable ? 'Reliable' : 'Not reliable'}:</strong> ${explanation}${items.length > 0 && markup`<ul>${items}</ul>`}
</div>`;
}

function phaseOf({ averagePhase, averagePhaseError }: Result): string {
  return formatReal(averagePhase ?? NaN, averagePhaseError ?? Infinity);
}

function flowOf({ settings: { flow, tau } }: Result): string {
  return tau[1] > 0 ? `${flow}, τ ${tau[0] < tau[1] ? 'from' : '='} ${formatTau(tau)}` : 'none, τ = 0';
}

/** The estimates, the verdict, and the figures behind it. */
export function resultSection(result: Result): Markup {
  const rows = rowsOf(result);
  const hasExact = rows.some(({ exact }) => exact);
  const heading = ['observable', 'estimate', ...(hasExact ? ['exact', 'off by'] : [])];
  const cells = rows.map((row) => [row.name, estimateCell(row), ...(hasExact ? exactCells(row) : [])]);
  const explanation = result.reliable ? 'the run passed every check.' : 'do not trust these values or their errors.';
  const { tau, contour } = result.settings;
  const [search, basins, gain] = [searchText(result), basinRows(result), gainText(result)];
  const facts = [
    ['average phase', phaseOf(result)],
    ['effective samples', `${formatCount(result.effectiveSamples)} of ${formatCount(result.samples)}`],
    ...(gain ? [['control variates', gain]] : []),
    ['acceptance', `${(100 * result.acceptance).toFixed(1)}%`],
    ...(tau[0] < tau[1] ? [['τ round trips', formatCount(result.roundTrips)]] : []),
    ...(contour ? [['contour', contourText(contour)]] : []),
    ['flow', flowOf(result)],
    ...(search ? [['basins', search]] : []),
  ];
  return markup`<div class="estimates">${tableOf([heading, ...cells])}</div>
${verdictOf(result.reliable, explanation, result.warnings)}
${tableOf([0, 1].map((part) => facts.map((fact) => fact[part])))}${basins.length > 0 && tableOf(basins)}`;
}

export function saddlesSection(search: SaddleSearch, fields?: Layout): Markup {
  const found =
    search.saddles.length > 0 ? tableOf(saddleRows(search, fields)) : markup`<p>No contributing saddle was found.</p>`;
  return markup`${found}<p>${searchSummary(search, fields)}</p>`;
}

/** The verdict on a scan over the parameter `name`, and a row for each estimate of each run. */
export function scanSection(results: readonly Result[], name: string): Markup {
  const valueOf = ({ params }: Result): string => scannedText(params[name]);
  const doubtful = results.filter(({ reliable }) => !reliable).map(valueOf);
  const explanation =
    doubtful.length === 0
      ? 'every run passed every check.'
      : `do not trust the values or errors at ${name} = ${doubtful.join(', ')}.`;
  const places = new Map<string, { warning: Warning; values: string[] }>();
  for (const result of results) {
    for (const warning of result.warnings) {
      const values = [...(places.get(warning.message)?.values ?? []), valueOf(result)];
      places.set(warning.message, { warning, values });
    }
  }
  const warnings = [...places.values()].map(({ warning, values }) => ({
    ...warning,
    where: `At ${name} = ${values.join(', ')}: `,
  }));
  const entries = results.flatMap((result) => rowsOf(result).map((row) => ({ result, row })));
  const hasExact = entries.some(({ row }) => row.exact);
  const order = [...new Set(entries.map(({ row }) => row.name))];
  const rows = entries
    .sort((a, b) => order.indexOf(a.row.name) - order.indexOf(b.row.name))
    .map(({ result, row }) => [
      row.name,
      valueOf(result),
      estimateCell(row),
      ...(hasExact ? exactCells(row) : []),
      phaseOf(result),
      result.reliable ? 'yes' : 'NO',
    ]);
  const heading = [
    'observable',
    name,
    'estimate',
    ...(hasExact ? ['exact', 'off by'] : []),
    'average phase',
    'reliable',
  ];
  return markup`${verdictOf(doubtful.length === 0, explanation, warnings)}${tableOf([heading, ...rows])}`;
}
