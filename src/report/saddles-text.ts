import type { Warning } from '../diagnose/warnings';
import type { Params } from '../model/model';
import type { Saddle, SaddleSearch } from '../saddles/search';
import { formatEstimate } from '../stats/format';
import type { Pair } from '../stats/results';
import { formatHeading, table, wrap } from './table';
import { signed, warningLines } from './text';

export interface SaddlesResult extends SaddleSearch {
  model: string;
  params: Params;
  seed: number;
  /** Of the run that drew the samples. If its chains did not mix, the shares are off, and saddles may be missing. */
  warnings: Warning[];
}

const CAVEAT =
  'Shares count samples, without their weights. A thimble that shows only after a longer flow than the run’s ' +
  'is counted with its neighbour: a larger τ parts them.';
const DIGITS = 7;
const SHOWN = { saddles: 12, entries: 10 };

/** Both parts to the same decimal place, so that rounding noise in one shows as zero. */
export function complexText(value: Readonly<Pair>, scale = Math.hypot(...value)): string {
  const unit = 10 ** (Math.floor(Math.log10(Math.max(scale, 1e-4))) + 1 - DIGITS);
  return formatEstimate(value.map((part) => Math.round(part / unit) * unit + 0) as Pair, [0, 0]);
}

function percent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

/** A heading, and a row for each saddle. */
export function saddleRows({ saddles }: SaddleSearch): string[][] {
  const isScalar = saddles.every(({ z }) => z.length === 1);
  const mean = ({ z }: Saddle): Pair => [0, 1].map((k) => z.reduce((sum, part) => sum + part[k], 0) / z.length) as Pair;
  const rows = saddles.map((saddle, k) => [
    `${k + 1}${saddle.degenerate ? ' (degenerate)' : ''}`,
    percent(saddle.share),
    signed(complexText(mean(saddle))),
    signed(complexText(saddle.action)),
    saddle.residual === 0 ? '0' : saddle.residual.toExponential(0).replace('-', '−'),
  ]);
  return [['saddle', 'share', isScalar ? ' z' : ' mean of z', ' S', '|dS/dz|'], ...rows];
}

export function searchSummary({ saddles, samples, unassigned }: SaddleSearch): string {
  const lost = unassigned > 0 ? `${percent(unassigned)} reached none` : 'every one reached a saddle';
  const orbits = saddles.some(({ degenerate }) => degenerate)
    ? ' At a degenerate saddle the Hessian is singular; if a symmetry makes it so, the row stands for a whole orbit.'
    : '';
  return `Of ${samples} samples, ${lost}. ${CAVEAT}${orbits}`;
}

function componentLines({ z }: Saddle, index: number): string[] {
  const scale = Math.max(...z.map((entry) => Math.hypot(...entry)));
  const rows = z.slice(0, SHOWN.entries).map((entry, i) => [`z[${i}]`, signed(complexText(entry, scale))]);
  const rest = z.length > SHOWN.entries ? [`  … and ${z.length - SHOWN.entries} more, which --json gives`] : [];
  return [`saddle ${index + 1}`, ...table(rows, '  '), ...rest];
}

export function formatSaddles(found: SaddlesResult): string {
  const { saddles, warnings } = found;
  const withComponents = saddles.filter(({ z }) => z.length > 1).slice(0, SHOWN.saddles);
  const doubts = warnings.flatMap((warning) => warningLines(warning));
  return [
    [formatHeading(found)],
    saddles.length > 0 ? table(saddleRows(found), '  ') : ['No contributing saddle was found.'],
    wrap(searchSummary(found)),
    ...withComponents.map(componentLines),
    ...(doubts.length > 0 ? [['The run that drew the samples has warnings:', ...doubts]] : []),
  ]
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
